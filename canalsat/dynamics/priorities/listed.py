"""The transition graph, listed state by state from a start on the engine of the Markov chains.

Nothing is lumped: a node that no other reads can still keep a slower class waiting.
"""

from collections.abc import Iterator
from functools import cached_property, reduce
from operator import or_

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from canalsat.dynamics.chain.index import Index, Numbers, Table
from canalsat.dynamics.chain.listed import Flags, Jumps, ListedChain, bits_in
from canalsat.dynamics.chain.lumping import Lumped
from canalsat.dynamics.priorities.graph import PriorityGraph
from canalsat.dynamics.priorities.moves import RankedMoves, Run
from canalsat.engines import progress
from canalsat.engines.columns import bits_of, flags_of, row_of, rows_of, table_of
from canalsat.engines.lanes import Rows
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern


class _ChainMoves:
    def __init__(self, moves: RankedMoves) -> None:
        self._moves, self._lanes, self.height = moves, moves.system.lanes, len(moves.system)

    def lump(self, rows: Rows, ones: int) -> Lumped:
        aims = self._lanes.step(rows, ones)
        return Lumped(rows, [row ^ aim for row, aim in zip(rows, aims, strict=True)], rows)

    def jumps(self, states: Table, live: Table) -> Jumps:
        count, rows = len(states), rows_of(states, self.height)
        sources, targets = [], []
        for flips in self._moves.flips(rows, rows_of(states ^ live, self.height)):
            lines = np.flatnonzero(flags_of(reduce(or_, flips.values()), count))
            after = states[lines]
            for row, lanes in flips.items():
                changing = flags_of(lanes, count)[lines].view(np.uint8) if len(flips) > 1 else 1
                after[:, row >> 3] ^= changing << (row & 7)
            sources.append(lines)
            targets.append(after)
        order = np.argsort(lines := np.concatenate(sources), kind="stable")
        return Jumps(lines[order], np.concatenate(targets)[order], np.ones(len(order)))


def completions(moves: RankedMoves, start: Pattern) -> Table:
    """Each valid completion of a pattern."""
    system, count, rows = moves.system, 1, list[int]()
    for node in system.nodes:
        if node in start:
            rows.append(start[node] * ((1 << count) - 1))
        else:
            rows = [*(row | row << count for row in rows), (1 << count) - 1 << count]
            count *= 2
    (valid,) = system.lanes.program([system.valid])(rows, (1 << count) - 1)
    return table_of(rows, count)[flags_of(valid, count)]


class ListedGraph(PriorityGraph):
    """A set has a flag for each state. Ask nothing of it until `grow` says that it is whole."""

    def __init__(self, moves: RankedMoves, starts: Table) -> None:
        self.moves, self._chain = moves, ListedChain(_ChainMoves(moves))
        self._starts = self._chain.numbers(starts)

    def grow(self, most: int) -> bool:
        """List up to about so many states, and say whether those are all."""
        chain = self._chain
        progress.report("Listing the states within reach")
        with progress.listening(None):
            if chain.grow(np.zeros(0), most, lambda: np.ones(len(chain), bool)):
                return False
        self.everything, self.origin = np.ones(len(chain), bool), np.zeros(len(chain), bool)
        self.origin[self._starts] = True
        return True

    @cached_property
    def _rows(self) -> Rows:
        return rows_of(self._chain.states, len(self.moves.system))

    @cached_property
    def _edges(self) -> tuple[Numbers, Numbers]:
        """The sources and the targets, in the order of the targets."""
        backwards = self._chain.matrix().T.tocsr()
        return backwards.indices, np.repeat(np.arange(len(self._chain)), np.diff(backwards.indptr))

    def _state(self, number: int) -> Pattern:
        return bits_of(self._chain.states[number].tobytes(), self.moves.system.nodes)

    def where(self, condition: Expression) -> Flags:
        count = len(self._chain)
        (row,) = self.moves.system.lanes.program([condition])(self._rows, (1 << count) - 1)
        return flags_of(row, count)

    def count(self, states: Flags) -> int:
        return int(np.count_nonzero(states))

    def has(self, states: Flags) -> bool:
        return bool(states.any())

    def members(self, states: Flags) -> Iterator[Pattern]:
        return (self._state(int(number)) for number in np.flatnonzero(states))

    def _search(self, ends: Flags, through: Flags | None) -> tuple[Numbers, Numbers]:
        """The states that reach `ends`, the nearest first, and the next state on the way of each.

        The search goes backwards from one more vertex, which leads to all the ends.
        """
        (sources, targets), root = self._edges, len(self._chain)
        if through is not None:
            sources, targets = sources[kept := through[sources]], targets[kept]
        sources = np.concatenate((sources, np.flatnonzero(ends)))
        limits = np.r_[0, np.bincount(targets, minlength=root).cumsum(), len(sources)]
        matrix = csr_array((np.ones(len(sources)), sources, limits), shape=(root + 1, root + 1))
        order, onward = breadth_first_order(matrix, root)
        return order[1:], onward

    def reaching(self, ends: Flags, through: Flags | None = None) -> Flags:
        found = np.zeros(len(ends), bool)
        found[self._search(ends, through)[0]] = True
        return found

    def route(self, sources: Flags, ends: Flags, through: Flags | None = None) -> Run:
        order, onward = self._search(ends, through)
        path = [order[sources[order]][0]]
        while not ends[path[-1]]:
            path.append(onward[path[-1]])
        return list(map(self._state, path))

    def fixed_points(self) -> Flags:
        return self._chain.end

    @cached_property
    def _components(self) -> tuple[Numbers, Numbers]:
        """The strong component of each state, and those components that oscillate for ever."""
        _, labels = connected_components(self._chain.matrix(), connection="strong")
        sources, targets = (labels[states] for states in self._edges)
        return labels, np.setdiff1d(sources, sources[sources != targets])

    def oscillating(self) -> Iterator[Flags]:
        labels, closed = self._components
        return (labels == label for label in closed)

    def steady(self, states: Flags) -> Pattern:
        nodes = self.moves.system.nodes
        bits = bits_in(self._chain.states[states], len(nodes))
        alike = np.flatnonzero((bits == bits[0]).all(axis=0))
        return {nodes[place]: int(bits[0, place]) for place in alike}

    def lanes_in(self, states: Flags, rows: Rows, count: int) -> int:
        index = Index()
        known, _ = index.numbers(self._chain.states[states])
        return row_of(index.numbers(table_of(rows, count))[0] < len(known))
