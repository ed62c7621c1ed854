"""Targets as people write them: a pattern, an expression, or a kind of attractor."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeAlias, cast

from canalsat.network.errors import InputError, prefixed, warn
from canalsat.network.expression import Expression, conjunction
from canalsat.network.goal import Goal
from canalsat.network.levels.coding import Coding
from canalsat.network.levels.notation import at_least_one, with_thresholds
from canalsat.network.model import Network, Pattern
from canalsat.network.pattern_text import HasPattern
from canalsat.network.patterns import (
    PatternError,
    compatible,
    format_pattern,
    free_states,
    parse_nodes,
    parse_state,
    read_pattern,
    several,
)
from canalsat.network.syntax import QUOTED, WORD, ExpressionError, parse_expression, quote
from canalsat.network.text import brief, tidy

_KINDS = ("attractor:", "recurrent:", "oscillating:")


class HasTarget(Protocol):
    """A result that can stand for a target, such as an attractor."""

    def as_target(self, network: Network) -> "Target": ...


@dataclass(frozen=True)
class Target:
    """A set of states, with the text that named it. Just one of the next five fields is set.

    `sometimes` stands for the attractors that have a state in each expression, and `parts` for what
    several targets have in common. `named` are the nodes that it speaks of, held ones too.
    They are the user's nodes, where the other fields are about the network's own.
    """

    text: str
    pattern: Pattern | None = None
    expression: Expression | None = None
    attractor_of: Pattern | None = None
    sometimes: tuple[Expression, ...] = ()
    parts: tuple["Target", ...] = ()
    named: tuple[str, ...] = field(default=(), repr=False)

    @property
    def leaves(self) -> tuple["Target", ...]:
        return self.parts or (self,)

    def is_whole(self, network: Network) -> bool:
        """Whether it is a full state or an attractor, and so singles out no node."""
        return any(
            leaf.attractor_of is not None or len(leaf.pattern or ()) == len(network.free)
            for leaf in self.leaves
        )

    def goal(self, network: Network, attractor: Callable[[Pattern], Expression]) -> Goal:
        """What it asks of the free nodes. `attractor` gives the one that a state runs into."""
        read = network.coding.reading
        always = [leaf._always(attractor) for leaf in self.leaves if not leaf.sometimes]
        sometimes = tuple(read(each) for leaf in self.leaves for each in leaf.sometimes)
        return Goal(read(conjunction(always)), sometimes).restrict(network.holds)

    def _always(self, attractor: Callable[[Pattern], Expression]) -> Expression:
        if self.attractor_of is not None:
            return attractor(self.attractor_of)
        return self.expression or Expression.any_of([self.pattern or {}])


OneTarget: TypeAlias = str | Mapping[str, int] | HasPattern | HasTarget | Target
TargetLike: TypeAlias = OneTarget | Sequence[OneTarget]
"""A target as the API takes it: text, a mapping from node to state, a result, or several."""


def parse_target(network: Network, target: TargetLike, where: str = "--to") -> Target:
    """Read a target, or several that must all hold."""
    given: list[OneTarget] = several(target)
    if not given or target is None:
        raise InputError(f"{where}: a target is needed. Give a pattern or an expression.")
    parts = [leaf for each in given for leaf in _one(network, each, where).leaves]
    return parts[0] if len(parts) == 1 else _together(parts, where)


def _together(parts: Sequence[Target], where: str) -> Target:
    named = tuple(dict.fromkeys(node for part in parts for node in part.named))
    text = " and ".join(
        f"({p.text})" if p.expression and p.expression.gates else p.text for p in parts
    )
    states: dict[str, int] = {}
    for part in parts:
        if not compatible(states, part.pattern or {}):
            warn(f"{where}: targets must all hold, and no state is {brief(text)}.")
            return Target(text, parts=tuple(parts), named=named)
        states |= part.pattern or {}
    if all(part.pattern is not None for part in parts):
        return Target(text, pattern=states, named=named)
    return Target(text, parts=tuple(parts), named=named)


def _one(network: Network, target: OneTarget, where: str) -> Target:
    """A bare word is a stored pattern if there is one, and otherwise a node."""
    if isinstance(target, Target):
        return target
    if hasattr(target, "as_target"):
        return cast(HasTarget, target).as_target(network)
    if not isinstance(target, str):
        named = read_pattern(network, target, where)
        pattern = free_states(network, named, where)
        text = format_pattern(free_states(network.shown, named, where))
        return Target(text, pattern=pattern, named=named.nodes)
    text = tidy(target).strip()
    try:
        return _of_attractors(network, text, where) or _pattern(network, text, where)
    except PatternError as error:
        not_a_pattern = error
    try:
        expression = parse_formula(network, text, where)
    except PatternError:
        unquoted = re.sub(r'"[^"]*"', "", text)
        has_operator = re.search(r"(?i)[&|!~(^¬∧∨]|(^|\s)(and|or|not|xor)\s", unquoted)
        if not has_operator or text.startswith(("@", *_KINDS)):
            raise not_a_pattern from None
        if "=" not in unquoted or network.shown.levels:
            raise
        raise InputError(
            f"{not_a_pattern} A target is either a pattern (a=1,b=0) or an expression (a & !b)."
        ) from None
    if not expression.inputs and re.fullmatch(WORD, text):
        raise not_a_pattern
    return Target(text, expression=expression, named=network.coding.nodes_of(expression.inputs))


def _of_attractors(network: Network, text: str, where: str) -> Target | None:
    """A target that begins with one of `_KINDS`, unless that is how a name begins."""
    kind = next((kind for kind in _KINDS if text.startswith(kind)), None)
    if kind is None:
        return None
    rest = text.removeprefix(kind)
    try:
        if kind == "attractor:":
            return Target(text, attractor_of=parse_state(network, rest, where))
        if kind == "oscillating:":
            nodes = parse_nodes(network, rest, where)
            sides = (side for node in nodes for side in _leaves_each_level(node, network.coding))
            return Target(text, sometimes=tuple(sides), named=nodes)
        return _recurrent(text, _one(network, rest, where))
    except PatternError:
        names = (*network.shown.nodes, *network.patterns)
        if any(name.startswith(kind) and text.startswith(name) for name in names):
            return None
        raise


def _leaves_each_level(node: str, coding: Coding) -> list[Expression]:
    """A node oscillates if, for each level, it is sometimes not at that level."""
    if node not in coding.levels:
        return [Expression.any_of([{node: state}]) for state in (0, 1)]
    return [~Expression.any_of([code]) for code in coding.choices(node)]


def _recurrent(text: str, entered: Target) -> Target:
    """The attractors with a state in `entered`. If that is made of attractors, it is those."""
    if entered.attractor_of is not None or entered.sometimes:
        return replace(entered, text=text)
    states = entered.expression or Expression.any_of([entered.pattern or {}])
    return Target(text, sometimes=(states,), named=entered.named)


def _pattern(network: Network, text: str, where: str) -> Target:
    named = read_pattern(network, text, where)
    if not named.states and not named.rest:
        raise PatternError(f"{where}: the target is empty. Give a pattern or an expression.")
    # A file is read only once, since it may be a pipe.
    return Target(text, pattern=free_states(network, named, where), named=named.nodes)


def parse_formula(network: Network, text: str, where: str) -> Expression:
    """The expression over the model's nodes. Names with signs in them may go without quotes.

    It reads a multi-valued node through its thresholds.
    """
    if not (network := network.shown).levels:
        return _formula(network, text, where)
    with prefixed(f"{where}: "):
        text = with_thresholds(text, network.nodes, network.coding)
    names = Network((*network.nodes, *network.coding.thresholds), {}, name=network.name)
    return at_least_one(_formula(names, text, where), network.coding)


def _formula(network: Network, text: str, where: str) -> Expression:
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
