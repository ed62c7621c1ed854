"""The dynamics canalization map (DCM), as something to run.

Each two-symbol schema is a t-unit. Its fused fibres are not built: a group's "at least m" is tested
by counting. A set of s-units is a mask, with bit 2i for node i being off and bit 2i + 1 for on.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from canalsat.engines.bdd import automaton
from canalsat.engines.diagram import Diagram
from canalsat.micro.automaton import TABLE_INPUTS, Automaton, DiagramAutomaton, analyse, numbered
from canalsat.micro.schema import Schema
from canalsat.micro.tallies import members
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

Signals: TypeAlias = int
"""The s-units that fire."""

_MOST_BRANCHES = 64
_MOST_PRIMES = 48
_REMEMBERED = 4096


@lru_cache(maxsize=4096)
def _conditions(shape: Expression) -> Sequence[Sequence[Schema]] | Diagram:
    """The schemata to off and to on, or the BDD, which decides the same, if they are too many."""
    rule: Automaton
    if len(shape.inputs) <= TABLE_INPUTS:
        rule = analyse(shape)
    elif len((diagram := automaton(shape)).branches) <= _MOST_BRANCHES:
        rule = DiagramAutomaton(shape.inputs, diagram)
    else:
        return diagram
    if sum(rule.prime_counts) > _MOST_PRIMES:
        return automaton(shape)
    return [list(symmetry.schemata()) for symmetry in rule.symmetries]


class CanalizingMap:
    """The t-units of one node. `first` gives each node's s-unit for off, as a mask."""

    def __init__(self, node: str, rule: Expression, first: Mapping[str, Signals]) -> None:
        shape, names = numbered(rule)
        self._first = {number: first[name] for number, name in names.items()}
        self._off = first[node]
        self.reads: Signals = 3 * sum(self._first.values())
        self._known: dict[Signals, Signals] = {}
        self._units: list[tuple[Signals, list[tuple[Signals, int]], Signals]] = []
        conditions = _conditions(shape)
        self._diagram = conditions if isinstance(conditions, Diagram) else None
        for state, side in enumerate(() if isinstance(conditions, Diagram) else conditions):
            for schema in side:
                literals = sum(self._first[n] << s for n, s in schema.literals.items())
                quorums = [
                    (sum(self._first[n] << s for n in group.nodes), least)
                    for group in schema.groups
                    for s, least in enumerate((group.off, group.on))
                    if least
                ]
                self._units.append((literals, quorums, self._off << state))

    def fire(self, signals: Signals) -> Signals:
        """The node's s-unit that fires one step later, or 0 if neither does."""
        signals &= self.reads
        fired = self._known.get(signals)
        if fired is None:
            if len(self._known) == _REMEMBERED:
                self._known.clear()
            fired = self._known[signals] = self._evaluate(signals)
        return fired

    def _evaluate(self, signals: Signals) -> Signals:
        if self._diagram:
            known = {n: s for n, off in self._first.items() for s in (0, 1) if signals & off << s}
            state = self._diagram.value(known)
            return 0 if state is None else self._off << state
        for literals, quorums, output in self._units:
            if signals & literals == literals and all(
                (signals & units).bit_count() >= least for units, least in quorums
            ):
                return output
        return 0


class Dcm:
    """The DCM of `updates`, which must cover every node that they read."""

    def __init__(self, updates: Mapping[str, Expression]) -> None:
        self.nodes = tuple(updates)
        self._first = {node: 1 << 2 * index for index, node in enumerate(self.nodes)}
        self.maps = [CanalizingMap(node, rule, self._first) for node, rule in updates.items()]

    def signals(self, known: Pattern) -> Signals:
        """The s-units of a partial configuration. Nodes that are not in the map are ignored."""
        return sum(self._first.get(node, 0) << state for node, state in known.items())

    def pattern(self, signals: Signals) -> dict[str, int]:
        return {self.nodes[unit >> 1]: unit & 1 for unit in members(signals)}

    def fire(self, signals: Signals) -> Signals:
        return sum([node.fire(signals) for node in self.maps])

    def step(self, known: Pattern) -> dict[str, int]:
        """The states that every completion of `known` has one step later."""
        return self.pattern(self.fire(self.signals(known)))

    def walk(self, known: Pattern) -> Iterator[tuple[Pattern, int | None]]:
        """Each distinct partial state. The last comes with the index that it steps back to."""
        signals = self.signals(known)
        seen: dict[Signals, int] = {}
        while signals not in seen:
            seen[signals] = len(seen)
            now, signals = signals, self.fire(signals)
            yield self.pattern(now), seen.get(signals)

    def unfolding(
        self, known: Pattern, max_steps: int | None = None
    ) -> tuple[list[Pattern], int | None]:
        """The distinct partial states from step 0 on, and the index that the last steps back to.

        The index is None if nothing has repeated after `max_steps` steps.
        """
        steps = []
        for states, repeats in self.walk(known):
            steps.append(states)
            if max_steps is not None and len(steps) > max_steps:
                return steps, None
            if repeats is not None:
                break
        return steps, repeats
