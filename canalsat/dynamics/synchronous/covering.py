"""Minimal configurations one at a time, for basins that are too large to hold as a BDD.

SAT finds a converging state that no known MC covers, and the prover shrinks it, so each MC is
proved to converge and proved minimal.
"""

import random
from collections.abc import Iterator, Mapping

from canalsat.dynamics.synchronous.prover import Prover
from canalsat.engines import progress
from canalsat.engines.cnf import Literal, Unrolling
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

_FIRST_HORIZON = 8


def covering_mcs(
    updates: Mapping[str, Expression],
    target: Expression,
    start: Pattern | None = None,
    within: int | None = None,
    seed: int = 0,
) -> Iterator[Pattern]:
    """Yield MCs, each covering a new state, and end only once they cover the whole basin.

    A cover need not have every MC. Given `start`, these are the least additions to it.
    """
    cubes = converging_cubes(updates, target, start, within, seed)
    return (cube for cube, minimal in cubes if minimal)


def converging_cubes(
    updates: Mapping[str, Expression],
    target: Expression,
    start: Pattern | None,
    within: int | None,
    seed: int,
) -> Iterator[tuple[Pattern, bool]]:
    """The MCs of `covering_mcs`, marked true, each after the patterns that it was shrunk from."""
    prover = Prover(updates, target, start, seed)
    start = {node: state for node, state in (start or {}).items() if node in prover.updates}
    shuffler = random.Random(seed)
    finder = _Finder(prover, target, start, within, shuffler)
    found = 0
    while (state := finder.uncovered()) is not None:
        nodes = [node for node in state if node not in start]
        shuffler.shuffle(nodes)
        for part in _shrinking(prover, state, nodes, within):
            cube = {node: part[node] for node in prover.nodes if node in part and node not in start}
            yield cube, False
        finder.exclude(cube)
        found += 1
        progress.report(f"SAT: {found:,} minimal configurations so far")
        yield cube, True


def _shrinking(
    prover: Prover, state: Pattern, nodes: list[str], within: int | None
) -> Iterator[Pattern]:
    """Drop each of `nodes` that can go, and with it whatever that proof did not need."""
    yield state
    for node in nodes:
        if node in state:
            without = {name: value for name, value in state.items() if name != node}
            if prover.escape(without, within) is None:
                yield (state := prover.needed)


class _Finder:
    """Finds converging states outside the MCs so far, by asking for a long stay in the target."""

    def __init__(
        self,
        prover: Prover,
        target: Expression,
        start: Pattern,
        within: int | None,
        source: random.Random,
    ) -> None:
        self._start, self._source = start, source
        self._prover, self._target, self._within = prover, target, within
        self._unrolling = Unrolling(prover.rules, start)
        self._horizon = _FIRST_HORIZON if within is None else min(within, _FIRST_HORIZON)
        self._window = 1

    def exclude(self, configuration: Pattern) -> None:
        self._unrolling.formula.require([-x for x in self._unrolling.states(configuration)])

    def uncovered(self) -> Pattern | None:
        # Left alone, the solver stays next to its last answer, and the MCs would overlap.
        formula, nodes = self._unrolling.formula, self._prover.nodes
        wish = {node: self._source.getrandbits(1) for node in nodes if node not in self._start}
        formula.prefer(self._unrolling.states(wish))
        while True:
            state = self._unrolling.find(self._stay(self._unrolling, self._horizon))
            if state is None and (self._horizon == self._within or not self._any_slower()):
                return None
            if state is None:
                self._horizon = min(2 * self._horizon, self._within or 2 * self._horizon)
            elif self._prover.escape(state, self._horizon) is None:
                return state
            else:
                self._window *= 2

    def _stay(self, unrolling: Unrolling, step: int) -> list[Literal]:
        return [unrolling.holds(self._target, t) for t in range(step, step + self._window)]

    def _any_slower(self) -> bool:
        """Whether any state at all converges in more steps than the horizon.

        If one does, a state on its trajectory takes just one step more.
        """
        unrolling = Unrolling(self._prover.rules)
        outside = -unrolling.holds(self._target, self._horizon)
        while state := unrolling.find([outside, *self._stay(unrolling, self._horizon + 1)]):
            if self._prover.escape(state) is None:
                return True
            self._window *= 2
        return False
