"""What is asked of a search for attractors, and what it has found, under any update."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from canalsat.dynamics.fates import Attractor


@dataclass(frozen=True)
class Wanted:
    """List up to `limit` attractors, perhaps with `basins`, within so many bytes of `memory`."""

    limit: int
    basins: bool
    seed: int
    memory: int


@dataclass(frozen=True)
class Census:
    """`periods` counts the attractors of each size. `largest`: none left out has a larger basin."""

    complete: bool = False
    periods: Mapping[int, int] = field(default_factory=dict)
    attractors: tuple[Attractor, ...] = ()
    largest: bool = False
