"""The basin as a BDD, by whichever method suits the network's structure.

Plain preimages win where few nodes stay unsettled or trajectories are very long. Everywhere else
SAT first skips to an early step, and the pull-back goes from there gate by gate.
"""

import math
from collections.abc import Iterator
from functools import cached_property

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.counts import Evidence
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.system import System
from canalsat.dynamics.synchronous.counting.frontier import by_gates
from canalsat.dynamics.synchronous.counting.preimages import by_preimages, if_few_unsettled
from canalsat.dynamics.synchronous.counting.separation import Separator, decisive_steps, separate
from canalsat.dynamics.synchronous.recurrence import countable
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.cnf import Literal, Unrolling
from canalsat.engines.effort import checkpoint
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern


def basin_bdd(question: Question, fixed_order: bool = False) -> tuple[Manager, Bdd]:
    """The completions of the start that converge, as a function of the other nodes.

    A cycle enters a set unless it stays outside, so each `sometimes` takes away a basin.
    `fixed_order` forces plain preimages without sifting, which in pure Python often wins.
    """
    question = countable(question)
    manager, states = _staying(question.toward(question.goal.always, question.within), fixed_order)
    for condition in question.goal.sometimes:
        other, never = _staying(question.toward(~condition), fixed_order)
        if states == manager.true:
            manager, states = other, ~never
        else:
            states &= ~manager.adopt(other, never)
    return manager, states


def _staying(question: Question, fixed_order: bool) -> tuple[Manager, Bdd]:
    found = None if fixed_order else if_few_unsettled(question, tuning.SMALL_BASIN_NODES)
    if not (found or fixed_order) and (steps := decisive_steps(question, tuning.UNROLLED_STEPS)):
        found = by_gates(question, separate(question, steps))
    found = found or by_preimages(question, math.inf, reorder=not fixed_order)
    assert found
    return found


class RelatedBasins:
    """The basins of several sets of states in one system, as BDDs of one manager.

    Markers often end alike, or never oscillate. SAT then proves a basin equal to an earlier one, or
    to all that it leaves out.
    """

    def __init__(self, manager: Manager, system: System, start: Pattern) -> None:
        self._manager, self._system, self._start = manager, system, start
        self._known: list[tuple[Literal, Bdd]] = []

    @cached_property
    def _unrolling(self) -> Unrolling:
        return Unrolling(self._system.rules)

    def __call__(self, target: Expression) -> Bdd:
        question = Question(self._system, Goal(target), self._start)
        if found := if_few_unsettled(question, tuning.SMALL_BASIN_NODES):
            return self._manager.adopt(*found)
        if not (steps := decisive_steps(question, tuning.UNROLLED_STEPS, self._unrolling)):
            found = by_preimages(question, math.inf)
            assert found
            return self._manager.adopt(*found)
        formula = self._unrolling.formula
        staying = Separator(target, steps).literal(self._unrolling)
        for other, basin in self._known:
            checkpoint()
            if not formula.solve([staying, -other]) and not formula.solve([-staying, other]):
                return basin
        basin = self._manager.adopt(*by_gates(question, separate(question, steps)))
        self._known += (staying, basin), (-staying, ~basin)
        return basin


def exact_count(question: Question, fixed_order: bool = False) -> Iterator[Evidence]:
    size = question.system.count(*basin_bdd(question, fixed_order), question.start)
    yield Evidence(size, question.space - size)
