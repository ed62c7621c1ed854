"""Whether holds force a goal under synchronous update, for many sets of holds.

Most sets fail, and lanes show it for thousands at once. The rest go to one SAT formula. From all
states the proof is that every state is inside the goal at one step T, since the state at T + 1 is
another's at T. From a part of the states it takes a trap, which `Prover` finds.
"""

import random
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial, reduce
from itertools import islice
from operator import and_, or_

from canalsat.dynamics.obstacles import Failures, Obstacle, Reasons, Trial, holding
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.dynamics.trap_spaces import enclosing, percolate
from canalsat.engines.bdd import automata
from canalsat.engines.lanes import Lanes, Rows, folded, lanes_on, straying
from canalsat.engines.patience import TooHardError
from canalsat.engines.switches import SwitchedUnrolling
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator, State, Trajectory

# What the least effort allows. Each further one allows four times as much.
_LANE_STEPS, _PLAIN_STEPS, _SAT_STEPS, _CONFLICTS = 120, 1000, 64, 2000
_LANES, _MOST_LANES, _MOST_COPIES = 2048, 32_768, 256
_WITNESSES = 32
_FIRST_HORIZON = 4
_SHORT_CYCLE = 32


class SynchronousTester:
    """Tests holds on the `holdable` nodes. `start` yields to the holds."""

    def __init__(self, trial: Trial, holdable: Iterable[str]) -> None:
        updates, goal, start = trial.updates, trial.goal, trial.start
        self._updates, self._goal, self._start = updates, goal, start
        self._holdable = tuple(holdable)
        self._rules = automata(updates)
        self._reasons = Reasons(self._rules, goal, start)
        self._simulator = Simulator(updates)
        self._inside = self._simulator.predicate(goal.always)
        self._visits = [self._simulator.predicate(condition) for condition in goal.sometimes]
        self._lanes = Lanes(updates)
        self._conditions = self._lanes.program([goal.always, *goal.sometimes])
        self._random = random.Random(trial.seed)
        self._witnesses: deque[Pattern] = deque(maxlen=_WITNESSES)

    @cached_property
    def _unrolling(self) -> SwitchedUnrolling:
        return SwitchedUnrolling(self._rules, self._holdable)

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The places of those candidates that simulation refutes, each with a state that fails."""
        count = len(candidates)
        copies = max(2, min(min(_LANES * 4**effort, _MOST_LANES) // count, _MOST_COPIES))
        rows = self._lanes.random(count * copies, self._random, self._start)
        for witness in islice(reversed(self._witnesses), copies // 2):
            rows = self._with(witness, rows, count, copies)
            copies += 1
        return self._simulate(candidates, rows, copies, _LANE_STEPS * 4**effort)

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The same from one state, which has refuted something else."""
        self._witnesses.append(state := {**state, **self._start})
        rows = self._with(state, [0] * len(self._updates), len(candidates), 0)
        return self._simulate(candidates, rows, 1, _LANE_STEPS * 4**effort)

    def _with(self, state: Pattern, rows: Rows, count: int, copy: int) -> Rows:
        lanes = (1 << count) - 1 << count * copy
        return [
            row | lanes if state[n] else row for n, row in zip(self._updates, rows, strict=True)
        ]

    def _simulate(
        self, candidates: Sequence[Pattern], rows: Rows, copies: int, steps: int
    ) -> Failures:
        count = len(candidates)
        ones = (1 << count * copies) - 1
        holds = self._lanes.holding(candidates, copies)
        run = straying(
            lambda now: holds.apply(self._lanes.step(now, ones)),
            partial(self._conditions, ones=ones),
            holds.apply(rows),
            ones,
        )
        bad = 0
        for closed, bad in islice(run, steps):
            if not folded(ones ^ closed, count) & ~folded(bad, count):
                break

        def witness(place: int) -> Pattern:
            lane = next(lane for lane in range(place, count * copies, count) if bad >> lane & 1)
            return self._lanes.state(rows, lane)

        return {place: partial(witness, place) for place in lanes_on(folded(bad, count))}

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """An initial state that misses the goal, or None: a proof that there is none."""
        rules = holding(self._rules, holds)
        start = {**self._start, **holds}
        self._unrolling.hold(holds, _CONFLICTS * 4**effort)
        if enclosing(rules, start) == start:
            return self._from_trap_space(holds, percolate(rules, start), effort)
        updates = {node: rule.restrict(holds) for node, rule in self._updates.items()}
        prover = _HeldProver(updates, self._goal.restrict(holds), self._unrolling, effort)
        escape = prover.escape(start)
        if escape is None:
            return None
        return {node: start.get(node, escape.get(node, 0)) for node in self._updates}

    def _from_trap_space(self, holds: Pattern, settled: Pattern, effort: int) -> Pattern | None:
        unrolling, goal = self._unrolling, self._goal
        formula = unrolling.formula
        horizon, gap = _FIRST_HORIZON, 1
        while horizon + gap <= _SAT_STEPS * 4**effort:
            soon = range(horizon, horizon + gap)
            visits = [formula.any(unrolling.holds(s, t) for t in soon) for s in goal.sometimes]
            inside = formula.all([unrolling.holds(goal.always, horizon), *visits])
            found = unrolling.find([*unrolling.states(settled), -inside])
            if found is None:
                return None
            state = {node: found[node] for node in self._updates}
            run = self._run(holds, state, _PLAIN_STEPS * 4**effort)
            if self._misses(run) or self._bad_trap(holds, run):
                return state
            if not run.cycle:
                break
            steps = len(run.transient) if self._visits else run.settles(self._inside) or 0
            if steps <= horizon and (not self._visits or len(run.cycle) <= gap):
                raise InternalError("the solver and the simulator disagree on a trajectory")
            # Overshoot: a state that is just one step slower than the last is hard to find.
            horizon = max(horizon, steps * 5 // 4 + 1)
            gap = max(gap, len(run.cycle)) if self._visits else 1
        raise TooHardError

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""
        run = self._run(holds, state, _PLAIN_STEPS * 4**effort)
        if run.cycle and not self._misses(run):
            raise InternalError("a counterexample converges on the plain simulator")
        if trap := self._bad_trap(holds, run):
            path = run.transient if run.cycle else run.transient[:-1]
            return self._reasons.of_trap(holds, trap, path)
        if run.cycle:
            return self._reasons.of_cycle(holds, run.cycle, run.transient)
        steady = run.transient[0 if self._start else -1]
        trap = enclosing(holding(self._rules, holds), self._simulator.unpack(steady))
        return self._reasons.of_region(holds, trap)

    def _run(self, holds: Pattern, initial: Pattern, steps: int) -> Trajectory:
        simulator = self._simulator
        free, on = ~simulator.mask(holds), simulator.pack(holds)
        state = simulator.pack(initial) & free | on
        seen: dict[State, int] = {}
        while state not in seen:
            if len(seen) == steps:
                return Trajectory(tuple(seen), ())
            seen[state] = len(seen)
            state = simulator.step(state) & free | on
        visited = tuple(seen)
        return Trajectory(visited[: seen[state]], visited[seen[state] :])

    def _misses(self, run: Trajectory) -> bool:
        visited = all(any(map(visit, run.cycle)) for visit in self._visits)
        return bool(run.cycle) and not (visited and all(map(self._inside, run.cycle)))

    def _bad_trap(self, holds: Pattern, run: Trajectory) -> Pattern | None:
        """A trap space that misses the goal, and in which a long run ends."""
        if 0 < len(run.cycle) <= _SHORT_CYCLE:
            return None
        late = run.cycle or run.transient[len(run.transient) // 2 :]
        on, ever = (self._simulator.unpack(reduce(join, late)) for join in (and_, or_))
        trap = enclosing(holding(self._rules, holds), {n: on[n] for n in on if on[n] == ever[n]})
        return trap if self._reasons.misses(trap) else None


class _HeldProver(Prover):
    """A prover on the shared formula, which gives up."""

    def __init__(
        self,
        updates: Mapping[str, Expression],
        goal: Goal,
        unrolling: SwitchedUnrolling,
        effort: int,
    ) -> None:
        super().__init__(updates, goal)
        self.unrolling = self._from_anywhere = unrolling
        self._scale = 4**effort

    def _run(self, state: Pattern) -> Trajectory:
        run = self._simulator.run(self._simulator.pack(state), _PLAIN_STEPS * self._scale)
        if not run.cycle:
            raise TooHardError
        return run

    def _choose_trap(self) -> None:
        if self._horizon + self._window + self._gap > _SAT_STEPS * self._scale:
            raise TooHardError
        super()._choose_trap()
