"""Paths: from a pattern into a set of states, and from a state into an attractor."""

from collections.abc import Mapping

from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.landscape import Landscape
from canalsat.dynamics.asynchronous.region import Region
from canalsat.dynamics.asynchronous.walks import Walker, after
from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing, inside
from canalsat.engines.bdd import Bdd
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern

_STEPS_PER_NODE = 50
_AIMED_WALKS = 8


def route(
    rules: Rules, start: Pattern, landscape: Landscape, ends: Bdd, valid: Bdd | None = None
) -> tuple[dict[str, int], list[str]] | None:
    """A completion of `start`, and a path from it into `ends`, or to a lifting of it, if any.

    `rules` are those that the landscape was made from, with its trap space put in.
    """
    manager = landscape.manager
    origin = manager.cube(start) if valid is None else manager.cube(start) & valid
    if manager.false in (origin, ends):
        return None
    walker = Walker(rules)
    for _ in range(_AIMED_WALKS):
        aim = landscape.lift(_random_member(landscape, walker, ends, {}))
        first = _random_member(landscape, walker, origin, aim)
        if (path := _aimed(walker, first, aim)) is not None:
            return first, path
    return landscape.retracing(ends).route(origin, ends, list(rules))


def _random_member(
    landscape: Landscape, walker: Walker, states: Bdd, like: Pattern
) -> dict[str, int]:
    """A state of a set that is not empty: as `like` where it can be, and otherwise random."""
    manager, state = landscape.manager, walker.completion(like)
    for node in manager.support(states):
        if (rest := manager.restrict(states, {node: state[node]})) == manager.false:
            state[node] ^= 1
            rest = manager.restrict(states, {node: state[node]})
        states = rest
    return state


def _aimed(walker: Walker, state: Pattern, aim: Mapping[str, int]) -> list[str] | None:
    """A path to a state that agrees with `aim`, if a walk finds one."""
    goal, care = walker.pack(aim), walker.mask(node for node in walker.nodes if node in aim)
    visited = walker.walk(walker.pack(state), _STEPS_PER_NODE * len(walker.nodes), goal, care)
    return None if (visited[-1] ^ goal) & care else walker.path(visited)


def settle(rules: Rules, state: Pattern) -> tuple[list[str], Region]:
    """A path from a state into some attractor, and that attractor."""
    walker = Walker(rules)
    path = walker.path(walker.walk(walker.pack(state), _STEPS_PER_NODE * len(rules)))
    state = after(state, path)
    if rest := inside(rules, trap := enclosing(rules, state)):
        landscape = Landscape(rules, trap, manager=manager_for(rest))
        ends = landscape.representatives
        found = route(rest, {node: state[node] for node in rest}, landscape, ends)
        if found is None:
            raise InternalError("a state reaches no attractor")
        path, state = path + found[1], after(state, found[1])
    return path, Region(rules, state)
