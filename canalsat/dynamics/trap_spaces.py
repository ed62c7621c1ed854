"""Trap spaces: partial configurations that no update of any nodes leaves."""

from collections.abc import Mapping

from canalsat.dynamics.reduction import Rules
from canalsat.network.model import Pattern


def readers_of(rules: Rules) -> Mapping[str, list[str]]:
    """For each node, the nodes whose rules read it."""
    readers: dict[str, list[str]] = {node: [] for node in rules}
    for node, rule in rules.items():
        for name in rule.inputs:
            readers[name].append(node)
    return readers


def percolate(rules: Rules, known: Pattern) -> dict[str, int]:
    """`known`, and each further node whose rule becomes constant, in the order that they do.

    The nodes of `known` stay as they are, whatever their rules say.
    """
    readers = readers_of(rules)
    settled = dict(known)
    pending = dict.fromkeys(rules)
    while pending:
        node, _ = pending.popitem()
        if node not in settled and (state := rules[node].value(settled)) is not None:
            settled[node] = state
            pending.update(dict.fromkeys(readers[node]))
    return settled


def enclosing(rules: Rules, pattern: Pattern) -> dict[str, int]:
    """The smallest trap space that holds a pattern: keep freeing each node that could change."""
    readers = readers_of(rules)
    kept = {node: state for node, state in pattern.items() if node in rules}
    pending = dict.fromkeys(kept)
    while pending:
        node, _ = pending.popitem()
        if node in kept and rules[node].value(kept) != kept[node]:
            del kept[node]
            pending.update(dict.fromkeys(readers[node]))
    return kept
