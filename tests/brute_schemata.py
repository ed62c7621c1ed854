"""Schemata and their measures, straight from the definitions. A cube is a tuple of 0, 1, None."""

from fractions import Fraction
from functools import cache
from itertools import permutations, product


@cache
def partitions(k):
    if not k:
        return [()]
    return [
        (*blocks[:i], (*(*blocks, ())[i], k - 1), *blocks[i + 1 :])
        for blocks in partitions(k - 1)
        for i in range(len(blocks) + 1)
    ]


def orbit(cube, blocks):
    found = set()
    for choice in product(*({*permutations(cube[i] for i in block)} for block in blocks)):
        image = list(cube)
        for block, symbols in zip(blocks, choice, strict=True):
            for i, symbol in zip(block, symbols, strict=True):
                image[i] = symbol
        found.add(tuple(image))
    return frozenset(found)


def schemata(primes):
    """Each two-symbol schema, as its set of primes, with its number of marks."""
    found = {}
    for blocks in partitions(len(next(iter(primes), ()))):
        groups = [block for block in blocks if len(block) > 1]
        left = {p for p in primes if all(len({p[i] for i in group}) > 1 for group in groups)}
        while left:
            images = orbit(left.pop(), groups)
            left -= images
            if images <= primes:
                found[images] = sum(map(len, groups))
    return {s: marks for s, marks in found.items() if not any(s < other for other in found)}


def completions(cube):
    return product(*((0, 1) if symbol is None else (symbol,) for symbol in cube))


def bounds(values):
    """The mean least and greatest value over covered rows, given a value for sets of primes."""
    rows = {}
    for primes, value in values.items():
        for cube in primes:
            for row in completions(cube):
                rows.setdefault(row, []).append(value)
    return [Fraction(sum(map(pick, rows.values())), len(rows) or 1) for pick in (min, max)]


def as_pattern(names, cube):
    return {name: symbol for name, symbol in zip(names, cube, strict=True) if symbol is not None}


def expanded(names, schema):
    return frozenset(tuple(map(prime.get, names)) for prime in schema.primes())
