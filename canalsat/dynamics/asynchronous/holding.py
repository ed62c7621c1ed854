"""Whether a network converges under added holds, for the thousands that a search tries."""

import random
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

from canalsat.dynamics.asynchronous.convergence import Escapes
from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.walks import after
from canalsat.dynamics.obstacles import Failures, Obstacle, Reasons, Trial, holding
from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing
from canalsat.engines.bdd import automata, automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Lanes, folded, lanes_on
from canalsat.engines.patience import allowing
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

# What the least effort allows. Each further one allows four times as much.
_LANES, _SECONDS = 4096, 1.0
_MOST_LANES, _FEWEST_COPIES, _MOST_COPIES = 65_536, 4, 1024
_SWEEPS = 24


class AsynchronousTester:
    """Random walks refute in bulk, and `Escapes` decides the rest, all in one BDD manager."""

    def __init__(self, trial: Trial) -> None:
        updates, goal, start, coding = trial.updates, trial.goal, trial.start, trial.coding
        multi_valued = [node for node in coding.nodes_of(updates) if node in coding.levels]
        self._valid = coding.valid(multi_valued)
        self._ladders = [coding.bits(node) for node in multi_valued]
        self._goal, self._start = goal, start
        self._rules = automata(updates)
        self._conditions = [automaton(each) for each in (goal.always, *goal.sometimes)]
        self._reasons = Reasons(self._rules, goal, start)
        self._manager = manager_for(self._rules)
        self._lanes = Lanes({node: Expression.identity(node) for node in updates})
        self._random = random.Random(trial.seed)

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """Each gets walks, a lane each, and fails if one ends in a trap space outside the goal."""
        count, nodes = len(candidates), self._lanes.nodes
        copies = min(_LANES * 4**effort, _MOST_LANES) // count
        copies = max(_FEWEST_COPIES, min(copies, _MOST_COPIES))
        ones = (1 << count * copies) - 1
        holds = self._lanes.holding(candidates, copies)
        first = holds.apply(self._lanes.random(count * copies, self._random, self._start))
        for bits in self._ladders:
            for lower, upper in pairwise(bits):
                first[self._lanes.row[upper]] &= first[self._lanes.row[lower]]
        free = dict.fromkeys(nodes, ones)
        free |= {nodes[row]: kept & ~on for row, (kept, on) in holds.masks.items()}
        last = self._walked(dict(zip(nodes, first, strict=True)), free, ones)
        spans, failed = _enclosing_lanes(self._rules, last, free, ones), 0
        for condition in self._conditions:
            failed |= ones ^ _span(condition, spans, ones)[1]

        def witness(place: int) -> Pattern:
            lane = next(n for n in range(place, count * copies, count) if failed >> n & 1)
            ends = (self._lanes.state(rows, lane) for rows in (first, list(last.values())))
            return self._nearest(candidates[place], *ends)

        return {place: partial(witness, place) for place in lanes_on(folded(failed, count))}

    def _walked(self, rows: dict[str, int], free: Mapping[str, int], ones: int) -> dict[str, int]:
        """At first the lanes differ in which nodes they update, and then all hurry on alike."""
        order = list(rows)
        for sweep in range(_SWEEPS):
            before = dict(rows)
            self._random.shuffle(order)
            early = sweep < _SWEEPS // 3
            for node in order:
                rule = self._rules[node]
                value = rule.fold([rows[name] for name in rule.inputs], _choose, 0, ones)
                chosen = self._random.getrandbits(ones.bit_length()) if early else ones
                rows[node] = _choose(free[node] & chosen, value, rows[node])
            if rows == before and not early:
                break
        return rows

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """None: a walk does not repeat, and the state's obstacle rules out what is alike."""
        return {}

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        escapes = Escapes(holding(self._rules, holds), self._goal, self._valid, self._manager)
        with allowing(_SECONDS * 4**effort):
            escape = escapes.find({**self._start, **holds}, walks=0)
        return None if escape is None else self._nearest(holds, escape[0], after(*escape))

    def _nearest(self, holds: Pattern, first: Pattern, last: Pattern) -> Pattern:
        """An initial state that fails, given a path that does: near its end if the start allows."""
        start = {**self._start, **holds}
        if start.items() <= last.items():
            return last
        trap = enclosing(holding(self._rules, holds), last)
        if self._reasons.misses(trap) and all(trap.get(n, s) == s for n, s in start.items()):
            return {**last, **start}
        return first

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        trap = enclosing(holding(self._rules, holds), state)
        explain = self._reasons.of_trap if self._reasons.misses(trap) else self._reasons.of_region
        return explain(holds, trap)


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
