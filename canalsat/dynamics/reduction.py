"""What a network comes down to once the nodes that must settle have settled."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from canalsat.engines.diagram import Diagram
from canalsat.network.model import Pattern

Rules: TypeAlias = Mapping[str, Diagram]


@dataclass(frozen=True)
class Stage:
    """The states that are certain at one step, and the rules with those states put in."""

    known: Pattern
    rules: Rules

    @property
    def known_next(self) -> Pattern:
        constants = ((node, rule.constant) for node, rule in self.rules.items())
        return {node: state for node, state in constants if state is not None}


def _stage(rules: Rules, known: Pattern) -> Stage:
    return Stage(known, {node: rule.restrict(known) for node, rule in rules.items()})


def stages(rules: Rules, start: Pattern) -> list[Stage]:
    """The stage of each step from `start` on. The last one holds at every later step too."""
    found = [_stage(rules, {node: start[node] for node in start if node in rules})]
    while (known := found[-1].known_next) != found[-1].known:
        if found[-1].known.items() <= known.items():
            found.append(_stage(found[-1].rules, known))
        elif len(found) > len(rules) or any(known == stage.known for stage in found):
            found.append(_self_sustaining(rules, known))
        else:
            found.append(_stage(rules, known))
    return found


def _self_sustaining(rules: Rules, known: Pattern) -> Stage:
    """The stage of the largest part of `known` that implies itself one step later."""
    while True:
        stage = _stage(rules, known)
        following = stage.known_next
        kept = {node: state for node, state in known.items() if following.get(node) == state}
        if kept == known:
            return stage
        known = kept


def core(stage: Stage) -> dict[str, Diagram]:
    """The rules of a last stage that lie on or above a feedback loop.

    Every other node is settled or merely follows these, so they have the same attractors.
    """
    rules = {node: rule for node, rule in stage.rules.items() if node not in stage.known}
    readers = dict.fromkeys(rules, 0)
    for rule in rules.values():
        for name in rule.inputs:
            readers[name] += 1
    unread = [node for node, count in readers.items() if not count]
    while unread:
        for name in rules.pop(unread.pop()).inputs:
            readers[name] -= 1
            if not readers[name]:
                unread.append(name)
    return rules


def neighbours_together(rules: Rules) -> list[str]:
    """The nodes in depth-first order along their inputs: a fair first order for BDD variables."""
    order: dict[str, None] = {}
    pending = list(reversed(list(rules)))
    while pending:
        node = pending.pop()
        if node not in order:
            order[node] = None
            pending += reversed(rules[node].inputs)
    return list(order)
