"""Whether a network converges under added holds, for the thousands that a search tries."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from canalsat.dynamics.asynchronous.convergence import Escapes, surely_failed
from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.landscape import upstream_rules
from canalsat.dynamics.asynchronous.walks import after
from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing
from canalsat.engines.bdd import automata, automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Lanes, folded, lanes_on
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_COPIES = (4, 32, 256)
"""How many walks each candidate gets, in rounds that each take the survivors of the last."""
_MOST_LANES = 1 << 18
_SWEEPS = 24
_WALKS = 2


@dataclass(frozen=True)
class Witness:
    """Why some holds fail, in a form that tells which other holds fail for the same reason.

    `state` gives the nodes that can influence the goal. It can be reached from the start, and
    every attractor that it can reach fails the goal. `steady` is the trap space around it.

    The failure stands under any holds that include `rests_on`, hold no node against `trap`, and
    hold none of `moving`. Where `moving` is empty, `trap` is a trap space outside the goal.
    """

    state: Pattern
    steady: Pattern
    rests_on: Pattern
    trap: Pattern
    moving: frozenset[str] = frozenset()

    def refutes(self, holds: Pattern) -> bool:
        """Whether these holds are sure to fail too."""
        return self.rests_on.items() <= holds.items() and all(
            node not in self.moving and self.trap.get(node, state) == state
            for node, state in holds.items()
        )


class Holding:
    """Tests added holds against one goal and one start.

    Holds work if under them every valid completion of the start converges. A held node's state
    in the start is set aside. Only holds on `nodes` can make a difference. Holds must keep
    `valid` closed under update.
    """

    def __init__(
        self,
        updates: Mapping[str, Expression],
        goal: Goal,
        start: Pattern | None = None,
        valid: Expression | None = None,
    ) -> None:
        self._goal, self._valid = goal, valid or Expression.constant(1)
        self._rules = upstream_rules(automata(updates), (*goal.inputs, *self._valid.inputs))
        self.nodes = tuple(self._rules)
        self._start = self._relevant(start or {})
        self._manager = manager_for(self._rules)
        self._lanes = Lanes({node: Expression.identity(node) for node in self.nodes})
        self._random = random.Random(0)

    def _relevant(self, pattern: Pattern) -> dict[str, int]:
        return {node: state for node, state in pattern.items() if node in self._rules}

    def failure(self, holds: Pattern) -> Witness | None:
        """None if the holds work, which is then proved."""
        holds = self._relevant(holds)
        rules = self._rules | {node: Diagram((), (), state) for node, state in holds.items()}
        escapes = Escapes(rules, self._goal, self._valid, self._manager)
        if (escape := escapes.find(self._start | holds, _WALKS)) is None:
            return None
        state = after(*escape)
        steady = enclosing(rules, state)
        if self._is_a_start(steady, holds) and surely_failed(self._goal, steady):
            trap = self._widened(rules, steady, holds)
            rests_on = {
                node: value
                for node, value in holds.items()
                if node in trap
                and (
                    self._rules[node].value(trap) != value or self._start.get(node, value) != value
                )
            }
            return Witness(state, steady, rests_on, trap)
        unchanged = steady if self._is_a_start(state, holds) else enclosing(rules, escape[0])
        return Witness(state, steady, holds, unchanged, frozenset(rules.keys() - unchanged.keys()))

    def _is_a_start(self, pattern: Pattern, holds: Pattern) -> bool:
        return all(n in holds or pattern.get(n, s) == s for n, s in self._start.items())

    def _widened(self, rules: Rules, trap: dict[str, int], holds: Pattern) -> dict[str, int]:
        """A trap space outside the goal that fixes few nodes, and above all few held ones."""
        for node in (*holds, *trap):
            if node in trap and node not in self._valid.inputs:
                wider = enclosing(rules, {n: s for n, s in trap.items() if n != node})
                trap = wider if surely_failed(self._goal, wider) else trap
        return trap

    def survivors(self, candidates: Sequence[Pattern]) -> list[Pattern]:
        """The candidates, in order, less some that are proved to fail. All that work remain.

        Each gets random walks from the start, a lane each, and fails if one ends in a trap space
        outside the goal.
        """
        left = list(candidates)
        for copies in _COPIES:
            batch = _MOST_LANES // copies
            batches = (left[first : first + batch] for first in range(0, len(left), batch))
            left = [holds for some in batches for holds in self._unrefuted(some, copies)]
        return left

    def _unrefuted(self, candidates: Sequence[Pattern], copies: int) -> list[Pattern]:
        count, draw = len(candidates) * copies, self._random.getrandbits
        ones = (1 << count) - 1
        holds = self._lanes.holding([self._relevant(each) for each in candidates], copies)
        first = holds.apply(self._lanes.random(count, self._random, self._start))
        rows = dict(zip(self.nodes, first, strict=True))
        free = dict.fromkeys(self.nodes, ones)
        free |= {self.nodes[row]: kept & ~on for row, (kept, on) in holds.masks.items()}
        valid = self._valid.evaluate([rows[name] for name in self._valid.inputs], 0) & ones
        order = list(self.nodes)
        for sweep in range(_SWEEPS):
            self._random.shuffle(order)
            for node in order:
                rule = self._rules[node]
                value = rule.fold([rows[name] for name in rule.inputs], _choose, 0, ones)
                chosen = free[node] & draw(count) if sweep < _SWEEPS // 3 else free[node]
                rows[node] = _choose(chosen, value, rows[node])
        spans = _enclosing_lanes(self._rules, rows, free, ones)
        failed = 0
        for condition in (self._goal.always, *self._goal.sometimes):
            failed |= ones ^ _span(automaton(condition), spans, ones)[1]
        refuted = set(lanes_on(folded(failed & valid, len(candidates))))
        return [each for lane, each in enumerate(candidates) if lane not in refuted]


def _choose(condition: int, then: int, otherwise: int) -> int:
    return otherwise ^ condition & (then ^ otherwise)


_Span = tuple[int, int]
"""The lanes in which something can be off, and those in which it can be on."""


def _span(rule: Diagram, spans: Mapping[str, _Span], ones: int) -> _Span:
    def choose(test: _Span, on: _Span, off: _Span) -> _Span:
        return test[0] & off[0] | test[1] & on[0], test[0] & off[1] | test[1] & on[1]

    return rule.fold([spans[name] for name in rule.inputs], choose, (ones, 0), (0, ones))


def _enclosing_lanes(
    rules: Rules, rows: Mapping[str, int], free: Mapping[str, int], ones: int
) -> dict[str, _Span]:
    """In each lane, the smallest trap space around its state. Only `free` lanes can change."""
    spans = {node: (ones ^ row, row) for node, row in rows.items()}
    before = None
    while spans != before:
        before = dict(spans)
        for node, rule in rules.items():
            off, on = _span(rule, spans, ones)
            spans[node] = spans[node][0] | off & free[node], spans[node][1] | on & free[node]
    return spans
