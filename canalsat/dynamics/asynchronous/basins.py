"""Certain and possible basins under asynchronous update.

The possible basin is all that can reach an attractor that meets the goal. The certain basin is all
that cannot reach any other. So each takes one backward search from the landscape's few states,
and none at all where every attractor is on the same side.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from canalsat.dynamics.asynchronous.convergence import surely_failed
from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.landscape import Landscape
from canalsat.dynamics.trap_spaces import enclosing, inside, percolate, surely_met, trap_spaces_of
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automata
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import upstream

_TRAPS_SORTED = 200
_FIRST_BOUND_LAYER = 100
"""Bounds are worked out only once the search has gone so far."""


class _Space:
    """The trap space around a start, cut down to the nodes that influence the watched ones."""

    def __init__(
        self,
        updates: Mapping[str, Expression],
        watched: Sequence[str],
        start: Pattern,
        valid: Expression | None,
    ) -> None:
        valid = valid or Expression.constant(1)
        rules = upstream(automata(updates), (*watched, *valid.inputs))
        trap = enclosing(rules, start)
        self.rules = inside(rules, trap)
        self.manager = manager_for(self.rules)
        self.landscape = Landscape(rules, trap, valid, watched, self.manager)
        self.valid = self.manager.build(valid.restrict(start))
        self._start, self._open = start, len(updates) - len(start)

    def completions(self, states: Bdd) -> Bdd:
        """The valid completions of the start that lie in a set, over the other nodes."""
        return self.manager.restrict(states, self._start) & self.valid

    def count(self, states: Bdd) -> int:
        return self.manager.count(self.completions(states), self._open)

    def sides(self, goal: Goal, possible: bool) -> tuple[Bdd, Bdd]:
        """The attractors to search back from, and the others."""
        progress.report("Finding the attractors")
        meeting = self.landscape.meeting(goal)
        failing = self.landscape.others(meeting)
        progress.report("Searching back from the attractors")
        return (meeting, failing) if possible else (failing, meeting)


def basin_bdd(
    updates: Mapping[str, Expression],
    goal: Goal,
    start: Pattern | None = None,
    possible: bool = False,
    valid: Expression | None = None,
) -> tuple[Manager, Bdd]:
    """The completions of `start` in the certain or possible basin, as a function of the rest."""
    space = _Space(updates, goal.inputs, start or {}, valid)
    sources, others = space.sides(goal, possible)
    manager = space.manager
    reaching = manager.true if others == manager.false else space.landscape.reaching(sources)
    return manager, space.completions(reaching if possible else ~reaching)


def basin_counts(
    updates: Mapping[str, Expression],
    goal: Goal,
    start: Pattern | None = None,
    possible: bool = False,
    valid: Expression | None = None,
) -> Iterator[tuple[int, int]]:
    """How many completions of `start` are proved in the basin, and how many outside it.

    The last pair is exact, and comes about as soon as `basin_bdd` would.
    """
    space = _Space(updates, goal.inputs, start or {}, valid)
    sources, others = space.sides(goal, possible)
    manager, total = space.manager, space.count(space.manager.true)

    def oriented(reaching: int, avoiding: int) -> tuple[int, int]:
        return (reaching, avoiding) if possible else (avoiding, reaching)

    if manager.false in (sources, others):
        yield oriented(total, 0) if others == manager.false else oriented(0, total)
        return
    states, due = sources, _FIRST_BOUND_LAYER
    for layer, (*_, states) in enumerate(space.landscape.retracing(sources).layers(sources), 1):
        if layer == due:
            due = layer + 1 + layer // 4
            yield oriented(space.count(states), 0)
    yield oriented(reaching := space.count(states), total - reaching)


def trap_counts(
    updates: Mapping[str, Expression], goal: Goal, start: Pattern, valid: Expression
) -> Iterator[tuple[int, int]]:
    """Bounds on either basin that need no attractor: trap spaces that percolate to one side."""
    rules = upstream(automata(updates), goal.inputs)
    around = enclosing(rules, start)
    rules, goal = inside(rules, around), goal.restrict(around)
    manager = manager_for(rules)
    allowed = manager.build(valid.restrict(start))
    sides = {surely_met: manager.false, surely_failed: manager.false}

    def count(states: Bdd) -> int:
        return manager.count(manager.restrict(states, start) & allowed, len(updates) - len(start))

    for trap in islice(trap_spaces_of(rules), _TRAPS_SORTED):
        for surely in sides:
            if surely(goal, trap) and not manager.cube(trap) <= sides[surely]:
                if sides[surely] == manager.false:
                    sides[surely] = manager.cube(trap)
                    yield count(sides[surely_met]), count(sides[surely_failed])
                kept = trap
                for node in sorted(trap, key=lambda n: start.get(n, trap[n]) == trap[n]):
                    if node in kept:
                        wider = enclosing(rules, {n: s for n, s in kept.items() if n != node})
                        kept = wider if surely(goal, percolate(rules, wider)) else kept
                sides[surely] |= manager.cube(kept)
                yield count(sides[surely_met]), count(sides[surely_failed])


def attractor_basins(
    updates: Mapping[str, Expression],
    states: Sequence[Pattern],
    complete: bool = False,
    valid: Expression | None = None,
) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each state's place, with the sizes of the certain and the possible basin of its attractor.

    Each state must lie in an attractor of its own. It saves work to say that they are `complete`.
    """
    inputs = [node for node, rule in updates.items() if rule == Expression.identity(node)]
    environments: dict[tuple[int, ...], list[int]] = {}
    for place, state in enumerate(states):
        environments.setdefault(tuple(state[node] for node in inputs), []).append(place)
    for done, (setting, places) in enumerate(environments.items()):
        progress.report("Finding basins", done, len(environments))
        space = _Space(updates, list(updates), dict(zip(inputs, setting, strict=True)), valid)
        sizes = _basin_sizes(space, [states[place] for place in places], complete)
        yield from zip(places, sizes, strict=True)


