"""Targets as people write them: a pattern, an expression, or `attractor:PATTERN`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import (
    PatternError,
    format_pattern,
    free_states,
    parse_pattern,
    parse_state,
    read_pattern,
)
from canalsat.network.simulator import Simulator
from canalsat.network.syntax import QUOTED, WORD, ExpressionError, parse_expression, quote
from canalsat.network.text import brief, tidy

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
        if target is None:
            raise InputError(f"{where}: a target is needed. Give a pattern or an expression.")
        pattern = parse_pattern(network, target, where)
        return Target(format_pattern(pattern), pattern=pattern)
    text = tidy(target).strip()
    try:
        return _attractor(network, text, where) or _pattern(network, text, where)
    except PatternError as error:
        not_a_pattern = error
    try:
        expression = _expression(network, text, where)
    except PatternError:
        unquoted = re.sub(r'"[^"]*"', "", text)
        has_operator = re.search(r"(?i)[&|!~(^¬∧∨]|(^|\s)(and|or|not|xor)\s", unquoted)
        if not has_operator or text.startswith(("@", "attractor:")):
            raise not_a_pattern from None
        if "=" not in unquoted:
            raise
        raise InputError(
            f"{not_a_pattern} A target is either a pattern (a=1,b=0) or an expression (a & !b)."
        ) from None
    if not expression.inputs and re.fullmatch(WORD, text):
        raise not_a_pattern
    return Target(text, expression=expression.restrict(network.holds))


def _attractor(network: Network, text: str, where: str) -> Target | None:
    if not text.startswith("attractor:"):
        return None
    try:
        start = parse_state(network, text.removeprefix("attractor:"), where)
    except PatternError:
        names = (*network.nodes, *network.patterns)
        if any(name.startswith("attractor:") and text.startswith(name) for name in names):
            return None
        raise
    return Target(text, attractor_of=start)


def _pattern(network: Network, text: str, where: str) -> Target:
    named = read_pattern(network, text, where)
    if not named.states and not named.rest:
        raise PatternError(f"{where}: the target is empty. Give a pattern or an expression.")
    # A file is read only once, since it may be a pipe.
    return Target(text, pattern=free_states(network, named, where))


def _expression(network: Network, text: str, where: str) -> Expression:
    """The expression over the model's nodes. Names with signs in them may go without quotes."""
    words = [node for node in network.nodes if re.fullmatch(WORD, node)]

    def plain_reading(text: str) -> Expression | None:
        with suppress(ExpressionError):
            expression = parse_expression(text, words)
            if all(name in network for name in expression.inputs):
                return expression
        return None

    try:
        expression = parse_expression(text, network.nodes)
        for name in expression.inputs:
            network.require(name, where)
    except InputError as error:
        if plain := plain_reading(text):
            return plain
        if isinstance(error, ExpressionError):
            raise PatternError(f"{where}, column {error.offset + 1}: {error}") from None
        raise PatternError(str(error)) from None
    unquoted = re.sub(QUOTED, "", text)
    for name in expression.inputs:
        if name in unquoted and not re.fullmatch(WORD, name) and plain_reading(name):
            raise InputError(
                f"{where}: {brief(name)} is a node and also an expression of other nodes. Write "
                f"{quote(name)} for the node, or put the other nodes' names in double quotes."
            )
    # A quoted name means what it spells, even if another node has the quotes in its name.
    return plain_reading(text) or expression
