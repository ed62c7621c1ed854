"""Attractors by the million: all those with the same steady nodes, as one BDD.

The states of the steady nodes, inputs among them, tell the attractors of a family apart. They act
as parameters, so one reachability computation serves every environment at once.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from canalsat.dynamics.asynchronous.graph import Graph, conjunction
from canalsat.dynamics.asynchronous.landscape import Landscape
from canalsat.dynamics.trap_spaces import enclosing
from canalsat.engines.bdd import Bdd, Manager


@dataclass(frozen=True)
class Family:
    """Attractors in which only `moving` nodes change, and no two of which agree on the others."""

    graph: Graph
    moving: Sequence[str]
    states: Bdd

    @property
    def count(self) -> int:
        manager = self.graph.manager
        labels = manager.exists(self.states, self.moving)
        return manager.count(labels, len(self.graph.nodes) - len(self.moving))

    def members(self) -> Iterator[dict[str, int]]:
        """One state of each attractor."""
        return self.graph.members(_one_each(self.graph.manager, self.states, self.moving))

    def sizes(self) -> Counter[int]:
        """How many attractors have each number of states.

        The moving nodes are summed out, with the sums kept as one BDD for each binary digit.
        """
        manager, digits = self.graph.manager, [self.states]
        for node in reversed(manager.order):
            if node in self.moving:
                digits = _sum_over(manager, digits, node)
        sizes: Counter[int] = Counter()
        pending = [(manager.true, 0, 0)]
        while pending:
            labels, place, size = pending.pop()
            if labels == manager.false:
                continue
            if place < len(digits):
                pending.append((labels & ~digits[place], place + 1, size))
                pending.append((labels & digits[place], place + 1, size | 1 << place))
            elif size:
                sizes[size] = manager.count(labels, len(self.graph.nodes) - len(self.moving))
        return sizes


def _sum_over(manager: Manager, digits: Sequence[Bdd], node: str) -> list[Bdd]:
    total, carry = [], manager.false
    for digit in digits:
        off, on = (manager.restrict(digit, {node: state}) for state in (0, 1))
        odd = manager.choose(off, ~on, on)
        total.append(manager.choose(odd, ~carry, carry))
        carry = manager.choose(odd, carry, on)
    return total if carry == manager.false else [*total, carry]


def _one_each(manager: Manager, states: Bdd, moving: Sequence[str]) -> Bdd:
    """Of states that differ only in `moving` nodes, the first."""
    for node in moving:
        off = ~manager.var(node)
        states &= off | ~manager.exists(states & off, moving)
    return states


def families(landscape: Landscape) -> Iterator[Family]:
    """Every attractor that is not a fixed point, each in one family."""
    manager, graph, found = landscape.manager, landscape.graph, landscape.pivots()
    assert found is not None
    candidates = landscape.elimination.lifted(found)
    while candidates != manager.false:
        trap = enclosing(landscape.rules, graph.pick(candidates))
        moving = [node for node in graph.nodes if node not in trap]
        closed = conjunction(manager, (~manager.exists(~graph.stable(n), moving) for n in trap))
        pivots = _one_each(manager, candidates & closed, moving)
        local = Graph(manager, {node: graph.rules.get(node, manager.var(node)) for node in moving})
        reached = local.reached(pivots)
        returning = local.reaching(pivots, reached)
        states = reached & ~manager.exists(reached & ~returning, moving)
        # What reaches a pivot is in the pivot's attractor, or else in none.
        candidates &= ~returning
        if states != manager.false:
            yield Family(graph, moving, states)
