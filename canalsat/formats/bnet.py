"""BoolNet's `target, rule` format."""

import re

from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network
from canalsat.network.syntax import ExpressionError, parse_expression


def read(text: str, source: str) -> Network:
    rules: dict[str, Expression] = {}
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0]
        if not line.strip() or re.fullmatch(r"\s*targets\s*,\s*factors\s*", line, re.IGNORECASE):
            continue
        node, _, rule = line.partition(",")
        try:
            rules[node.strip()] = parse_expression(rule)
        except ExpressionError as error:
            column = len(node) + error.offset + 2
            raise InputError(f"{source}, line {number}, column {column}: {error}") from None
    return Network.of(rules)
