"""Targets as people write them: a pattern, an expression, or `attractor:PATTERN`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import format_pattern, parse_pattern, parse_state
from canalsat.network.simulator import Simulator
from canalsat.network.syntax import ExpressionError, parse_expression

TargetLike: TypeAlias = str | Mapping[str, int]
"""A target as the API takes it: command-line text, or a mapping from node to state."""


@dataclass(frozen=True)
class Target:
    """A set of states, with the text that named it. Exactly one of the other fields is set."""

    text: str
    pattern: Pattern | None = None
    expression: Expression | None = None
    attractor_of: Pattern | None = None

    def condition(self, network: Network) -> Expression:
        """The function of free nodes that is true inside the target.

        Finding an attractor can take any number of steps, so call this under a budget.
        """
        if self.attractor_of is not None:
            simulator = Simulator(network.updates)
            cycle = simulator.run(simulator.pack(self.attractor_of)).cycle
            return Expression.any_of(map(simulator.unpack, cycle))
        return self.expression or Expression.any_of([self.pattern or {}])


def parse_target(network: Network, target: TargetLike, where: str = "--to") -> Target:
    """Read a target. A bare word is a stored pattern if there is one, and otherwise a node."""
    if not isinstance(target, str):
        pattern = parse_pattern(network, target, where)
        return Target(format_pattern(pattern), pattern=pattern)
    text = target.strip()
    if not text:
        raise InputError(f"{where}: the target is empty. Give a pattern or an expression.")
    if text.startswith("attractor:"):
        start = text.removeprefix("attractor:").strip()
        return Target(text, attractor_of=parse_state(network, start, where))
    is_expression = text in network or re.search(r"[&|!~()\s]", text)
    if text in network.patterns or text[0] == "@" or re.search("[=,]", text) or not is_expression:
        return Target(text, pattern=parse_pattern(network, text, where))
    try:
        expression = parse_expression(text, network.nodes)
    except ExpressionError as error:
        raise InputError(f"{where}, column {error.offset + 1}: {error}") from None
    for name in expression.inputs:
        network.require(name, where)
    return Target(text, expression=expression.restrict(network.holds))
