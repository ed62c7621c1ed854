"""`traps`: the minimal trap spaces, which hold attractors under every update."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Unpack

from canalsat.dynamics.core.listing import list_then_count, only_total_left
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import count_minimal_trap_spaces, minimal_trap_spaces
from canalsat.dynamics.naming import name_of, naming_patterns
from canalsat.engines import progress
from canalsat.engines.options import Options, Setting, analysis
from canalsat.engines.racing import improved
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InputError
from canalsat.network.model import Pattern
from canalsat.network.result import Analysis


@dataclass(frozen=True, kw_only=True)
class Traps(Analysis):
    """The result of `traps`: there are `count` minimal trap spaces, or unless `complete` more.

    `traps` lists some, those that leave fewest nodes open first, and `names` has for each the
    stored pattern that holds throughout it.
    """

    command = "traps"
    _headline = ("count", "complete")
    complete: bool = False
    count: int = 0
    traps: tuple[Pattern, ...] = ()
    names: tuple[str | None, ...] = field(default=(), repr=False)


@analysis()
def traps(model: ModelLike, *, limit: int = 100, **options: Unpack[Options]) -> Traps:
    """Count the smallest partial configurations that no update leaves, and list up to `limit`.

    >>> traps("spn").count
    10
    """
    if limit < 0:
        raise InputError(f"--limit: cannot list {limit} trap spaces. Give 0 or more.")
    setting = Setting.of(model, options)
    network = setting.network
    found = improved(Traps(network=network), partial(_search, limit), setting.budget)
    patterns = naming_patterns(network)
    listed = sorted(found.traps, key=lambda t: (-len(t), [t.get(n, 2) for n in network.free]))
    names = tuple(name_of([trap], patterns) for trap in listed)
    return replace(found, traps=tuple(listed), names=names)


def _search(limit: int, result: Traps) -> Iterator[Traps]:
    system = System.of(result.network)
    found: Iterator[Pattern] = minimal_trap_spaces(system)
    listings = list_then_count(found, limit, lambda: [count_minimal_trap_spaces(system)])
    for complete, count, listed in listings:
        notice = only_total_left(limit) * (0 < limit <= count and not complete)
        progress.report(f"SAT: {count:,} minimal trap spaces so far", notice=notice)
        yield replace(result, complete=complete, count=count, traps=listed)
