"""The variables of a ZDD of minimal configurations: a Boolean node, or one range of levels.

A prime over the bits of a multi-valued node need not be a widest box, since `X>=1` holds `X>=2`
though neither cube holds the other. So each range is a variable of its own, which a cube has on or
not at all, and the recursion for primes takes a node at a time. Sizes then count nodes.
"""

from collections.abc import Iterable
from functools import partial
from typing import cast

from canalsat.engines.bdd import Bdd, Manager, cofactors
from canalsat.engines.cubes import EMPTY, UNIT, Cubes, Family
from canalsat.network.levels.coding import Coding, State, between, common, ends
from canalsat.network.model import Pattern


def enputs_of(node: str, coding: Coding) -> list[State]:
    """Each state or range of levels that says something about a node."""
    top = coding.top(node)
    ranges = ((low, high) for low in range(top + 1) for high in range(low, top + 1))
    return [between(low, high) for low, high in ranges if high - low < top]


class Enputs:
    """The variables for the nodes of some bits, in order. `bits` keeps each node's together."""

    def __init__(self, coding: Coding, bits: Iterable[str]) -> None:
        self._coding = coding
        self.nodes = coding.nodes_of(bits)
        self.bits = coding.all_bits(self.nodes)
        self._ranges: dict[str, tuple[str, State]] = {}
        variables: dict[str, None] = {}
        for node in self.nodes:
            for state in enputs_of(node, coding):
                name, _ = self.literal(node, state)
                variables[name] = None
                if node in coding.levels:
                    self._ranges[name] = node, state
        self.cubes = Cubes(list(variables))

    def literal(self, node: str, state: State) -> tuple[str, int]:
        """The variable of an enput, and its value in a cube that has it."""
        return (f"{node}={state}", 1) if node in self._coding.levels else (node, ends(state).low)

    def cube(self, bits: Pattern) -> Pattern:
        return dict(self.literal(*enput) for enput in self._coding.decode(bits).items())

    def box(self, cube: Pattern) -> Pattern:
        if not self._ranges:
            return cube
        return cast(Pattern, dict(self._ranges.get(name, (name, on)) for name, on in cube.items()))

    def allowed(self, bits: Pattern) -> Pattern:
        """The values that the variables of a cube must have for it to agree with a pattern."""
        box = self._coding.decode(bits)
        ranges = self._ranges.items()
        apart = [name for name, (n, state) in ranges if common(box.get(n, state), state) is None]
        return {**bits, **dict.fromkeys(apart, 0)}

    def condition(self, manager: Manager, name: str) -> Bdd:
        """The states in which a variable is on."""
        if name not in self._ranges:
            return manager.var(name)
        return manager.cube(self._coding.encode(dict([self._ranges[name]])))

    def widest(self, manager: Manager, states: Bdd) -> Family:
        """Every widest box inside a set. The manager's variables must be `bits`, in order."""
        if not self._ranges:
            return self.cubes.primes(manager, states)
        with manager.fixed_order():
            return self._widest(states, {manager.false: EMPTY, manager.true: UNIT})

    def _widest(self, states: Bdd, known: dict[Bdd, Family]) -> Family:
        if states not in known:
            cubes, node = self.cubes, self._coding.node_of(self.bits[states.level])
            parts = list(map(partial(self._given, states), self._coding.choices(node)))
            inside: dict[tuple[int, int], Family] = {}
            for low, throughout in enumerate(parts):
                for high in range(low, len(parts)):
                    throughout &= parts[high]
                    inside[low, high] = self._widest(throughout, known)
            family = inside[0, len(parts) - 1]
            for state in enputs_of(node, self._coding):
                low, high = ends(state)
                own = inside[low, high]
                for wider in (low - 1, high), (low, high + 1):
                    own = cubes.difference(own, inside.get(wider, EMPTY))
                name, value = self.literal(node, state)
                sides = (EMPTY, own) if value else (own, EMPTY)
                family = cubes.union(family, cubes.make(cubes.level[name], *sides, EMPTY))
            known[states] = family
        return known[states]

    def _given(self, states: Bdd, code: Pattern) -> Bdd:
        """A set with the level of its first node put in."""
        while states.level < len(self.bits) and (bit := self.bits[states.level]) in code:
            states = cofactors(states)[code[bit]]
        return states
