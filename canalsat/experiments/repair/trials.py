"""Trap spaces and walks in many lanes, each with its own holds, start, marker and changed rule."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import Span, settle_values, span
from canalsat.dynamics.update import Update
from canalsat.engines.lanes import choose, repeated

Spans: TypeAlias = Mapping[str, Span]
Terms: TypeAlias = Sequence[tuple[Sequence[tuple[str, int]], int]]
"""The literals of each term of a monotone rule, with the lanes whose rule has that term."""


@dataclass(frozen=True)
class Trials:
    """Each mapping has the lanes of a node. A node that is `held` keeps its state in `start`.

    The `changed` node has the rule `terms`, or without them may do anything.
    """

    system: System
    update: Update
    width: int
    held: Mapping[str, int]
    start: Spans
    watched: Mapping[str, int]
    changed: str | None = None
    terms: Terms | None = None
    ones: int = field(init=False)

    def __post_init__(self) -> None:
        vars(self)["ones"] = (1 << self.width) - 1

    def copied(self, copies: int) -> "Trials":
        def wide(row: int) -> int:
            return repeated(row, self.width, copies)

        return replace(
            self,
            width=self.width * copies,
            held={node: wide(row) for node, row in self.held.items()},
            start={node: (wide(off), wide(on)) for node, (off, on) in self.start.items()},
            watched={node: wide(row) for node, row in self.watched.items()},
        )

    def _any_term(self, spans: Spans) -> int:
        """Where all the literals of some term can hold."""
        found = 0
        for literals, lanes in self.terms or ():
            for name, state in literals:
                lanes &= spans[name][state]
            found |= lanes
        return found

    def _value(self, node: str, rows: Mapping[str, int]) -> int:
        rule = self.system.rules[node]
        if node == self.changed:
            value = self._any_term(self.as_spans(rows, rule.inputs))
        else:
            value = rule.fold([rows[name] for name in rule.inputs], choose, 0, self.ones)
        return choose(self.held[node], rows[node], value) if self.held[node] else value

    def aim(self, node: str, spans: Spans) -> Span:
        """Where the node's rule, or its hold, can give off, and where on."""
        ones, rule = self.ones, self.system.rules[node]
        if node != self.changed:
            off, on = span(rule, spans, 0, ones)
        elif self.terms is None:
            off = on = ones
        else:
            certain = {name: (ones ^ spans[name][1], ones ^ spans[name][0]) for name in rule.inputs}
            off, on = ones ^ self._any_term(certain), self._any_term(spans)
        if held := self.held[node]:
            return choose(held, self.start[node][0], off), choose(held, self.start[node][1], on)
        return off, on

    def as_spans(self, rows: Mapping[str, int], nodes: Iterable[str] | None = None) -> Spans:
        return {node: (self.ones ^ rows[node], rows[node]) for node in nodes or rows}

    def marker(self, spans: Spans) -> Span:
        off = on = 0
        for node, lanes in self.watched.items():
            off, on = off | spans[node][0] & lanes, on | spans[node][1] & lanes
        return off, on

    def enclosing(self, pattern: Spans) -> Spans:
        def widened(node: str) -> Span:
            off, on = self.aim(node, spans)
            return spans[node][0] | off, spans[node][1] | on

        spans = dict(pattern)
        return settle_values(self.system, spans, widened, self.system.readers)

    def percolated(self, trap: Spans) -> Spans:
        spans, system = dict(trap), self.system
        return settle_values(system, spans, lambda node: self.aim(node, spans), system.readers)

    def driven_out(self, spans: Spans, pivot: str, state: int) -> int:
        """The lanes in which an open node cannot wait in a state, even if all known nodes wait."""
        if not (free := spans[pivot][0] & spans[pivot][1]):
            return 0
        spans, readers = {**spans, pivot: fixed(spans[pivot], state, free)}, self.system.readers
        pending = set(readers[pivot])
        while pending:
            for node in self.system.inputs_first:
                if node in pending:
                    pending.remove(node)
                    off, on = spans[node]
                    if lanes := off & on & free:
                        can_off, can_on = self.aim(node, spans)
                        if lanes & ~(can_off & can_on):
                            spans[node] = off ^ lanes & ~can_off, on ^ lanes & ~can_on
                            pending.update(readers[node])
        return int(free & ~self.aim(pivot, spans)[state])

    def updated(self, spans: dict[str, Span], nodes: Iterable[str], lanes: int = -1) -> None:
        """Update some nodes in turn, each in those lanes where the outcome is certain."""
        for node in nodes:
            off, on = self.aim(node, spans)
            certain = (off ^ on) & lanes
            spans[node] = choose(certain, off, spans[node][0]), choose(certain, on, spans[node][1])

    def drawn(self, source: random.Random) -> dict[str, int]:
        """A random completion of the start in each lane."""
        return {
            node: on & (self.ones ^ off | source.getrandbits(self.width))
            for node, (off, on) in self.start.items()
        }

    def walk(
        self, rows: dict[str, int], sweeps: int, source: random.Random, slow: int = 0
    ) -> Iterator[Mapping[str, int]]:
        """Move `rows` along a path. Where nodes move singly, some wait for `slow` sweeps."""
        order, waits = list(self.system.inputs_first), dict.fromkeys(rows, 0)
        if slow:
            waits = {
                n: source.getrandbits(self.width) & source.getrandbits(self.width) for n in rows
            }
        for sweep in range(sweeps):
            if self.update.has_rates:
                for node in order:
                    value = self._value(node, rows)
                    rows[node] = choose(waits[node], rows[node], value) if sweep < slow else value
                order = source.sample(order, len(order)) if sweep % 2 else self.system.inputs_first
            elif self.update.has_trajectories:
                for _ in range(3):
                    rows |= {node: self._value(node, rows) for node in order}
            yield rows


def fixed(span: Span, state: int, lanes: int) -> Span:
    """A span with just one state in some lanes where it had both."""
    return (span[0] ^ lanes, span[1]) if state else (span[0], span[1] ^ lanes)
