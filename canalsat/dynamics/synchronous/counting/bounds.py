"""What can be said of a basin while its exact count is still running, or has failed.

The union of proved minimal configurations is a lower bound. The same search gives states that
provably end elsewhere, and so an upper bound. It is aimed once at everything outside the target,
and once at just the attractors that random states reach, since either can be the far better one.
"""

import random
from collections.abc import Iterator
from itertools import islice

from canalsat.dynamics.core.causes import Causes
from canalsat.dynamics.core.counts import Evidence
from canalsat.dynamics.core.goal import Question, RunTest
from canalsat.dynamics.synchronous.covering import converging_cubes
from canalsat.dynamics.synchronous.recurrence import target_states
from canalsat.engines.bdd import Manager
from canalsat.network.expression import Expression, conjunction
from canalsat.network.model import Pattern
from canalsat.network.simulator import Trajectory

_LARGEST_UNION_NODES = 50_000
_SAMPLES, _RUNS_TRACED = 20, 8


def lower_bounds(question: Question) -> Iterator[Evidence]:
    for covered, whole in _unions(question.toward(target_states(question), question.within)):
        yield Evidence(covered, question.space - covered if whole else 0)


def upper_bounds(question: Question) -> Iterator[Evidence]:
    """Count states that end outside the target, or on a known cycle that goes in and out of it."""
    question = question.toward(target := target_states(question))
    crossing = Expression.any_of(filter(target, _cycle_states(question, _failing_runs(question))))
    for covered, _ in _unions(question.toward(~conjunction([target, ~crossing]))):
        yield Evidence(failing=covered)


def rival_bounds(question: Question) -> Iterator[Evidence]:
    """Count states that end as some failing random runs do: first by their causes, then by MCs."""
    question = question.toward(target_states(question))
    runs, causes, union = _failing_runs(question), Causes(question.upstream), _Union(question)
    for run in islice(runs, _RUNS_TRACED):
        yield Evidence(failing=union.add(causes.origin(run)))
    for covered, _ in _unions(question.toward(Expression.any_of(_cycle_states(question, runs)))):
        yield Evidence(failing=covered)


def _failing_runs(question: Question) -> list[Trajectory]:
    """Those of a few random completions that miss the goal."""
    simulator, source = question.upstream.simulator, random.Random(question.seed)
    test, given = RunTest(question.goal, simulator), simulator.pack(question.start)
    unknown = simulator.mask(node for node in simulator.nodes if node not in question.start)
    starts = (source.getrandbits(len(simulator.nodes)) & unknown | given for _ in range(_SAMPLES))
    return list(filter(test.missed_by, map(simulator.run, starts)))


def _cycle_states(question: Question, runs: list[Trajectory]) -> Iterator[Pattern]:
    return map(question.upstream.simulator.unpack, sorted({s for run in runs for s in run.cycle}))


def _unions(question: Question) -> Iterator[tuple[int, bool]]:
    """The states covered by more and more MCs, and whether that is the whole basin."""
    union, covered, has_mc = _Union(question), 0, False
    for cube, minimal in converging_cubes(question):
        # The first MC can take long, and until then any bound is better than none.
        if minimal or not has_mc:
            yield (covered := union.add(cube)), False
        has_mc |= minimal
        if len(union.states) > _LARGEST_UNION_NODES:
            return
    yield covered, True


class _Union:
    """Completions of a question's start, collected by the cube."""

    def __init__(self, question: Question) -> None:
        self._question, self._manager = question, Manager()
        self.states = self._manager.false

    def add(self, cube: Pattern) -> int:
        """Take in a pattern that agrees with the start, and count all completions so far."""
        start = self._question.start
        self.states |= self._manager.cube({n: s for n, s in cube.items() if n not in start})
        return self._question.system.count(self._manager, self.states, start)
