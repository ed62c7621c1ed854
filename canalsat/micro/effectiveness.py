"""Edge effectiveness: over all rows, the mean share of a row's primes that use an input.

It divides by each row's own number of primes, so a few sets of rows are not enough, as they are for
the bounds. A row's primes are the paths through the ZDD that agree with it. The first half of a row
counts paths down to a cut, the second half counts them up to it, and their dot product is the
number of primes. Half rows with proportional counts merge, so only a few thousand meet at the cut;
going down alone left hundreds of thousands on published rules.

Every row is accounted for, but in floating point: the exact fractions run to hundreds of digits.
"""

from collections import defaultdict
from math import gcd
from typing import TypeAlias

from canalsat.engines.cubes import UNIT, Cubes, Family

Paths: TypeAlias = tuple[tuple[Family, int], ...]
"""How many paths agree with a half row, for each family of the cut, over a common divisor."""
Arc: TypeAlias = tuple[Family, Family, bool]
"""A way across a level, and whether by a literal."""
Shares: TypeAlias = dict[Paths, dict[Family, float]]
"""For each half row, the mean share of the whole row's primes held by one path to each family."""

_PAIRS_AT_ONCE = 2**18


def effectiveness(cubes: Cubes, family: Family) -> list[float]:
    """For each variable, the mean of those shares over all rows, with 0 for a row not covered."""
    if family <= UNIT:
        return [0.0] * len(cubes.order)
    levels, cut = [], {family}
    for level in range(len(cubes.order)):
        splits = [(part, cubes.split(part, level)) for part in cut]
        wild = [(part, rest[2], False) for part, rest in splits if rest[2]]
        levels.append(
            [wild + [(p, rest[s], True) for p, rest in splits if rest[s]] for s in (0, 1)]
        )
        cut = {end for arcs in levels[-1] for _, end, _ in arcs}
    top, bottom = _Half(family), _Half(UNIT)
    while levels:
        if len(top.rows) <= len(bottom.rows):
            top.extend(levels.pop(0))
        else:
            bottom.extend([[(b, a, literal) for a, b, literal in arcs] for arcs in levels.pop()])
    above, below = _meet(top.rows, bottom.rows)
    return top.used(above)[::-1] + bottom.used(below)


class _Half:
    """The rows over the levels between one end of the ZDD and the cut."""

    def __init__(self, end: Family) -> None:
        self.rows: dict[Paths, float] = {((end, 1),): 1.0}
        """The share of half rows that have each count of paths."""
        self._levels: list[
            tuple[dict[Paths, float], list[list[Arc]], list[tuple[Paths, int, Paths, int]]]
        ] = []

    def extend(self, arcs: list[list[Arc]]) -> None:
        """Take in one more level, given its arcs for the input being off and on."""
        before, self.rows = self.rows, defaultdict(float)
        moves = []
        for paths, share in before.items():
            counts = dict(paths)
            for state in (0, 1):
                reached: dict[Family, int] = {}
                for start, end, _ in arcs[state]:
                    if start in counts:
                        reached[end] = reached.get(end, 0) + counts[start]
                if reached:
                    divisor = gcd(*reached.values())
                    after = tuple(sorted([(end, n // divisor) for end, n in reached.items()]))
                    self.rows[after] += share / 2
                    moves.append((paths, state, after, divisor))
        self._levels.append((before, arcs, moves))

    def used(self, shares: Shares) -> list[float]:
        """The effectiveness of each level, from the cut outwards."""
        sums = []
        for rows, arcs, moves in reversed(self._levels):
            later, shares = shares, {paths: dict.fromkeys(dict(paths), 0.0) for paths in rows}
            total = 0.0
            for paths, state, after, divisor in moves:
                here, there, counts = shares[paths], later[after], dict(paths)
                for start, end, literal in arcs[state]:
                    if start in here:
                        share = there[end] / (2 * divisor)
                        here[start] += share
                        if literal:
                            total += rows[paths] * counts[start] * share
            sums.append(total)
        return sums


def _meet(top: dict[Paths, float], bottom: dict[Paths, float]) -> tuple[Shares, Shares]:
    import numpy as np

    cut = sorted({part for paths in (*top, *bottom) for part, _ in paths})
    upper, lower = (
        np.array([[counts.get(part, 0) for part in cut] for counts in map(dict, half)], float)
        for half in (top, bottom)
    )
    upper_weighted = upper * np.array([*top.values()])[:, None]
    lower_weighted = lower * np.array([*bottom.values()])[:, None]
    above, below = np.zeros_like(upper), np.zeros_like(lower)
    step = max(32, _PAIRS_AT_ONCE // len(lower))
    for start in range(0, len(upper), step):
        block = slice(start, start + step)
        primes = upper[block] @ lower.T
        share = np.reciprocal(primes, out=primes, where=primes > 0)
        above[block] = share @ lower_weighted
        below += share.T @ upper_weighted[block]
    first, second = (
        {paths: dict(zip(cut, row, strict=True)) for paths, row in zip(half, rows, strict=True)}
        for half, rows in ((top, above.tolist()), (bottom, below.tolist()))
    )
    return first, second
