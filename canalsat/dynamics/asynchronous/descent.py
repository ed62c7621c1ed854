"""A few states that meet every attractor, found without a BDD of the network.

Choose nodes that cut every feedback loop, and an *aim* for each. To *descend* is to let the other
nodes settle, move any node of the cut that can go to its aim, and begin again. No node leaves its
aim, so every state descends to a *resting* one, and every attractor holds a resting state (Trinh,
Akutsu & Hiraishi 2022). SAT lists them.

A node whose rule misses its aim with probability q multiplies their number by about 1 + q. So the
cut is made of nodes with lopsided rules. In a chaotic network of 300 nodes that leaves some hundred
resting states, where the smallest cut would be expected to leave a million.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import islice

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.system import System
from canalsat.engines.cnf import Formula
from canalsat.engines.columns import bits_of, columns
from canalsat.engines.effort import checkpoint
from canalsat.engines.lanes import choose, repeated
from canalsat.network.model import Pattern

_LANES = 8192
_ONES = (1 << _LANES) - 1
_SWEEPS = 10
_VAIN_ROUNDS = 3
_LEAST_COST = 0.02
"""Even a node whose rule always seems to agree with its aim may not."""

_Rows = dict[str, int]


class Descent:
    """The descents of a system, in many lanes at once, and the same in every run."""

    def __init__(self, system: System) -> None:
        self._system, self._random = system, random.Random(0)
        rows = {node: self._coins() for node in system.nodes}
        for node in system.inputs_first * _SWEEPS:
            rows[node] = self._rule(node, rows)
        shares = {node: row.bit_count() / _LANES for node, row in rows.items()}
        costs = {n: math.log1p(min(share, 1 - share)) + _LEAST_COST for n, share in shares.items()}
        reads = {node: rule.inputs for node, rule in system.rules.items()}
        self._aim = {node: round(shares[node]) for node in _cheap_cut(reads, costs)}
        acyclic = TopologicalSorter({n: reads[n] for n in reads if n not in self._aim})
        self._others = [node for node in acyclic.static_order() if node not in self._aim]

    def _resting_states(self) -> Iterator[Pattern]:
        """The valid ones, each by the states of the cut."""
        formula, rules, valid = Formula(), self._system.rules, self._system.valid
        literals = {node: formula.fresh() for node in self._aim}
        cut = list(literals.values())
        for node in (*self._others, *self._aim):
            value = formula.function(rules[node], [literals[name] for name in rules[node].inputs])
            if node in self._aim:
                sign = 1 if self._aim[node] else -1
                formula.require([sign * literals[node], -sign * value])
            else:
                literals[node] = value
        formula.require([formula.expression(valid, [literals[name] for name in valid.inputs])])
        while formula.solve([]):
            checkpoint()
            state = dict(zip(self._aim, formula.values(cut), strict=True))
            formula.exclude_solution(cut)
            yield state

    def ends(self) -> list[Pattern] | None:
        """Full states, one of which any valid state can reach. None if too many are resting."""
        most = min(tuning.RESTING_STATES, _LANES)
        states, vain = list(islice(self._resting_states(), most + 1)), 0
        if not 0 < len(states) <= most:
            return None
        while len(states) > 1 and vain < _VAIN_ROUNDS:
            fewer = self._meeting_points(states)
            states, vain = fewer, 0 if len(fewer) < len(states) else vain + 1
        rows = self._settled(self._spread(states))
        return [{n: row >> lane & 1 for n, row in rows.items()} for lane in range(len(states))]

    def _meeting_points(self, states: Sequence[Pattern]) -> list[Pattern]:
        """Resting states, of which each of these can reach one: fewer, where their walks meet.

        Half of the walks descend to the usual aims, and the others toward another's start.
        """
        first = self._spread(states)
        others = self._spread(self._random.choices(states, k=len(states) + 1))
        usual = self._coins()
        aims = {node: choose(usual, _ONES * aim, others[node]) for node, aim in self._aim.items()}
        last = self._walked(self._settled(first), aims)
        comers: dict[bytes, set[int]] = defaultdict(set)
        for rows in first, last:
            for lane, column in enumerate(columns([rows[node] for node in self._aim], _LANES)):
                comers[column].add(lane % len(states))
        points, served = list[Pattern](), set[int]()
        for column in sorted(comers, key=lambda column: -len(comers[column])):
            if not comers[column] <= served:
                served |= comers[column]
                points.append(bits_of(column, self._aim))
        return points

    def _walked(self, rows: _Rows, aims: _Rows) -> _Rows:
        """Where random updates and then a descent lead."""
        for node in self._system.inputs_first * _SWEEPS:
            rows[node] = choose(self._coins(), self._rule(node, rows), rows[node])
        before = None
        while (rows := self._settled(rows)) != before:
            checkpoint()
            before = dict(rows)
            for node in self._aim:
                rows[node] = choose(rows[node] ^ aims[node], self._rule(node, rows), rows[node])
        return rows

    def _settled(self, rows: _Rows) -> _Rows:
        rows = dict(rows)
        for node in self._others:
            rows[node] = self._rule(node, rows)
        return rows

    def _spread(self, states: Sequence[Pattern]) -> _Rows:
        """Lane i has state i, and so on round again."""
        count = len(states)
        rows = {n: sum(each[n] << lane for lane, each in enumerate(states)) for n in self._aim}
        return {n: repeated(row, count, -(-_LANES // count)) & _ONES for n, row in rows.items()}

    def _rule(self, node: str, rows: _Rows) -> int:
        rule = self._system.rules[node]
        return rule.fold([rows[name] for name in rule.inputs], choose, 0, _ONES)

    def _coins(self) -> int:
        return self._random.getrandbits(_LANES)


def _cheap_cut(reads: Mapping[str, Sequence[str]], costs: Mapping[str, float]) -> list[str]:
    """Nodes of little total cost that every loop passes through (after Levy & Low 1988).

    A node is bypassed if it is on no loop, or if its loops all pass through one neighbour that
    costs no more. Where none can be, the one that is on most paths for its cost is cut.
    """
    before = {node: set(names) for node, names in reads.items()}
    after = {node: set[str]() for node in reads}
    for node, names in reads.items():
        for name in names:
            after[name].add(node)

    def is_spare(node: str) -> bool:
        sides = before[node], after[node]
        return any(len(side) < 2 and all(costs[n] <= costs[node] for n in side) for side in sides)

    cut, pending = [], list(reads)
    while before:
        is_stuck = not pending
        node = (
            max(before, key=lambda n: len(before[n]) * len(after[n]) / costs[n])
            if is_stuck
            else pending.pop()
        )
        if node in before and ((is_cut := is_stuck or node in before[node]) or is_spare(node)):
            cut += [node] * is_cut
            sources, sinks = before.pop(node) - {node}, after.pop(node) - {node}
            for links, ends, new in (after, sources, sinks), (before, sinks, sources):
                for name in ends:
                    links[name].discard(node)
                    links[name].update(() if is_cut else new)
            pending += sorted(sources | sinks)
    return cut
