"""`basin`: how many states converge to a target, exactly or between proved bounds."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Unpack

from canalsat.dynamics.estimates import Estimate, Evidence
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.basin_bdd import basin_size
from canalsat.dynamics.synchronous.bounds import BOUNDING_JOBS
from canalsat.engines import progress
from canalsat.engines.bdd import HAS_CUDD
from canalsat.engines.budget import Budget, stream
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InternalError, OutOfBudgetError
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike
from canalsat.network.result import SYNCHRONOUS, DynamicAnalysis
from canalsat.network.targets import TargetLike

_HEAD_START_SECONDS = 1.0
_NICENESS = 10


@dataclass(frozen=True, kw_only=True)
class Basin(DynamicAnalysis):
    """The result of `basin`: of the `space` completions of `start`, `lower` to `upper` converge.

    Where those bounds differ, `estimate` has the share among random states, if any were drawn.
    """

    command = "basin"
    _headline = ("exact", "lower", "upper", "space", "target")
    target: str
    start: Pattern
    within: int | None
    lower: int
    upper: int
    space: int
    estimate: Estimate | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def size(self) -> int | None:
        """The number of converging states, or None if only bounds were proved."""
        return self.lower if self.exact else None

    @property
    def share(self) -> Fraction | None:
        return Fraction(self.lower, self.space) if self.exact else None


@analysis(timeout=60)
def basin(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    within: int | None = None,
    **options: Unpack[DynamicOptions],
) -> Basin:
    """Count the completions of `from_` that end inside the target and stay there.

    >>> basin("spn", "wild-type").size
    6586454929408
    """
    setting = Setting.of(model, options, [SYNCHRONOUS])
    return count_basin(Query.of(setting.network, to, from_, within), setting.budget, setting.seed)


def count_basin(query: Query, budget: Budget, seed: int) -> Basin:
    delay = min(_HEAD_START_SECONDS, budget.seconds_left / 10)
    jobs = [partial(_count, query), partial(_bound, query, delay, budget, seed)]
    if not HAS_CUDD:
        jobs.append(partial(_count, query, fixed_order=True))
    known, stopped = Evidence(), None
    try:
        with closing(stream(jobs, budget)) as arriving:
            for evidence in arriving:
                known |= evidence
                if known.converging + known.failing >= query.space:
                    break
    except OutOfBudgetError as error:
        stopped = error.resource
    if known.converging + known.failing > query.space:
        raise InternalError("the bounds of a basin contradict each other")
    return Basin(
        network=query.network,
        target=query.target.text,
        start=query.start,
        within=query.within,
        lower=known.converging,
        upper=query.space - known.failing,
        space=query.space,
        estimate=known.estimate if stopped else None,
        stopped=stopped,
    )


def _count(query: Query, fixed_order: bool = False) -> Iterator[Evidence]:
    target = query.target.condition(query.network)
    size = basin_size(query.network.updates, target, query.start, query.within, fixed_order)
    yield Evidence(size, query.space - size)


def _bound(query: Query, delay: float, budget: Budget, seed: int) -> Iterator[Evidence]:
    """Most counts are over before this wakes. After that it yields its core to any other work."""
    time.sleep(delay)
    if sys.platform != "win32":
        os.nice(_NICENESS)
    # A process each, since one hard SAT call would otherwise hold up the others.
    jobs = [partial(job, query, seed) for job in BOUNDING_JOBS]
    with progress.listening(None), suppress(OutOfBudgetError):
        yield from stream(jobs, budget)
