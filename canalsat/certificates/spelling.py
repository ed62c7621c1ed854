"""The parts of a claim as text that has one reading, whatever names the author chose."""

import re
from collections import Counter
from dataclasses import replace

from canalsat.network.expression import Expression
from canalsat.network.levels.coding import Coding
from canalsat.network.model import Pattern
from canalsat.network.printing import Notation, tree, tree_length
from canalsat.network.syntax import quote

_LONGEST_FORMULA = 10_000_000


def label(text: str) -> str:
    """Any text in quotes on one line, with escapes for what a terminal would hide or obey."""
    return quote(text, always=True)


def name(node: str) -> str:
    """A name in quotes, unless it is a plain word in ASCII."""
    return quote(node, always=not re.fullmatch(r"\w+", node, re.ASCII))


def states(pattern: Pattern) -> str:
    return ",".join(f"{name(node)}={state}" for node, state in pattern.items())


def _quoting(coding: Coding) -> Notation:
    def literal(name: str, on: int) -> str:
        if name not in coding.thresholds:
            return "!" * (1 - on) + label(name)
        node, level = coding.thresholds[name]
        return f"{label(node)}>={level}" if on else f"{label(node)}<={level - 1}"

    return Notation(("0", "1"), literal)


def formula(expression: Expression, coding: Coding) -> str | None:
    """The expression with every name in quotes, or None if it is too long to write out."""
    if tree_length(expression, _quoting(coding)) > _LONGEST_FORMULA:
        return None
    return tree(expression, _quoting(coding))


def readable(expression: Expression, coding: Coding) -> str:
    """The formula, or where that would repeat itself at length, a definition of each gate."""
    uses = Counter(wire >> 1 for gate in expression.gates for wire in gate)
    quoting = _quoting(coding)
    once = replace(quoting, literal=lambda node, on: "x")
    is_short = tree_length(expression, once) <= 1000 + 20 * uses.total()
    if is_short and (text := formula(expression, coding)):
        return text
    wires = ["0", "1", *(quoting.literal(n, on) for n in expression.inputs for on in (1, 0))]
    definitions = []
    for number, gate in enumerate(expression.gates, 1):
        definitions.append(f"g{number} = {' & '.join(wires[operand] for operand in gate)}")
        wires += (f"g{number}", f"!g{number}")
    return f"{wires[expression.root]}, where {'; '.join(definitions)}"