def _basin_sizes(
    space: _Space, states: Sequence[Pattern], complete: bool
) -> Iterator[tuple[int, int]]:
    manager, landscape = space.manager, space.landscape
    if complete and len(states) == 1:
        yield space.count(manager.true), space.count(manager.true)
    elif complete:
        basins = [landscape.reaching(landscape.kept(state)) for state in states]
        shared = _in_several(manager, basins)
        yield from ((space.count(basin & ~shared), space.count(basin)) for basin in basins)
    else:
        for state in states:
            others = landscape.others(own := landscape.through(state))
            basin = manager.true if others == manager.false else landscape.reaching(own)
            yield space.count(~landscape.reaching(others)), space.count(basin)


def _in_several(manager: Manager, sets: Sequence[Bdd]) -> Bdd:
    once = twice = manager.false
    for states in sets:
        once, twice = once | states, twice | once & states
    return twice


@dataclass(frozen=True)
class Phenotype:
    """What some attractors show, None for a marker that oscillates, and the basins of those."""

    markers: Mapping[str, int | None]
    certain: Bdd
    possible: Bdd


def phenotype_basins(
    updates: Mapping[str, Expression], markers: Sequence[str], valid: Expression | None = None
) -> tuple[Manager, list[Phenotype]]:
    """Every phenotype that an attractor shows. Inputs are variables of the BDDs like any node."""
    space = _Space(updates, markers, {}, valid)
    manager = space.manager
    shown: list[tuple[dict[str, int | None], Bdd]] = [({}, manager.true)]
    for done, marker in enumerate(markers):
        progress.report("Sorting the attractors by their markers", done, len(markers))
        off, on = (Expression.any_of([{marker: state}]) for state in (0, 1))
        goals = {0: Goal(off), 1: Goal(on), None: Goal(Expression.constant(1), (off, on))}
        sets = {state: space.landscape.meeting(goal) for state, goal in goals.items()}
        shown = [
            (states | {marker: state}, both)
            for states, sources in shown
            for state, showing in sets.items()
            if (both := sources & showing) != manager.false
        ]
    basins = []
    for done, (_, sources) in enumerate(shown):
        progress.report("Finding the phenotypes' basins", done, len(shown))
        basin = space.landscape.reaching(sources) if len(shown) > 1 else manager.true
        basins.append(space.completions(basin))
    shared = _in_several(manager, basins)
    pairs = zip(shown, basins, strict=True)
    return manager, [Phenotype(states, basin & ~shared, basin) for (states, _), basin in pairs]
