"""Basins counted for each environment, without going through the environments.

The basins are split on one input at a time, and only on those that still matter to them. Parts
that come out the same are split once. What is left when no input matters is counted, and the
environments with equal counts form one class, held as a BDD over the inputs.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TypeAlias

from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.cubes import Cubes
from canalsat.network.model import Pattern

Counts: TypeAlias = tuple[int, ...]
"""The size of each basin within one environment."""


class Classes:
    """The environments of the inputs `by`, in classes within which all basins keep their size."""

    def __init__(
        self, manager: Manager, basins: Sequence[Bdd], by: Sequence[str], variables: int
    ) -> None:
        self._source, self._others = manager, variables - len(by)
        self._order = [name for name in manager.order if name in by]
        self._inputs = Manager(self._order, reorder=False, small=True)
        self._cubes = Cubes(self._order)
        self._known: dict[tuple[Bdd, ...], Mapping[Counts, Bdd]] = {}
        self._sizes: dict[Bdd, int] = {}
        with manager.fixed_order():
            self._members = self._split(tuple(basins), 0)
        self._known.clear()
        self._sizes.clear()

    def __iter__(self) -> Iterator[Counts]:
        return iter(self._members)

    def _split(self, basins: tuple[Bdd, ...], first: int) -> Mapping[Counts, Bdd]:
        if basins in self._known:
            return self._known[basins]
        progress.report(f"BDD: sorting the environments, {len(self._known):,} parts")
        for place, name in enumerate(self._order[first:], first + 1):
            off, on = (tuple(self._source.restrict(b, {name: s}) for b in basins) for s in (0, 1))
            if off != on:
                members: dict[Counts, Bdd] = defaultdict(lambda: self._inputs.false)
                for state, part in enumerate((off, on)):
                    side = self._inputs.cube({name: state})
                    for counts, inputs in self._split(part, place).items():
                        members[counts] |= side & inputs
                return self._known.setdefault(basins, dict(members))
        return self._known.setdefault(basins, {tuple(map(self._size, basins)): self._inputs.true})

    def _size(self, basin: Bdd) -> int:
        if basin not in self._sizes:
            self._sizes[basin] = self._source.count(basin, self._others)
        return self._sizes[basin]

    def parts(self, counts: Counts) -> Iterator[Pattern]:
        """One class as patterns that do not overlap, the widest first."""
        left = self._members[counts]
        while left != self._inputs.false:
            yield (widest := next(self._by_size(self._cubes.primes(self._inputs, left))))
            left &= ~self._inputs.cube(widest)

    def causes(self, classes: Sequence[Counts], limit: int) -> tuple[tuple[Pattern, ...], int]:
        """The shortest of the minimal patterns that lie within some classes, and their number."""
        union = self._inputs.false
        for counts in classes:
            union |= self._members[counts]
        primes = self._cubes.primes(self._inputs, union)
        return tuple(islice(self._by_size(primes), limit)), self._cubes.count(primes)

    def _by_size(self, family: int) -> Iterator[Pattern]:
        for size in sorted(self._cubes.sizes(family)):
            yield from self._cubes.cubes(self._cubes.of_size(family, size))
