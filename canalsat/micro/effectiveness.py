"""Edge effectiveness: over all rows, the mean share of a row's primes that use an input.

It divides by each row's number of primes, so a few sets of rows are not enough, as they are for
the bounds. Rows are instead merged, one input at a time, whenever the primes that they leave open
are the same, up to a common multiple.
"""

from collections import Counter
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias

from canalsat.engines.cubes import UNIT, Cubes, Family

Open: TypeAlias = tuple[tuple[Family, int], ...]
"""What is left of the primes that agree with a row so far, and how many leave each family."""


def effectiveness(cubes: Cubes, family: Family) -> list[Fraction]:
    """For each variable, the sum of those shares over the covered rows, divided by all rows."""
    layers: list[list[tuple[Open, int, list[tuple[int, Open, int]]]]] = []
    reached: dict[Open, int] = {((family, 1),): 1} if family else {}
    for level in range(len(cubes.order)):
        layers.append([(now, rows, _after(cubes, now, level)) for now, rows in reached.items()])
        reached = Counter()
        for _, rows, branches in layers[-1]:
            for _, after, _ in branches:
                reached[after] += rows

    # Going back up: shares[now][part] / scale sums, over the rest of the row, the share of its
    # primes that one copy of `part` holds.
    shares = {now: {UNIT: 1} for now in reached}
    scale = 1
    sums = []
    while layers:
        layer = layers.pop()
        common = lcm(*{divisor for _, _, branches in layer for _, _, divisor in branches})
        scale *= common
        below, shares, used = shares, {}, 0
        for now, rows, branches in layer:
            here = shares[now] = {part: 0 for part, _ in now}
            for state, after, divisor in branches:
                later, factor = below[after], common // divisor
                for part, copies in now:
                    parts = cubes.split(part, len(layers))
                    literal = later.get(parts[state], 0) * factor
                    here[part] += literal + later.get(parts[2], 0) * factor
                    used += rows * copies * literal
        sums.append(Fraction(used, scale << len(cubes.order)))
    return sums[::-1]


def _after(cubes: Cubes, now: Open, level: int) -> list[tuple[int, Open, int]]:
    """For each state of the next input that leaves a prime: what is open, and its common factor."""
    branches = []
    for state in (0, 1):
        left: dict[Family, int] = {}
        for part, copies in now:
            parts = cubes.split(part, level)
            for rest in (parts[state], parts[2]):
                if rest:
                    left[rest] = left.get(rest, 0) + copies
        if left:
            divisor = gcd(*left.values())
            after = tuple(sorted([(rest, copies // divisor) for rest, copies in left.items()]))
            branches.append((state, after, divisor))
    return branches
