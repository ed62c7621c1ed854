"""Whether holds force a goal under synchronous update, for many sets of holds.

Most sets fail, and lanes show it for thousands at once. The rest go to one SAT formula. From all
states the proof is that every state is inside the goal at one step T, since the state at T + 1 is
another's at T. From a part of the states it takes a trap, which `Prover` finds.
"""

import random
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial, reduce
from itertools import islice
from operator import and_, or_

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question, RunTest, meeting_lanes, surely_missed, watched
from canalsat.dynamics.core.obstacles import Failures, Obstacle, Obstacles
from canalsat.dynamics.core.trajectories import laps
from canalsat.dynamics.synchronous.counting.preimages import if_few_unsettled
from canalsat.dynamics.synchronous.horizon import Horizon
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.engines.cnf import Literal
from canalsat.engines.effort import TooHardError, effort_limit
from canalsat.engines.hold_selectors import SelectorUnrolling
from canalsat.engines.lanes import Holds, Rows, folded, lanes_on
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern
from canalsat.network.simulator import Trajectory

# What the least effort allows. Each further one allows four times as much.
_LANE_STEPS, _PLAIN_STEPS, _SAT_STEPS, _CONFLICTS = 120, 1000, 64, 2000
_LANES, _MOST_LANES, _MOST_COPIES = 2048, 32_768, 256
_BDD_NODES, _BDD_SECONDS = 500, 0.1
_WITNESSES = 32
_FIRST_HORIZON = 4
_SHORT_CYCLE = 32


