"""Whether holds still force a goal when they are lifted, once the network has settled.

They do if every attractor under them lies in the untreated basin. That basin may be out of reach,
but only the part where those attractors lie matters, and a few proved cubes cover that.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from canalsat.dynamics.core.goal import Question, RunTest
from canalsat.dynamics.core.obstacles import Obstacle
from canalsat.dynamics.core.results import Attractor
from canalsat.dynamics.core.trajectories import laps
from canalsat.dynamics.synchronous.hold_tester import HeldProver, SynchronousTester
from canalsat.engines.effort import TooHardError
from canalsat.engines.lanes import NO_HOLDS, Holds, Rows
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import Trajectory

_ATTRACTORS = 16
"""How many the least effort covers for one set of holds."""


class TemporaryTester(SynchronousTester):
    def __init__(self, question: Question, holdable: Iterable[str]) -> None:
        super().__init__(question, holdable)
        self._converging: list[Pattern] = []

    @cached_property
    def _untreated(self) -> HeldProver:
        return HeldProver(self._question, self._unrolling, 0)

    def _failing(
        self, holds: Holds, rows: Rows, count: int, ones: int, steps: int
    ) -> tuple[int, Rows]:
        run = laps(lambda now: holds.apply(self._lanes.step(now, ones)), rows, ones)
        [last] = deque(islice(run, steps), maxlen=1)
        return ~last.away & super()._failing(NO_HOLDS, last.rows, count, ones, steps)[0], last.rows

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        if not holds:
            return super().failure(holds, effort)
        settled = self._system.holding(holds).settled({**self._start, **holds})
        if self._covers(settled, effort):
            return None
        for _ in range(_ATTRACTORS * 4**effort):
            known = Goal(Expression.any_of(self._converging_within(settled)))
            if (state := self._escape(holds, RunTest(known, self._simulator), effort)) is None:
                return None
            if not (run := self._run(holds, state, effort)).cycle:
                break
            for _, released in self._releases(run, effort):
                if self._test.missed_by(released):
                    return state
                if not released.cycle:
                    raise TooHardError
            cycle = tuple(map(self._simulator.unpack, run.cycle))
            if len(cycle) == 1 or not self._covers(Attractor(cycle).steady or {}, effort):
                for each in (each for each in cycle if not self._is_known(each)):
                    self._converging.append(self._prover(effort).sufficient(each))
        raise TooHardError

    def _prover(self, effort: int) -> HeldProver:
        self._hold({}, effort)
        self._untreated.effort = effort
        return self._untreated

    def _converging_within(self, trap: Pattern) -> Iterator[Pattern]:
        for cube in self._converging:
            if all(trap.get(node, state) == state for node, state in cube.items()):
                yield {node: state for node, state in cube.items() if node not in trap}

    def _is_known(self, pattern: Pattern) -> bool:
        return any(cube.items() <= pattern.items() for cube in self._converging)

    def _covers(self, pattern: Pattern, effort: int) -> bool:
        """Whether a pattern is soon proved to converge untreated."""
        if not self._is_known(pattern):
            try:
                if self._prover(effort).escape(pattern, tries=2) is not None:
                    return False
            except TooHardError:
                return False
            self._converging.append(self._untreated.needed)
        return True

    def _releases(self, run: Trajectory, effort: int) -> Iterator[tuple[Trajectory, Trajectory]]:
        """For each state of a run's cycle: the run up to there, and what follows without holds."""
        for step, state in enumerate(run.cycle):
            before, rest = run.cycle[:step], run.cycle[step:]
            released = self._run({}, self._simulator.unpack(state), effort)
            yield Trajectory(run.transient + before, rest + before), released

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        if not holds:
            return super().obstacle(holds, state, effort)
        for held, released in self._releases(self._run(holds, state, effort), effort):
            if self._test.missed_by(released):
                return self._obstacles.of_release(holds, held, released)
        raise InternalError("a counterexample converges on the plain simulator")

    wide_obstacle = obstacle
