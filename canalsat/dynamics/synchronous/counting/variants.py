"""The basins of many like questions: the mutants of one network, or its attractors.

An order of the variables that suits one suits the rest. In it, plain preimages need no sifting and
no SAT, and are often ten times quicker than a count from nothing.
"""

from contextlib import suppress

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.synchronous.counting.preimages import by_preimages
from canalsat.dynamics.synchronous.recurrence import countable
from canalsat.engines.effort import TooHardError, effort_limit


class VariantCounter:
    """Gives the size of a basin, or None if it is not quick. It stops trying where few are."""

    def __init__(self) -> None:
        self._order: tuple[str, ...] = ()
        self._learning, self._credit = True, 0

    def __call__(self, question: Question) -> int | None:
        question, found = countable(question), None
        if self._credit < 0 or question.goal.sometimes:
            return None
        seconds = tuning.LEARNING_SECONDS if self._learning else tuning.VARIANT_SECONDS
        with suppress(TooHardError), effort_limit(seconds):
            found = by_preimages(question, tuning.VARIANT_NODES, self._learning, order=self._order)
        self._credit += 1 if found else -tuning.VARIANTS_FOR_A_MISS
        if not found:
            return None
        manager, basin = found
        if self._learning:
            manager.reorder()
            self._order, self._learning = manager.order, len(basin) < tuning.TELLING_NODES
        return question.system.count(manager, basin, question.start)
