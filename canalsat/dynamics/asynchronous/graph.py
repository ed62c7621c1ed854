"""The transition graph as BDDs: which states reach a set, and which a set reaches.

Both are found by saturation: one node's update at a time, always the first in a fixed order that
can add anything. Updates of two nodes commute unless one reads the other, so after a node has
added states only its neighbours need another try.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from typing import TypeAlias

from canalsat.dynamics.reduction import Rules, neighbours_together
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager

Layer: TypeAlias = tuple[str, Bdd]
"""A set that has just grown, and the node whose update made it grow."""


def manager_for(rules: Rules) -> Manager:
    """A fresh manager with these nodes in a fair first order."""
    return Manager(neighbours_together(rules))


def same(manager: Manager, first: Bdd, second: Bdd) -> Bdd:
    return manager.choose(first, second, ~second)


def conjunction(manager: Manager, functions: Iterable[Bdd]) -> Bdd:
    found = manager.true
    for function in functions:
        found &= function
    return found


class Graph:
    """The asynchronous dynamics of some rules. Any other variable never changes."""

    def __init__(self, manager: Manager, rules: Mapping[str, Bdd]) -> None:
        self.manager = manager
        self.nodes = tuple(rules)
        self.rules = {node: rule for node, rule in rules.items() if rule != manager.var(node)}
        self._neighbours: dict[str, set[str]] = {node: set() for node in self.rules}
        for node, rule in self.rules.items():
            for name in manager.support(rule):
                if name != node and name in self.rules:
                    self._neighbours[node].add(name)
                    self._neighbours[name].add(node)

    @staticmethod
    def of(rules: Rules, manager: Manager | None = None) -> "Graph":
        manager = manager or manager_for(rules)
        return Graph(manager, {node: manager.build(rule) for node, rule in rules.items()})

    def stable(self, node: str) -> Bdd:
        """The states in which a node agrees with its rule."""
        variable = self.manager.var(node)
        return same(self.manager, variable, self.rules.get(node, variable))

    def fixed_points(self) -> Bdd:
        lowest_first = (node for node in reversed(self.manager.order) if node in self.rules)
        return conjunction(self.manager, map(self.stable, lowest_first))

    def pick(self, states: Bdd) -> dict[str, int]:
        """One full state of a set that is not empty."""
        return dict.fromkeys(self.nodes, 0) | self.manager.pick(states)

    def members(self, states: Bdd) -> Iterator[dict[str, int]]:
        while states != self.manager.false:
            yield (state := self.pick(states))
            states &= ~self.manager.cube(state)

    def backward(self, states: Bdd, closed: Bdd | None = None) -> Iterator[Layer]:
        """Ever more of the states that can reach a set, among a `closed` set if one is given."""
        compose, within = self.manager.compose, self.manager.true if closed is None else closed
        return self._saturate(states, lambda found, n: compose(found, {n: self.rules[n]}) & within)

    def forward(self, states: Bdd) -> Iterator[Layer]:
        """Ever more of the states that a set can reach."""
        manager = self.manager
        moves = {node: ~self.stable(node) for node in self.rules}
        return self._saturate(states, lambda found, n: manager.exists(found & moves[n], [n]))

    def _saturate(self, states: Bdd, step: Callable[[Bdd, str], Bdd]) -> Iterator[Layer]:
        order = [node for node in reversed(self.manager.order) if node in self.rules]
        rank = {node: place for place, node in enumerate(order)}
        queue, waiting = list(range(len(order))), set(order)
        while queue:
            node = order[heappop(queue)]
            waiting.remove(node)
            progress.report("BDD: following the transitions")
            grown = states | step(states, node)
            if grown != states:
                states = grown
                yield node, states
                for neighbour in self._neighbours[node] - waiting:
                    waiting.add(neighbour)
                    heappush(queue, rank[neighbour])

    def reaching(self, states: Bdd, closed: Bdd | None = None) -> Bdd:
        """The states that can reach a set."""
        return _last(states, self.backward(states, closed))

    def reached(self, states: Bdd) -> Bdd:
        """The states that a set can reach."""
        return _last(states, self.forward(states))

    def staying(self, states: Bdd) -> Bdd:
        """The states that cannot leave a set."""
        return ~self.reaching(~states)

    def route(self, origin: Bdd, goal: Bdd) -> tuple[dict[str, int], list[str]] | None:
        """A state of `origin` and the nodes to update to get into `goal`, if there is one."""
        manager, sets, nodes = self.manager, [goal], []
        layers = self.backward(goal)
        while origin <= ~sets[-1]:
            if (layer := next(layers, None)) is None:
                return None
            nodes.append(layer[0])
            sets.append(layer[1])
        first = self.pick(sets.pop() & origin)
        state, path = dict(first), []
        for node, earlier in zip(reversed(nodes), reversed(sets), strict=True):
            if not manager.cube(state) <= earlier:
                state[node] ^= 1
                path.append(node)
        return first, path


def _last(states: Bdd, layers: Iterator[Layer]) -> Bdd:
    return last[0][1] if (last := deque(layers, maxlen=1)) else states
