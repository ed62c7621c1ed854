"""The search for groups of inputs that may switch places.

A partition of the inputs is *valid* for a prime if all its permutations within the blocks are
primes. Splitting a block keeps it valid, so the schemata through a prime are its maximal valid
partitions, and they are found as maximal cliques are (Bron & Kerbosch 1973): join two blocks, or
bar them from ever joining. Only inputs that can swap on their own are tried, and a branch ends as
soon as joining all that is left is valid, which for most primes is at once.

Swaps that lower a prime's tally are barred from the start, so a schema is found at its least
prime only.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from canalsat.micro.schema import arrangements
from canalsat.micro.tallies import Layout, Positions, Tally, members

Groups: TypeAlias = tuple[Positions, ...]
Placings: TypeAlias = dict[tuple[int, int, int], list[Tally]]


def joined(groups: Groups, links: Iterable[Positions]) -> Groups:
    """The groups after the inputs of each link are put together."""
    blocks = list(groups)
    for link in links:
        apart = []
        for block in blocks:
            if block & link:
                link |= block
            else:
                apart.append(block)
        apart.append(link)
        blocks = apart
    return tuple(blocks)


class Search:
    """The schemata whose least prime is `start`, among the `total` primes of `family`."""

    def __init__(
        self, layout: Layout, family: frozenset[Tally], total: int, start: Tally, placings: Placings
    ) -> None:
        self._layout = layout
        self._family = family
        self._total = total
        self._start = start
        self._placings = placings
        self.off, self.on = layout.prime(start)
        self._partners: dict[int, Positions] = {}
        self._shifts: dict[Positions, list[int] | None] = {}

    def schemata(self, pairs: Iterable[tuple[int, int]]) -> Iterator[tuple[Groups, list[Tally]]]:
        """The groups and the tallies of each. `pairs` must hold all inputs that can swap."""
        layout, partners = self._layout, self._partners
        off, on, one = self.off, self.on, 1 << layout.half
        allowed: list[Positions] = []
        barred: list[Positions] = []
        for i, j in pairs:
            gap = (off >> i & 1) - (off >> j & 1) + one * ((on >> i & 1) - (on >> j & 1))
            if gap:
                shifts, class_of = layout.shifts, layout.class_of
                shift = (gap << shifts[class_of[j]]) - (gap << shifts[class_of[i]])
                if self._start + shift in self._family:
                    (barred if shift < 0 else allowed).append(1 << i | 1 << j)
                    partners[i] = partners.get(i, 0) | 1 << j
                    partners[j] = partners.get(j, 0) | 1 << i
        return self._grow((), allowed, barred)

    def _grow(
        self, groups: Groups, allowed: list[Positions], barred: list[Positions]
    ) -> Iterator[tuple[Groups, list[Tally]]]:
        """Each link in `allowed` and `barred` is a valid addition to `groups` on its own."""
        while True:
            top = joined(groups, allowed) if allowed else groups
            if not allowed and barred:
                return
            if (orbit := self._orbit(top)) is not None:
                if not any(self._orbit(joined(top, (link,))) for link in barred):
                    yield top, orbit
                return
            link = self._contested(groups, allowed)
            allowed = [other for other in allowed if other != link]
            larger = joined(groups, (link,))
            still_barred = self._addable(larger, barred)
            still_allowed = self._addable(larger, allowed, still_barred)
            yield from self._grow(larger, still_allowed, still_barred)
            barred = [*barred, link]

    def _contested(self, groups: Groups, links: list[Positions]) -> Positions:
        """A link that conflicts with those before it. Branching on a harmless one is wasted."""
        for link in links:
            if not any(link & group == link for group in groups):
                groups = joined(groups, (link,))
                if not self._orbit(groups):
                    break
        return link

    def _addable(
        self, groups: Groups, links: list[Positions], taken: Iterable[Positions] = ()
    ) -> list[Positions]:
        """The valid additions to `groups`, each widened to the group that it would make."""
        seen = {*groups, *taken}
        found = []
        for link in links:
            larger = joined(groups, (link,))
            if larger[-1] not in seen:
                seen.add(larger[-1])
                if self._orbit(larger):
                    found.append(larger[-1])
        return found

    def _orbit(self, groups: Groups) -> list[Tally] | None:
        """The tallies of all permutations within the groups, or None unless all are primes."""
        orbit = [self._start]
        for group in reversed(groups):
            if group not in self._shifts:
                self._shifts[group] = self._shifts_within(group)
            shifts = self._shifts[group]
            if shifts is None:
                return None
            more = [tally + shift for tally in orbit for shift in shifts]
            if not self._family.issuperset(more):
                return None
            orbit += more
        return orbit

    def _shifts_within(self, group: Positions) -> list[int] | None:
        """What permuting one group can add to the tally, or None if that leaves the family."""
        off, on = self.off & group, self.on & group
        for position in members(group):
            alike = off if off >> position & 1 else on if on >> position & 1 else ~(off | on)
            if group & ~alike & ~self._partners[position]:
                return None
        zeros, ones = off.bit_count(), on.bit_count()
        if arrangements(group.bit_count(), zeros, ones) > self._total:
            return None
        own = self._layout.tally(off, on)
        placings = self._layout.placings(group, zeros, ones, self._placings)
        shifts = [placing - own for placing in placings if placing != own]
        return shifts if self._family.issuperset([self._start + s for s in shifts]) else None
