"""What is asked of a search for attractors, and what it has found, under any update."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from canalsat.dynamics.fates import Attractor


@dataclass(frozen=True)
class Wanted:
    """List up to `limit` attractors, perhaps with `basins`, within so many bytes of `memory`.

    With `fixed_points`, no other attractor is sought.
    """

    limit: int
    basins: bool
    seed: int
    memory: int
    fixed_points: bool = False


@dataclass(frozen=True)
class Census:
    """`periods` counts the attractors of each period, and `aperiodic` the others by their size.

    A size of None is one not measured yet. `largest`: none left out has a larger basin.
    """

    complete: bool = False
    periods: Mapping[int, int] = field(default_factory=dict)
    attractors: tuple[Attractor, ...] = ()
    largest: bool = False
    aperiodic: Mapping[int | None, int] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return sum(self.periods.values()) + sum(self.aperiodic.values())
