"""Synchronous update, as the analyses see it."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from canalsat.dynamics.census import Census, Wanted
from canalsat.dynamics.estimates import Evidence
from canalsat.dynamics.fates import Fate, fate_of
from canalsat.dynamics.obstacles import Trial
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.counting.bounds import BOUNDING_JOBS
from canalsat.dynamics.synchronous.covering import covering_mcs
from canalsat.dynamics.synchronous.cross_check import dcm_proves
from canalsat.dynamics.synchronous.holding import SynchronousTester
from canalsat.dynamics.synchronous.landscape import survey
from canalsat.dynamics.synchronous.lifting import LiftingTester
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.dynamics.synchronous.recurrence import longest_transient, states_of
from canalsat.dynamics.update import Fields, Update
from canalsat.engines import progress
from canalsat.engines.bdd import CAN_SIFT, Bdd, Manager, count_states
from canalsat.engines.budget import Budget, Job, stream
from canalsat.network.errors import InternalError, OutOfBudgetError
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import Simulator
from canalsat.network.targets import cycle_from

_HEAD_START_SECONDS = 1.0
_NICENESS = 10
_SHARP_INTERVAL = 0.002


def _goal(query: Query) -> Goal:
    """A limit on the steps is about a set of states."""
    goal, network = query.goal, query.network
    if query.within is None or not goal.sometimes:
        return goal
    return Goal(network.coding.reading(states_of(network.updates, goal)))


class QueryProver(Prover):
    """The prover as a `Decider`."""

    def __init__(self, query: Query, seed: int, known: Pattern | None) -> None:
        self._query, self._goal = query, _goal(query)
        super().__init__(query.network.updates, self._goal, known, seed)

    def confirm(self, counterexample: Pattern) -> None:
        simulator, within = Simulator(self.updates), self._query.within
        run = simulator.run(simulator.pack(counterexample))
        steps = run.settles(simulator.predicate(self._goal.always))
        enters = all(any(map(simulator.predicate(e), run.cycle)) for e in self._goal.sometimes)
        if enters and steps is not None and (within is None or steps <= within):
            raise InternalError("a counterexample from the solver converges on the simulator")

    def fate(self, counterexample: Pattern) -> Fate | None:
        return fate_of(self._query.network, counterexample)

    def details(self, converges: bool) -> Iterator[Fields]:
        query, steps = self._query, None
        if self._goal.sometimes:
            if converges:
                yield {"steps": longest_transient(query.network, query.start)}
            return
        if converges:
            yield {"steps": (steps := self.steps(query.start))}
        progress.report("cross-checking on the DCM")
        target = self._goal.always
        yield {"dcm_proves": dcm_proves(self.updates, target, query.start, query.within, steps)}


class Synchronous:
    """All nodes change at once, so whatever a state can do it does: its two basins are one."""

    has_trajectories = True

    def attractor(self, network: Network, state: Pattern) -> Expression:
        return cycle_from(network.updates, state)

    def decider(self, query: Query, seed: int = 0, known: Pattern | None = None) -> QueryProver:
        return QueryProver(query, seed, known)

    def tester(self, trial: Trial, holdable: Sequence[str]) -> SynchronousTester:
        return (LiftingTester if trial.lifted else SynchronousTester)(trial, holdable)

    def basin(self, query: Query, possible: bool = False) -> tuple[Manager, Bdd]:
        return _basin(query)

    def counting(
        self, query: Query, possible: bool, budget: Budget, seed: int
    ) -> Sequence[Job[Evidence]]:
        delay = min(_HEAD_START_SECONDS, budget.seconds_left / 10)
        jobs = [partial(_count, query), partial(_bound, query, delay, budget, seed)]
        jobs.append(partial(_estimate, query, delay, seed))
        if not CAN_SIFT:
            jobs.append(partial(_count, query, fixed_order=True))
        return jobs

    def covering(self, query: Query, seed: int) -> Iterator[Pattern]:
        updates = query.network.updates
        return covering_mcs(updates, states_of(updates, query.goal), query.start, seed=seed)

    def survey(self, network: Network, wanted: Wanted) -> Iterator[Census]:
        return survey(network, wanted)


UPDATE: Update[Query] = Synchronous()


def _basin(query: Query, fixed_order: bool = False) -> tuple[Manager, Bdd]:
    """A cycle enters a set unless it stays outside, so each `sometimes` takes away a basin."""
    updates, goal = query.network.updates, _goal(query)
    manager, states = basin_bdd(updates, goal.always, query.start, query.within, fixed_order)
    for condition in goal.sometimes:
        other, never = basin_bdd(updates, ~condition, query.start, None, fixed_order)
        if states == manager.true:
            manager, states = other, ~never
        else:
            states &= ~manager.build(other.diagram(never))
    return manager, states


def _count(query: Query, fixed_order: bool = False) -> Iterator[Evidence]:
    manager, states = _basin(query, fixed_order)
    size = count_states(manager, states, query.network, query.start)
    yield Evidence(size, query.space - size)


def _bound(query: Query, delay: float, budget: Budget, seed: int) -> Iterator[Evidence]:
    """Most counts are over before this wakes. After that it yields its core to any other work."""
    time.sleep(delay)
    _give_way()
    # A process each, since one hard SAT call would otherwise hold up the others.
    jobs = [partial(job, query, seed) for job in BOUNDING_JOBS]
    with progress.listening(None), suppress(OutOfBudgetError):
        yield from stream(jobs, budget)


def _estimate(query: Query, delay: float, seed: int) -> Iterator[Evidence]:
    """This comes before the bounds until its interval is sharp."""
    time.sleep(delay)
    from canalsat.dynamics.synchronous.counting.sampling import estimates

    for estimate in estimates(query.network, _goal(query), query.start, query.within, seed):
        yield Evidence(estimate=estimate)
        low, high = estimate.interval
        if high - low <= _SHARP_INTERVAL:
            _give_way()


def _give_way() -> None:
    if sys.platform != "win32":
        os.nice(_NICENESS)
