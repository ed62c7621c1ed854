"""The expression parser: one loop with an explicit stack, so nesting costs no recursion."""

import re
from collections.abc import Collection

from canalsat.network.errors import InputError
from canalsat.network.expression import FALSE, TRUE, Builder, Expression, Wire

_TOKEN = r"""&&?|\|\|?|[!~()]|"[^"]*"|[^\s&|!~(),"=]+|\S"""
_WORDS = {"and": "&", "or": "|", "not": "!", "&&": "&", "||": "|", "~": "!"}
_CONSTANTS = {"0": FALSE, "false": FALSE, "1": TRUE, "true": TRUE}


class ExpressionError(InputError):
    """A fault at `offset` characters into the text of an expression."""

    def __init__(self, reason: str, offset: int = 0) -> None:
        super().__init__(reason)
        self.offset = offset


def parse_expression(text: str, names: Collection[str] = ()) -> Expression:
    """Read `a & !(b | c)`. A word in `names` is always a name, never an operator."""
    builder = Builder()
    enclosing: list[tuple[list[Wire], list[Wire], int, int]] = []
    terms: list[Wire] = []
    factors: list[Wire] = []
    negate, want_operand = 0, True
    for match in re.finditer(_TOKEN, text):
        word = match.group()
        token = word if word in names else _WORDS.get(word.lower(), word)
        if not want_operand:
            if token == ")" and enclosing:
                wire = builder.any([*terms, builder.all(factors)])
                terms, factors, negated, _ = enclosing.pop()
                factors.append(wire ^ negated)
                continue
            if token == "|":
                terms.append(builder.all(factors))
                factors = []
            elif token != "&":
                raise ExpressionError(f"expected & or | before {word!r}.", match.start())
            want_operand = True
        elif token == "!":
            negate ^= 1
        elif token == "(":
            enclosing.append((terms, factors, negate, match.start()))
            terms, factors, negate = [], [], 0
        elif token in ("&", "|", ")", ",", "=", '"'):
            raise ExpressionError(f"expected a name before {word!r}.", match.start())
        else:
            constant = None if word in names else _CONSTANTS.get(word.lower())
            wire = builder.input(word.strip('"')) if constant is None else constant
            factors.append(wire ^ negate)
            negate, want_operand = 0, False
    if want_operand:
        raise ExpressionError("the expression ends where a name should follow.", len(text))
    if enclosing:
        raise ExpressionError("this '(' is never closed. Add the ')'.", enclosing[-1][3])
    return builder.build(builder.any([*terms, builder.all(factors)]))
