"""Redundancy and symmetry, averaged over the states that a family of primes covers.

The states covered by the primes that have some number of wildcards, or of marks, form one set, so
an average is a sum of a few counts and needs no table. Over a rule's rows these are k_r and k_s;
over a basin, n_r and n_s.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeVar

from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.cubes import Cubes, Family
from canalsat.micro.symmetry import Symmetry
from canalsat.micro.tallies import Tally

States = TypeVar("States", int, Bdd)
"""A set of states: a truth table's bits, or a BDD."""


@dataclass(frozen=True, slots=True)
class Bounds:
    """An average of each state's least and greatest value. Both are exact."""

    lower: Fraction
    upper: Fraction

    def taken_from(self, total: int) -> "Bounds":
        """The bounds of `total` minus this measure: k_e from k_r, or n_e from n_r."""
        return Bounds(total - self.upper, total - self.lower)


def average(
    layers: Mapping[int, States], count: Callable[[States], int], greatest: bool
) -> Fraction:
    """The mean, over the states in any layer, of the greatest or least key whose layer has them."""
    total = counted = 0
    covered: States | None = None
    for value in sorted(layers, reverse=greatest):
        covered = layers[value] if covered is None else covered | layers[value]
        before, counted = counted, count(covered)
        total += value * (counted - before)
    return Fraction(total, counted or 1)


def redundancy(
    cubes: Cubes,
    families: Iterable[Family],
    inputs: int,
    cover: Callable[[Family], Bdd],
    count: Callable[[Bdd], int],
) -> Bounds:
    """The mean number of wildcards out of `inputs`, over the states that the families cover."""
    layers: dict[int, Bdd] = {}
    for family in families:
        for size in cubes.sizes(family):
            states = cover(cubes.of_size(family, size))
            layers[inputs - size] = states | layers.get(inputs - size, states)
    return Bounds(average(layers, count, False), average(layers, count, True))


def input_symmetry(manager: Manager, symmetries: Iterable[Symmetry]) -> Bounds:
    """The mean number of position-free marks, over the states that the schemata cover."""
    fewest: dict[int, Bdd] = defaultdict(lambda: manager.false)
    most: dict[int, Bdd] = defaultdict(lambda: manager.false)
    variables = 0
    for symmetry in symmetries:
        variables = len(symmetry.names)
        covers = _Covers(manager, symmetry)
        for bound, layers in enumerate((fewest, most)):
            by_marks = defaultdict(list)
            for tally, marks in symmetry.marks.items():
                by_marks[marks[bound]].append(tally)
            for value, family in by_marks.items():
                layers[value] |= covers.of(frozenset(family))
    count = partial(manager.count, variables=variables)
    return Bounds(average(fewest, count, False), average(most, count, True))


class _Covers:
    """The states that sets of tallies cover, built class by class."""

    def __init__(self, manager: Manager, symmetry: Symmetry) -> None:
        self._manager = manager
        self._names = symmetry.names
        self._layout = symmetry.layout
        self._known = {frozenset([0]): manager.true}
        self._quorums: dict[tuple[int, int, int, int], Bdd] = {}

    def of(self, family: frozenset[Tally], c: int = 0) -> Bdd:
        """The tallies must have nothing in the classes before `c`."""
        cover = self._known.get(family)
        if cover is None:
            bits = self._layout.bits(1 << c)
            cover = self._manager.false
            for head in {tally & bits for tally in family}:
                rest = frozenset([tally - head for tally in family if tally & bits == head])
                part = self.of(rest, c + 1)
                for state, least in enumerate(self._layout.counts(head, c)):
                    if least:
                        part &= self._at_least(c, state, least)
                cover |= part
            self._known[family] = cover
        return cover

    def _at_least(self, c: int, state: int, least: int, skipped: int = 0) -> Bdd:
        """The states in which `least` of a class's inputs after the first few are in `state`."""
        manager, inputs = self._manager, self._layout.classes[c]
        if not 0 < least <= len(inputs) - skipped:
            return manager.false if least else manager.true
        key = c, state, least, skipped
        if key not in self._quorums:
            self._quorums[key] = manager.choose(
                manager.cube({self._names[inputs[skipped]]: state}),
                self._at_least(c, state, least - 1, skipped + 1),
                self._at_least(c, state, least, skipped + 1),
            )
        return self._quorums[key]
