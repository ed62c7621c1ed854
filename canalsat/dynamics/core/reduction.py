"""What a network comes down to once the nodes that must settle have settled."""

from dataclasses import dataclass

from canalsat.dynamics.core.system import Rules, System
from canalsat.network.model import Pattern


@dataclass(frozen=True)
class Stage:
    """The states that are certain at one step, and the rules with those states put in."""

    known: Pattern
    rules: Rules

    @property
    def known_next(self) -> Pattern:
        constants = ((node, rule.constant) for node, rule in self.rules.items())
        return {node: state for node, state in constants if state is not None}

    @property
    def unsettled(self) -> System:
        return System(rules={n: rule for n, rule in self.rules.items() if n not in self.known})


def _stage(rules: Rules, known: Pattern) -> Stage:
    return Stage(known, {node: rule.restrict(known) for node, rule in rules.items()})


def stages(system: System, start: Pattern) -> list[Stage]:
    """The stage of each step from `start` on. The last one holds at every later step too."""
    rules = system.rules
    found = [_stage(rules, {node: start[node] for node in start if node in rules})]
    while (known := found[-1].known_next) != found[-1].known:
        if found[-1].known.items() <= known.items():
            found.append(_stage(found[-1].rules, known))
        elif len(found) > len(rules) or any(known == stage.known for stage in found):
            found.append(_stage(rules, system.enclosing(known)))
        else:
            found.append(_stage(rules, known))
    return found


def feedback_core(system: System) -> System:
    """The nodes on or above a feedback loop. The others merely follow, and add no attractor."""
    rules = dict(system.rules)
    readers = {node: len(names) for node, names in system.readers.items()}
    unread = [node for node, count in readers.items() if not count]
    while unread:
        for name in rules.pop(unread.pop()).inputs:
            readers[name] -= 1
            if not readers[name]:
                unread.append(name)
    return System(rules=rules)


def feedback_cut(system: System) -> list[str]:
    """Nodes that every feedback loop passes through, so that their states settle all the others."""
    place = {node: place for place, node in enumerate(system.inputs_first)}
    return [n for n in system.nodes if any(place[r] <= place[n] for r in system.readers[n])]
