"""Forgetting the part of a state that can no longer affect the markers, in many lanes at once.

The smallest trap space around a state *freezes* some nodes for good, and percolation from there
*settles* more, which end in a known state though they may change on the way. The unsettled nodes
that bear on the markers, less the cascades that merely follow the others, decide the fate. Only
they, and whatever can still influence them, are *live*: they are a Markov chain of their own.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import cached_property, lru_cache, reduce
from operator import and_, or_
from typing import NamedTuple, TypeAlias

from canalsat.dynamics.chain.process import Process
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import (
    Span,
    enclosing_lanes,
    percolated_lanes,
    settle_values,
    span,
)
from canalsat.engines.bdd import SHARED_VARIABLES, shared_manager
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Rows

Masks: TypeAlias = dict[str, int]
"""For each node, some lanes."""
Influences: TypeAlias = dict[str, Masks]
"""For each node and each that reads it, the lanes in which it can still matter to that one."""

_DIFFERENTIATED_BRANCHES = 200


class Keep(Enum):
    """What has to stay as it would be: the markers' `FATE`, their `COURSE` in time, or `ALL`."""

    FATE, COURSE, ALL = range(3)


class Lumped(NamedTuple):
    """States that are as good as some others, their `live` nodes, and a `key` for each.

    States with equal keys have the same future, as far as it is kept.
    """

    states: Rows
    live: Rows
    key: Rows


class Lumping:
    """`system` is that of a process, under the holds of one phase."""

    def __init__(self, process: Process, system: System, keep: Keep) -> None:
        self._system, self._keep, self._markers = system, keep, set(process.marker_nodes)
        self._pacing: dict[str, list[str]] = {node: [] for node in system.nodes}
        """The nodes whose rates depend on each."""
        self._reads = {node: set(rule.inputs) for node, rule in system.rules.items()}
        for node, (up, down) in process.rates.items():
            for name in {*up.inputs, *down.inputs}:
                self._pacing[name].append(node)
                self._reads[node].add(name)

    def __call__(self, rows: Rows, ones: int) -> Lumped:
        system, nodes = self._system, self._system.nodes
        if self._keep is Keep.ALL:
            return Lumped(rows, [ones] * len(rows), rows)
        state = dict(zip(nodes, rows, strict=True))
        known = frozen = enclosing_lanes(system, state, dict.fromkeys(nodes, ones), ones)
        moving = {node: off & on for node, (off, on) in frozen.items()}
        bearing = deciding = {n: moving[n] if n in self._markers else 0 for n in nodes}
        if self._keep is Keep.FATE:
            known = percolated_lanes(system, frozen, ones)
            unsettled = {node: off & on for node, (off, on) in known.items()}
            influences = self._influences(known, unsettled, ones)
            bearing = self._spread({n: unsettled[n] & bearing[n] for n in nodes}, influences, or_)
            deciding = self._spread(bearing, influences, and_)
        influences = self._influences(frozen, moving, ones)
        for name, paced in self._pacing.items():
            influences[name] |= dict.fromkeys(paced, moving[name])
        live = self._spread(deciding, influences, or_)
        states = [state[n] & live[n] | (ones ^ (known[n][0] | live[n])) for n in nodes]
        present = {node: live[node] | bearing[node] for node in nodes}
        key = [*live.values(), *(bearing.values() if self._keep is Keep.FATE else ())]
        for node, row in zip(nodes, states, strict=True):
            readers = (*system.readers[node], *self._pacing[node], node)
            key.append(
                row if node in self._markers else row & reduce(or_, map(present.get, readers))
            )
        return Lumped(states, [*live.values()], key)

    @cached_property
    def _differences(self) -> dict[str, list[Diagram | None]]:
        return {node: _differences(rule) for node, rule in self._system.rules.items()}

    def _influences(self, spans: Mapping[str, Span], unknown: Masks, ones: int) -> Influences:
        """Where an unknown input can still tip the rule of an unknown node."""
        found: Influences = {node: {} for node in unknown}
        for node, rule in self._system.rules.items():
            for name, difference in zip(rule.inputs, self._differences[node], strict=True):
                if lanes := unknown[name] & unknown[node]:
                    found[name][node] = (
                        span(difference, spans, 0, lanes)[1] if difference else lanes
                    )
        return found

    def _spread(self, first: Masks, influences: Influences, join: Callable[..., int]) -> Masks:
        """With `or_`, add all that influences these nodes. With `and_`, drop their cascades."""
        found = dict(first)

        def revised(node: str) -> int:
            read = (lanes & found[reader] for reader, lanes in influences[node].items())
            return join(found[node], reduce(or_, read, 0))

        return settle_values(self._system, found, revised, self._reads, upstream_first=False)


def _differences(rule: Diagram) -> list[Diagram | None]:
    """For each input, where flipping it flips the rule. None stands for "perhaps anywhere"."""
    if len(rule.inputs) > SHARED_VARIABLES or len(rule.branches) > _DIFFERENTIATED_BRANCHES:
        return [None] * len(rule.inputs)
    names = {str(place): name for place, name in enumerate(rule.inputs)}
    numbered = _numbered_differences(Diagram(tuple(names), rule.branches, rule.root))
    return [each.renamed(names) for each in numbered]


@lru_cache(4096)
def _numbered_differences(rule: Diagram) -> list[Diagram]:
    manager = shared_manager()
    function = manager.build(rule)
    sides = ([manager.restrict(function, {n: state}) for state in (0, 1)] for n in rule.inputs)
    return [manager.diagram(~manager.same(off, on)) for off, on in sides]
