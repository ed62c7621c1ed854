"""Two-symbol schemata: literal enputs, and groups of inputs that may switch places."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from math import comb, prod

from canalsat.network.errors import InputError
from canalsat.network.model import Pattern


def arrangements(places: int, off: int, on: int) -> int:
    """In how many ways `off` and `on` of the places can be so, the others being wildcards."""
    return comb(places, off) * comb(places - off, on)


@dataclass(frozen=True, slots=True)
class Group:
    """A group-invariant enput: at least `off` of the nodes are off, and at least `on` are on."""

    nodes: tuple[str, ...]
    off: int
    on: int

    def primes(self) -> Iterator[dict[str, int]]:
        for off in combinations(self.nodes, self.off):
            for on in combinations([node for node in self.nodes if node not in off], self.on):
                yield dict.fromkeys(off, 0) | dict.fromkeys(on, 1)


@dataclass(frozen=True, slots=True)
class Schema:
    """A condition that stands for one prime, or for all its permutations within `groups`."""

    literals: Pattern
    groups: tuple[Group, ...] = ()

    @property
    def size(self) -> int:
        """How many primes it stands for."""
        return prod(arrangements(len(group.nodes), group.off, group.on) for group in self.groups)

    @property
    def enputs(self) -> int:
        """How many states each of its primes gives."""
        return len(self.literals) + sum(group.off + group.on for group in self.groups)

    @property
    def marks(self) -> int:
        """How many inputs carry a position-free mark."""
        return sum(len(group.nodes) for group in self.groups)

    def primes(self) -> Iterator[dict[str, int]]:
        """The wildcard schemata that it stands for."""
        for parts in product(*(group.primes() for group in self.groups)):
            yield {node: state for part in (self.literals, *parts) for node, state in part.items()}

    def as_pattern(self) -> Pattern:
        if self.groups:
            raise InputError(
                "A two-symbol schema stands for several patterns. Give one of its `primes()`."
            )
        return self.literals

    def renamed(self, names: Mapping[str, str]) -> "Schema":
        return Schema(
            {names[node]: state for node, state in self.literals.items()},
            tuple(Group(tuple(names[n] for n in g.nodes), g.off, g.on) for g in self.groups),
        )
