"""Patterns as people write them: `a=1,b=0`, a stored name, `@FILE`, `*=0`."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

from canalsat.network.errors import InputError, suggest
from canalsat.network.model import NamedPattern, Network, Pattern
from canalsat.network.text import read_text

PatternLike: TypeAlias = str | Mapping[str, int] | None
"""A pattern as the API takes it: command-line text, or a mapping from node to state."""

_STATES = {"0": 0, "off": 0, "false": 0, "1": 1, "on": 1, "true": 1}


def _items(network: Network, text: str) -> Iterator[tuple[str, str | None]]:
    for item in re.findall(r'(?:"[^"]*"|[^,\n])+', text):
        name, equals, state = item.strip().rpartition("=")
        if equals:
            yield name.strip().strip('"'), state
        elif state:
            yield state, None


def read_pattern(network: Network, pattern: PatternLike, where: str) -> NamedPattern:
    """Parse a pattern without regard to holds. States given outright override stored names."""
    if isinstance(pattern, str) and pattern.startswith("@"):
        where, pattern = pattern[1:], read_text(Path(pattern[1:]))
    items = _items(network, pattern) if isinstance(pattern, str) else (pattern or {}).items()
    given: dict[str, int] = {}
    stored: dict[str, int] = {}
    rest: dict[str, int] = {}
    for name, value in items:
        if value is None:
            named = _stored_pattern(network, name, where)
            stored |= named.states
            rest |= named.rest
            continue
        state = _STATES.get(str(value).strip().lower())
        if state is None:
            raise InputError(f"{where}: {name} is set to {value!r}. A state is 0 or 1.")
        if name == "*":
            rest = {node: network.holds.get(node, state) for node in network.nodes} | rest
        elif given.setdefault(network.require(name, where), state) != state:
            raise InputError(f"{where}: {name} is set to both 0 and 1. Keep one of them.")
    return NamedPattern(stored | given, rest)


def _stored_pattern(network: Network, name: str, where: str) -> NamedPattern:
    if name in network.patterns:
        return network.patterns[name]
    if name in network:
        raise InputError(f"{where}: {name!r} is a node. Give it a state, as in {name}=1.")
    known = f" Its patterns are {', '.join(network.patterns)}." if network.patterns else ""
    hint = suggest(name, [*network.patterns, *network.nodes]) or known
    raise InputError(
        f"{where}: {network.name} has no pattern {name!r}.{hint or ' Write states as a=1,b=0.'}"
    )


def parse_pattern(network: Network, pattern: PatternLike, where: str = "--from") -> Pattern:
    """The states that a pattern gives to free nodes. It may repeat a hold, not contradict one."""
    named = read_pattern(network, pattern, where)
    for node, state in named.states.items():
        if network.holds.get(node, state) != state:
            raise InputError(
                f"{where}: the pattern has {node}={state}, but {node} is held at {1 - state}. "
                "Change the pattern or the hold; --no-default-holds lifts the model's own."
            )
    return _free_states(network, named)


def _free_states(network: Network, named: NamedPattern) -> Pattern:
    states = {**named.rest, **named.states}
    return {node: states[node] for node in network.free if node in states}


def parse_state(network: Network, pattern: PatternLike, where: str) -> Pattern:
    """A pattern that has to give every free node a state."""
    state = parse_pattern(network, pattern, where)
    if missing := [node for node in network.free if node not in state]:
        raise InputError(
            f"{where}: this needs a full state, but {len(missing)} nodes have none, the first "
            f"being {missing[0]}. Set them, or end the pattern with *=0 to turn them off."
        )
    return state


def apply_holds(network: Network, hold: PatternLike, no_default_holds: bool = False) -> Network:
    """The network with `hold` on top of its own holds, or in place of them."""
    base = network.holding({}) if no_default_holds else network
    named = read_pattern(base, hold, "--hold")
    return base.holding({**named.rest, **base.holds, **named.states})


def named_patterns(network: Network) -> dict[str, Pattern]:
    """The stored patterns that the holds allow, over the free nodes."""
    return {
        name: _free_states(network, named)
        for name, named in network.patterns.items()
        if compatible(named.states, network.holds)
    }


def compatible(first: Pattern, second: Pattern) -> bool:
    """Whether no node has different states in the two."""
    return all(second.get(node, state) == state for node, state in first.items())


def quote(name: str) -> str:
    """A name as a pattern or an expression has to spell it."""
    return f'"{name}"' if re.search(r'[\s&|!~(),"=]', name) else name


def format_pattern(pattern: Pattern) -> str:
    """The text that `parse_pattern` reads back as the same states."""
    return ",".join(f"{quote(node)}={state}" for node, state in pattern.items())
