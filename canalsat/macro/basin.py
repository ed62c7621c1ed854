"""`basin`: how many states converge to a target, exactly or between proved bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from canalsat.engines.budget import Budget, Memory, run
from canalsat.formats.loading import ModelLike, prepare
from canalsat.macro.preimages import basin_bdd
from canalsat.macro.query import Query
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike
from canalsat.network.result import Analysis
from canalsat.network.targets import TargetLike


@dataclass(frozen=True, kw_only=True)
class Basin(Analysis):
    """The result of `basin`: of the `space` completions of `start`, `lower` to `upper` converge."""

    command = "basin"
    target: str
    start: Pattern
    within: int | None
    lower: int
    upper: int
    space: int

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


def basin(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    within: int | None = None,
    hold: PatternLike = None,
    no_default_holds: bool = False,
    timeout: float | None = 60,
    max_memory: Memory = None,
    seed: int = 0,
) -> Basin:
    """Count the completions of `from_` that end inside the target and stay there.

    >>> basin("spn", "wild-type").size
    6586454929408
    """
    budget = Budget.of(timeout, max_memory)
    query = Query.of(prepare(model, hold, no_default_holds), to, from_, within)
    (lower, upper), stopped = run(partial(_count, query), budget, (0, query.space))
    return Basin(
        network=query.network,
        target=query.target.text,
        start=query.start,
        within=within,
        lower=lower,
        upper=upper,
        space=query.space,
        stopped=None if lower == upper else stopped,
    )


def _count(query: Query) -> Iterator[tuple[int, int]]:
    target = query.target.condition(query.network)
    manager, states = basin_bdd(query.network.updates, target, query.start, query.within)
    count = manager.count(states, len(query.network.free) - len(query.start))
    yield count, count
