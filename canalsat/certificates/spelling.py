"""The parts of a claim as text that has one reading, whatever names the author chose."""

import re
from collections import Counter
from dataclasses import replace

from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.printing import Notation, tree, tree_length
from canalsat.network.syntax import quote

_LONGEST_FORMULA = 10_000_000
_QUOTING = Notation(("0", "1"), lambda node, on: "!" * (1 - on) + quote(node, always=True))


def label(text: str) -> str:
    """Any text in quotes on one line, with escapes for what a terminal would hide or obey."""
    return quote(text, always=True)


def name(node: str) -> str:
    """A name in quotes, unless it is a plain word in ASCII."""
    return quote(node, always=not re.fullmatch(r"\w+", node, re.ASCII))


def states(pattern: Pattern) -> str:
    return ",".join(f"{name(node)}={state}" for node, state in pattern.items())


def formula(expression: Expression) -> str | None:
    """The expression with every name in quotes, or None if it is too long to write out."""
    if tree_length(expression, _QUOTING) > _LONGEST_FORMULA:
        return None
    return tree(expression, _QUOTING)


def readable(expression: Expression) -> str:
    """The formula, or where that would repeat itself at length, a definition of each gate."""
    uses = Counter(wire >> 1 for gate in expression.gates for wire in gate)
    once = replace(_QUOTING, literal=lambda node, on: "x")
    if tree_length(expression, once) <= 1000 + 20 * uses.total() and (text := formula(expression)):
        return text
    wires = ["0", "1", *(_QUOTING.literal(n, on) for n in expression.inputs for on in (1, 0))]
    definitions = []
    for number, gate in enumerate(expression.gates, 1):
        definitions.append(f"g{number} = {' & '.join(wires[operand] for operand in gate)}")
        wires += (f"g{number}", f"!g{number}")
    return f"{wires[expression.root]}, where {'; '.join(definitions)}"
