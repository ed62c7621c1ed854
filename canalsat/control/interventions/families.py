"""Many sets of holds in few lines: sets that differ in one member are told together."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from math import prod
from typing import TypeAlias

from canalsat.network.model import Pattern

Hold: TypeAlias = tuple[str, int]
Family: TypeAlias = tuple[tuple[Hold, ...], ...]
"""It stands for every set that takes one hold from each of its parts."""


def families(sets: Iterable[Pattern]) -> list[Family]:
    """Each set is in just one family. Those with the fewest holds, then most sets, come first."""
    found: list[Family] = [tuple((hold,) for hold in sorted(each.items())) for each in sets]
    while len(fewer := _merged(found)) < len(found):
        found = fewer
    ordered = (tuple(sorted(family, key=len)) for family in found)
    return sorted(ordered, key=lambda family: (len(family), -members(family), family))


def members(family: Family) -> int:
    return prod(map(len, family))


def _merged(apart: list[Family]) -> list[Family]:
    """Join families that share all parts but one, the most at a time first."""
    sharing: dict[Family, dict[Family, tuple[Hold, ...]]] = defaultdict(dict)
    for family in apart:
        for place, part in enumerate(family):
            sharing[family[:place] + family[place + 1 :]][family] = part
    left, joined = dict.fromkeys(apart), []
    queue = [(-len(group), rest) for rest, group in sharing.items() if len(group) > 1]
    heapify(queue)
    while queue:
        promised, rest = heappop(queue)
        group = {family: part for family, part in sharing[rest].items() if family in left}
        if len(group) == -promised:
            union = tuple(sorted(hold for part in group.values() for hold in part))
            joined.append(tuple(sorted((*rest, union))))
            for family in group:
                del left[family]
        elif len(group) > 1:
            heappush(queue, (-len(group), rest))
    return [*joined, *left]
