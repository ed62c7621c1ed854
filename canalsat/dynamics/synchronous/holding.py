"""Whether holds force a goal under synchronous update, for many sets of holds.

Most sets fail, and lanes show it for thousands at once. The rest go to one SAT formula. From all
states the proof is that every state is inside the goal at one step T, since the state at T + 1 is
another's at T. From a part of the states it takes a trap, which `Prover` finds.
"""

import random
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial, reduce
from itertools import islice
from operator import and_, or_

from canalsat.dynamics.obstacles import Failures, Obstacle, Reasons, Trial, holding
from canalsat.dynamics.reduction import Rules, stages
from canalsat.dynamics.synchronous.counting.preimages import by_preimages
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.dynamics.trap_spaces import enclosing, percolate
from canalsat.engines.bdd import automata
from canalsat.engines.lanes import Holds, Lanes, Rows, folded, lanes_on, straying
from canalsat.engines.patience import TooHardError, allowing
from canalsat.engines.switches import SwitchedUnrolling
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator, State, Trajectory

# What the least effort allows. Each further one allows four times as much.
_LANE_STEPS, _PLAIN_STEPS, _SAT_STEPS, _CONFLICTS = 120, 1000, 64, 2000
_LANES, _MOST_LANES, _MOST_COPIES = 2048, 32_768, 256
_BDD_NODES, _BDD_SECONDS = 500, 0.1
_FEW_UNSETTLED_NODES = 32
_WITNESSES = 32
_FIRST_HORIZON = 4
_SHORT_CYCLE = 32


class Aim:
    """A goal, as a test of the plain simulator's runs."""

    def __init__(self, goal: Goal, simulator: Simulator) -> None:
        self.goal = goal
        self.inside = simulator.predicate(goal.always)
        self._visits = [simulator.predicate(condition) for condition in goal.sometimes]

    def missed_by(self, run: Trajectory) -> bool:
        """False if the run is cut short."""
        visited = all(any(map(visit, run.cycle)) for visit in self._visits)
        return bool(run.cycle) and not (visited and all(map(self.inside, run.cycle)))


