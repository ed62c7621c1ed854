"""Boolean expressions as flat DAGs of AND gates, with equal subexpressions shared.

Published rules nest ten thousand parentheses deep, so a tree of objects would overflow the stack
when walked, compared or pickled. Here the gates are a tuple in evaluation order, and every walk
is a loop.

A *wire* is an integer: 0 is false, 1 is true, then come two wires for each input and two for
each gate. `wire ^ 1` is the negation of `wire`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias, TypeVar

Wire: TypeAlias = int
FALSE: Wire = 0
TRUE: Wire = 1
_MANY_GATES = 64


class Logic(Protocol):
    """Whatever has `&` and `~`: integers as bit vectors, NumPy arrays, BDDs."""

    def __and__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...


L = TypeVar("L", bound=Logic)


@dataclass(frozen=True, slots=True, repr=False)
class Expression:
    """A Boolean function of `inputs`, which may list names that do not matter to it."""

    inputs: tuple[str, ...]
    gates: tuple[tuple[Wire, ...], ...]
    root: Wire

    def __repr__(self) -> str:
        from canalsat.network.printing import formula

        return formula(self)

    @staticmethod
    def constant(state: int) -> "Expression":
        return Expression((), (), TRUE if state else FALSE)

    @staticmethod
    def identity(name: str) -> "Expression":
        return Expression((name,), (), 2)

    @staticmethod
    def any_of(cubes: Iterable[Mapping[str, int]]) -> "Expression":
        """The expression that is true where at least one of the partial configurations holds."""
        builder = Builder()
        return builder.build(builder.any(builder.cube(cube) for cube in cubes))

    def evaluate(self, values: Iterable[L], false: L) -> L:
        """Apply the function to one value for each input, in any algebra with `&` and `~`."""
        wires = [false, ~false]
        for value in values:
            wires += (value, ~value)
        # Dead intermediate values fill memory as arrays, and as BDDs they slow reordering tenfold.
        last_reader = self._last_readers() if len(self.gates) > _MANY_GATES else None
        for number, gate in enumerate(self.gates):
            value = wires[gate[0]]
            for operand in gate[1:]:
                value = value & wires[operand]
            wires += (value, ~value)
            if last_reader:
                for operand in gate:
                    if last_reader[operand >> 1] == number:
                        wires[operand] = wires[operand ^ 1] = false
        return wires[self.root]

    def _last_readers(self) -> dict[int, int]:
        """For each pair of wires, the last gate to read it. The root is read after them all."""
        gates = enumerate((*self.gates, (self.root,)))
        return {operand >> 1: number for number, gate in gates for operand in gate}

    def __call__(self, state: Mapping[str, int]) -> int:
        """The value, 0 or 1, in a state that gives every input."""
        return self.evaluate((state[name] for name in self.inputs), 0) & 1

    def __invert__(self) -> "Expression":
        return Expression(self.inputs, self.gates, self.root ^ 1)

    def restrict(self, known: Mapping[str, int]) -> "Expression":
        """The function of the other inputs that is left once the `known` states are put in."""
        if not any(name in known for name in self.inputs):
            return self
        builder = Builder()
        wires = [known[name] if name in known else builder.input(name) for name in self.inputs]
        return builder.build(builder.embed(self, wires))


class Builder:
    """Assembles one expression, folding constants and sharing equal gates.

    >>> b = Builder()
    >>> rule = b.build(b.all([b.input("a"), b.input("b") ^ 1]))
    >>> rule({"a": 1, "b": 0})
    1
    """

    def __init__(self) -> None:
        self._inputs: dict[str, Wire] = {}
        self._gates: dict[tuple[Wire, ...], Wire] = {}

    def _fresh(self) -> Wire:
        return 2 * (1 + len(self._inputs) + len(self._gates))

    def input(self, name: str) -> Wire:
        """The wire of an input. Asking declares it, whether or not the wire is then used."""
        return self._inputs.get(name) or self._inputs.setdefault(name, self._fresh())

    def all(self, wires: Iterable[Wire]) -> Wire:
        operands = set(wires)
        operands.discard(TRUE)
        if len(operands) < 2:
            return operands.pop() if operands else TRUE
        if FALSE in operands or any(wire ^ 1 in operands for wire in operands):
            return FALSE
        gate = tuple(sorted(operands))
        return self._gates.get(gate) or self._gates.setdefault(gate, self._fresh())

    def any(self, wires: Iterable[Wire]) -> Wire:
        return self.all(wire ^ 1 for wire in wires) ^ 1

    def choose(self, condition: Wire, then: Wire, otherwise: Wire) -> Wire:
        if then == otherwise:
            return then
        if then == TRUE or otherwise == TRUE:
            return self.any((condition, otherwise) if then == TRUE else (condition ^ 1, then))
        return self.any((self.all((condition, then)), self.all((condition ^ 1, otherwise))))

    def xor(self, left: Wire, right: Wire) -> Wire:
        return self.choose(left, right ^ 1, right)

    def at_least(self, count: int, wires: Sequence[Wire]) -> Wire:
        """True where `count` or more of the wires are, in O(count × wires) gates."""
        if count > len(wires):
            return FALSE
        reached = [TRUE] + [FALSE] * max(count, 0)
        for wire in wires:
            for level in range(count, 0, -1):
                reached[level] = self.any((reached[level], self.all((wire, reached[level - 1]))))
        return reached[-1]

    def cube(self, states: Mapping[str, int]) -> Wire:
        return self.all([self.input(name) ^ state ^ 1 for name, state in states.items()])

    def embed(self, expression: Expression, inputs: Iterable[Wire]) -> Wire:
        """Copy in another expression, with the given wires in place of its inputs."""
        wires = [FALSE, TRUE]
        for wire in inputs:
            wires += (wire, wire ^ 1)
        for gate in expression.gates:
            wire = self.all([wires[operand] for operand in gate])
            wires += (wire, wire ^ 1)
        return wires[expression.root]

    def include(self, expression: Expression) -> Wire:
        """Copy in another expression, over the inputs of the same names."""
        return self.embed(expression, [self.input(name) for name in expression.inputs])

    def build(self, root: Wire) -> Expression:
        """The expression at `root`, over every declared input, in order of declaration."""
        used = {root >> 1}
        for gate, wire in reversed(self._gates.items()):
            if wire >> 1 in used:
                used.update([operand >> 1 for operand in gate])
        place = {FALSE: FALSE}
        for wire in self._inputs.values():
            place[wire >> 1] = 2 * len(place)
        gates = []
        for gate, wire in self._gates.items():
            if wire >> 1 in used:
                gates.append(tuple([place[operand >> 1] | operand & 1 for operand in gate]))
                place[wire >> 1] = 2 * len(place)
        return Expression(tuple(self._inputs), tuple(gates), place[root >> 1] | root & 1)


def conjunction(expressions: Sequence[Expression]) -> Expression:
    """The expression that is true where all of these are."""
    if len(expressions) == 1:
        return expressions[0]
    builder = Builder()
    return builder.build(builder.all([builder.include(each) for each in expressions]))
