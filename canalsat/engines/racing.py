"""Running an analysis's jobs under its budget, and keeping whatever they prove in time."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Generic, Self, TypeVar

from canalsat.engines import progress
from canalsat.engines.budget import Budget, Job, stream
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.result import Result

T = TypeVar("T")
R = TypeVar("R", bound=Result)

_NICENESS = 10


@dataclass(frozen=True)
class Shortenable(Budget):
    ends: list[float] = field(default_factory=list)

    @property
    def seconds_left(self) -> float:
        return max(0.0, min([super().seconds_left, *(end - time.monotonic() for end in self.ends)]))


class Race(Generic[T]):
    """The results of some jobs as they come, inside a `with` block that ends them all.

    The `later` jobs begin only if the others are slow. Running out of budget ends the block
    quietly, and `stopped` then says what ran out.
    """

    def __init__(
        self, jobs: Sequence[Job[T]], budget: Budget, later: Sequence[Job[T]] = ()
    ) -> None:
        self._budget = Shortenable(budget.deadline, budget.memory)
        self._results = stream(jobs, self._budget, later)
        self.stopped: Resource | None = None

    def end_within(self, seconds: float) -> None:
        self._budget.ends.append(time.monotonic() + seconds)

    def __iter__(self) -> Iterator[T]:
        return self._results

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        self._results.close()
        self.stopped = error.resource if isinstance(error, OutOfBudgetError) else None
        return self.stopped is not None


def give_way() -> None:
    """From now on, this job yields its processor to any other work."""
    if sys.platform != "win32":
        os.nice(_NICENESS)


def in_background(job: Callable[..., Iterable[T]], *arguments: object) -> Iterator[T]:
    """The same job, which gives way and reports no progress."""
    give_way()
    with progress.listening(None):
        yield from job(*arguments)


def improved(first: R, job: Callable[[R], Iterable[R]], budget: Budget) -> R:
    """The last of the ever fuller versions of a result that a job makes of the `first`."""
    with Race([partial(_changes, first, job)], budget) as race:
        for changes in race:
            first = replace(first, **changes)
    return replace(first, stopped=race.stopped or first.stopped)


def _changes(known: R, job: Callable[[R], Iterable[R]]) -> Iterator[dict[str, Any]]:
    """Only what is new is sent, since a result holds its network and may hold long lists."""
    for result in job(known):
        values = {each.name: getattr(result, each.name) for each in fields(result)}
        yield {name: new for name, new in values.items() if new is not getattr(known, name)}
        known = result
