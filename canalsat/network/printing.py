"""Expressions written out as formulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from canalsat.network.expression import Expression, Wire
from canalsat.network.syntax import quote


@dataclass(frozen=True)
class Notation:
    """How a format spells a formula. The pairs are for off and on, and for AND and OR."""

    constants: tuple[str, str]
    literal: Callable[[str, int], str]
    opening: tuple[str, str] = ("(", "(")
    joining: tuple[str, str] = (" & ", " | ")
    closing: str = ")"


def infix(constants: tuple[str, str] = ("0", "1")) -> Notation:
    return Notation(constants, lambda name, state: quote(name) if state else f"!{quote(name)}")


def _literals(rule: Expression, notation: Notation) -> list[str]:
    """The text of each wire up to the first gate's."""
    return [*notation.constants, *(notation.literal(n, s) for n in rule.inputs for s in (1, 0))]


def tree_length(rule: Expression, notation: Notation) -> int:
    """A bound on the length of the text, in which a gate recurs wherever it is shared."""
    lengths = list(map(len, _literals(rule, notation)))
    around = len(notation.opening[0]) + len(notation.closing)
    for gate in rule.gates:
        for negated in (0, 1):
            inside = sum(lengths[wire ^ negated] + len(notation.joining[0]) for wire in gate)
            lengths.append(min(around + inside, 1 << 60))
    return lengths[rule.root]


def _pieces(rule: Expression, notation: Notation, flatten: bool = True) -> Iterator[str]:
    literals = _literals(rule, notation)
    # Text, or a wire with the kind of gate, 0 for AND and 1 for OR, that it needs no brackets in.
    outermost = rule.root & 1 if notation.joining[0] else None
    stack: list[str | tuple[Wire, int | None]] = [(rule.root, outermost)]
    while stack:
        top = stack.pop()
        if isinstance(top, str):
            yield top
        elif top[0] < len(literals):
            yield literals[top[0]]
        else:
            index, kind = divmod(top[0] - len(literals), 2)
            if kind != top[1]:
                yield notation.opening[kind]
                stack.append(notation.closing)
            for wire in reversed(rule.gates[index]):
                stack += ((wire ^ kind, kind if flatten else None), notation.joining[kind])
            stack.pop()


def tree(rule: Expression, notation: Notation, flatten: bool = True) -> str:
    """The rule with negations on its names alone. Check `tree_length` first."""
    return "".join(_pieces(rule, notation, flatten))


def formula(rule: Expression, longest: int = 160) -> str:
    """The rule for people to read. Past `longest` characters it is cut short, and says so."""
    text = ""
    for piece in _pieces(rule, infix()):
        if len(text) + len(piece) > longest:
            return f"{text.rstrip(' (')} ... (shortened; {len(rule.inputs)} inputs)".lstrip()
        text += piece
    return text