class SynchronousTester:
    """Tests holds on the `holdable` nodes. `start` yields to the holds."""

    def __init__(self, trial: Trial, holdable: Iterable[str]) -> None:
        updates, goal, start = trial.updates, trial.goal, trial.start
        self._updates, self._start = updates, start
        self._holdable = tuple(holdable)
        self._rules = automata(updates)
        self._reasons = Reasons(self._rules, goal, start)
        self._simulator = Simulator(updates)
        self._aim = Aim(goal, self._simulator)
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
        bad = self._failing(holds, holds.apply(rows), count, ones, steps)

        def witness(place: int) -> Pattern:
            lane = next(lane for lane in range(place, count * copies, count) if bad >> lane & 1)
            return self._lanes.state(rows, lane)

        return {place: partial(witness, place) for place in lanes_on(folded(bad, count))}

    def _failing(self, holds: Holds, rows: Rows, count: int, ones: int, steps: int) -> int:
        """Lanes that fail. It stops once each of `count` candidates has one, or has all closed."""
        run = straying(
            lambda now: holds.apply(self._lanes.step(now, ones)),
            partial(self._conditions, ones=ones),
            rows,
            ones,
        )
        bad = 0
        for closed, bad in islice(run, steps):
            if not folded(ones ^ closed, count) & ~folded(bad, count):
                break
        return bad

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """An initial state that misses the goal, or None: a proof that there is none."""
        return self._escape(holds, self._aim, effort)

    def _escape(self, holds: Pattern, aim: Aim, effort: int) -> Pattern | None:
        rules = holding(self._rules, holds)
        start = {**self._start, **holds}
        if effort and not aim.goal.sometimes:
            with suppress(TooHardError), allowing(_BDD_SECONDS * 4**effort):
                return self._by_preimages(rules, start, aim.goal.always, effort)
        self._hold(holds, effort)
        if enclosing(rules, start) == start:
            return self._from_trap_space(holds, percolate(rules, start), aim, effort)
        updates = {node: rule.restrict(holds) for node, rule in self._updates.items()}
        prover = HeldProver(updates, aim.goal.restrict(holds), self._unrolling, effort)
        escape = prover.escape(start)
        if escape is None:
            return None
        return {node: start.get(node, escape.get(node, 0)) for node in self._updates}

    def _hold(self, holds: Pattern, effort: int) -> None:
        self._unrolling.hold(holds, _CONFLICTS * 4**effort)

    def _by_preimages(
        self, rules: Rules, start: Pattern, target: Expression, effort: int
    ) -> Pattern | None:
        """Few nodes can take very many steps, which costs a BDD little and an unrolling much."""
        staged = stages(rules, start)
        few = len(rules) - len(staged[-1].known) <= _FEW_UNSETTLED_NODES
        found = few and by_preimages(rules, staged, target, None, _BDD_NODES * 4**effort)
        if not found:
            raise TooHardError
        manager, basin = found
        if basin == manager.true:
            return None
        return {**dict.fromkeys(rules, 0), **manager.pick(~basin), **start}

    def _from_trap_space(
        self, holds: Pattern, settled: Pattern, aim: Aim, effort: int
    ) -> Pattern | None:
        unrolling, goal = self._unrolling, aim.goal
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
            run = self._run(holds, state, effort)
            if aim.missed_by(run) or (aim is self._aim and self._bad_trap(holds, run)):
                return state
            if not run.cycle:
                break
            steps = len(run.transient) if goal.sometimes else run.settles(aim.inside) or 0
            if steps <= horizon and (not goal.sometimes or len(run.cycle) <= gap):
                raise InternalError("the solver and the simulator disagree on a trajectory")
            # Overshoot: a state that is just one step slower than the last is hard to find.
            horizon = max(horizon, steps * 5 // 4 + 1)
            gap = max(gap, len(run.cycle)) if goal.sometimes else 1
        raise TooHardError

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""
        run = self._run(holds, state, effort)
        if run.cycle and not self._aim.missed_by(run):
            raise InternalError("a counterexample converges on the plain simulator")
        if trap := self._bad_trap(holds, run):
            path = run.transient if run.cycle else run.transient[:-1]
            return self._reasons.of_trap(holds, trap, path)
        if run.cycle:
            return self._reasons.of_cycle(holds, run.cycle, run.transient)
        steady = run.transient[0 if self._start else -1]
        trap = enclosing(holding(self._rules, holds), self._simulator.unpack(steady))
        return self._reasons.of_region(holds, trap)

    def _run(self, holds: Pattern, initial: Pattern, effort: int) -> Trajectory:
        simulator, steps = self._simulator, _PLAIN_STEPS * 4**effort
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

    def _bad_trap(self, holds: Pattern, run: Trajectory) -> Pattern | None:
        """A trap space that misses the goal, and in which a long run ends."""
        if 0 < len(run.cycle) <= _SHORT_CYCLE:
            return None
        late = run.cycle or run.transient[len(run.transient) // 2 :]
        on, ever = (self._simulator.unpack(reduce(join, late)) for join in (and_, or_))
        trap = enclosing(holding(self._rules, holds), {n: on[n] for n in on if on[n] == ever[n]})
        return trap if self._reasons.misses(trap) else None


class HeldProver(Prover):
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
        self.effort = effort

    def _run(self, state: Pattern) -> Trajectory:
        run = self._simulator.run(self._simulator.pack(state), _PLAIN_STEPS * 4**self.effort)
        if not run.cycle:
            raise TooHardError
        return run

    def _choose_trap(self) -> None:
        if self._horizon + self._window + self._gap > _SAT_STEPS * 4**self.effort:
            raise TooHardError
        super()._choose_trap()