class SynchronousTester:
    """Tests holds on the `holdable` nodes. The start yields to the holds."""

    def __init__(self, question: Question, holdable: Iterable[str]) -> None:
        self._question, self._system, self._start = question, question.system, question.start
        self._holdable = tuple(holdable)
        self._obstacles = Obstacles(question)
        self._simulator, self._lanes = self._system.simulator, self._system.lanes
        self._test = RunTest(question.goal, self._simulator)
        self._watch = self._lanes.program(watched(question.goal))
        self._random = random.Random(question.seed)
        self._witnesses: deque[Pattern] = deque(maxlen=_WITNESSES)

    @cached_property
    def _unrolling(self) -> SelectorUnrolling:
        return SelectorUnrolling(self._system.rules, self._holdable)

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The places of those candidates that simulation refutes, each with a state that fails."""
        count = len(candidates)
        copies = max(2, min(min(_LANES * 4**effort, _MOST_LANES) // count, _MOST_COPIES))
        rows = self._lanes.random(count * copies, self._random, self._start)
        for witness in islice(reversed(self._witnesses), copies // 2):
            rows = self._put_state(witness, rows, count, copies)
            copies += 1
        return self._simulate(candidates, rows, copies, _LANE_STEPS * 4**effort)

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """Like `failures`, but from just one state, which has refuted another candidate."""
        self._witnesses.append(state := {**state, **self._start})
        rows = self._put_state(state, [0] * len(self._system), len(candidates), 0)
        return self._simulate(candidates, rows, 1, _LANE_STEPS * 4**effort)

    def _put_state(self, state: Pattern, rows: Rows, count: int, copy: int) -> Rows:
        lanes = (1 << count) - 1 << count * copy
        return [
            row | lanes if state[n] else row
            for n, row in zip(self._system.nodes, rows, strict=True)
        ]

    def _simulate(
        self, candidates: Sequence[Pattern], rows: Rows, copies: int, steps: int
    ) -> Failures:
        count = len(candidates)
        ones = (1 << count * copies) - 1
        holds = self._lanes.holding(candidates, copies)
        bad, late = self._failing(holds, holds.apply(rows), count, ones, steps)

        def witness(place: int) -> Pattern:
            lane = next(lane for lane in range(place, count * copies, count) if bad >> lane & 1)
            return self._lanes.state(rows if self._start else late, lane)

        return {place: partial(witness, place) for place in lanes_on(folded(bad, count))}

    def _failing(
        self, holds: Holds, rows: Rows, count: int, ones: int, steps: int
    ) -> tuple[int, Rows]:
        """Lanes that fail, and where all are once each candidate has one or has only cycles."""
        bad, watch = 0, partial(self._watch, ones=ones)
        run = laps(lambda now: holds.apply(self._lanes.step(now, ones)), rows, ones, watch)
        for lap in islice(run, steps):
            bad, rows = bad | lap.back & ~meeting_lanes(lap.seen), lap.rows
            if not folded(lap.away, count) & ~folded(bad, count):
                break
        return bad, rows

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """An initial state that misses the goal, or None: a proof that there is none."""
        return self._escape(holds, self._test, effort)

    def _escape(self, holds: Pattern, test: RunTest, effort: int) -> Pattern | None:
        system, start = self._system.holding(holds), {**self._start, **holds}
        if effort and not test.goal.sometimes:
            with suppress(TooHardError), effort_limit(_BDD_SECONDS * 4**effort):
                return self._by_preimages(Question(system, test.goal, start), effort)
        self._hold(holds, effort)
        if system.enclosing(start) == start:
            return self._from_trap_space(holds, system.percolated(start), test, effort)
        held = replace(self._question, goal=test.goal).holding(holds)
        escape = HeldProver(held, self._unrolling, effort).escape(start)
        return escape if escape is None else self._completed({**escape, **start})

    def _completed(self, states: Pattern) -> Pattern:
        return {node: states.get(node, 0) for node in self._system.nodes}

    def _hold(self, holds: Pattern, effort: int) -> None:
        self._unrolling.hold(holds, _CONFLICTS * 4**effort)

    def _by_preimages(self, question: Question, effort: int) -> Pattern | None:
        """Few nodes can take very many steps, which costs a BDD little and an unrolling much."""
        if not (found := if_few_unsettled(question, _BDD_NODES * 4**effort)):
            raise TooHardError
        manager, basin = found
        if basin == manager.true:
            return None
        return self._completed({**manager.pick(~basin), **question.start})

    def _from_trap_space(
        self, holds: Pattern, settled: Pattern, test: RunTest, effort: int
    ) -> Pattern | None:
        unrolling, formula, goal = self._unrolling, self._unrolling.formula, test.goal
        horizon, period = Horizon(tuning.PROOF_OVERSHOOT, _FIRST_HORIZON), 1

        def outside() -> list[Literal]:
            soon = range(horizon.step, horizon.step + period)
            if soon.stop > _SAT_STEPS * 4**effort:
                raise TooHardError
            visits = [formula.any(unrolling.holds(s, t) for t in soon) for s in goal.sometimes]
            inside = formula.all([unrolling.holds(goal.always, horizon.step), *visits])
            return [*unrolling.states(settled), -inside]

        for state in map(self._completed, horizon.late_states(unrolling, outside)):
            run = self._run(holds, state, effort)
            if test.missed_by(run) or (test is self._test and self._bad_trap(holds, run)):
                return state
            if not run.cycle:
                raise TooHardError
            horizon.cover(len(run.transient) if goal.sometimes else test.steps(run) or 0)
            period = max(period, len(run.cycle)) if goal.sometimes else 1
        return None

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""
        return self._obstacle(holds, self._run(holds, state, effort))

    def wide_obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """From all states, a cycle is there whenever the nodes around it settle as they do here."""
        run = self._run(holds, state, effort)
        if self._start or self._system.valid.inputs or not run.cycle:
            return self._obstacle(holds, run)
        settled = self._system.percolated(holds)
        found = self._obstacle(settled, Trajectory((), run.cycle))
        states = tuple((node, settled[node]) for node in sorted(found.rests_on))
        return Obstacle(frozenset(), found.off, found.on, states)

    def _obstacle(self, holds: Pattern, run: Trajectory) -> Obstacle:
        if run.cycle and not self._test.missed_by(run):
            raise InternalError("a counterexample converges on the plain simulator")
        if trap := self._bad_trap(holds, run):
            path = run.transient if run.cycle else run.transient[:-1]
            return self._obstacles.of_trap(holds, trap, path)
        if run.cycle:
            return self._obstacles.of_cycle(holds, run)
        steady = run.transient[0 if self._start else -1]
        trap = self._system.holding(holds).enclosing(self._simulator.unpack(steady))
        return self._obstacles.of_region(holds, trap)

    def _run(self, holds: Pattern, initial: Pattern, effort: int) -> Trajectory:
        return self._simulator.run(self._simulator.pack(initial), _PLAIN_STEPS * 4**effort, holds)

    def _bad_trap(self, holds: Pattern, run: Trajectory) -> Pattern | None:
        """A trap space that misses the goal, and in which a long run ends."""
        if 0 < len(run.cycle) <= _SHORT_CYCLE:
            return None
        late = run.cycle or run.transient[len(run.transient) // 2 :]
        on, ever = (self._simulator.unpack(reduce(join, late)) for join in (and_, or_))
        trap = self._system.holding(holds).enclosing({n: on[n] for n in on if on[n] == ever[n]})
        return trap if surely_missed(self._obstacles.conditions, trap) else None


class HeldProver(Prover):
    """A prover on the tester's formula, which raises `TooHardError` when its effort is used up."""

    def __init__(self, question: Question, unrolling: SelectorUnrolling, effort: int) -> None:
        super().__init__(question)
        self.unrolling = self._from_anywhere = unrolling
        self.effort = effort

    def _run(self, state: Pattern) -> Trajectory:
        run = self._simulator.run(self._simulator.pack(state), _PLAIN_STEPS * 4**self.effort)
        if not run.cycle:
            raise TooHardError
        return run

    def _choose_trap(self) -> None:
        if self._horizon.step + self._window + self._longest_period > _SAT_STEPS * 4**self.effort:
            raise TooHardError
        super()._choose_trap()
