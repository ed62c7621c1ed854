"""Whether a network converges under added holds, for the thousands that a search tries."""

import random
from collections.abc import Mapping, Sequence
from functools import partial

from canalsat.dynamics.asynchronous.convergence import Escapes
from canalsat.dynamics.asynchronous.walks import after
from canalsat.dynamics.core.goal import Question, surely_missed
from canalsat.dynamics.core.obstacles import Failures, Obstacle, Obstacles, Tester
from canalsat.dynamics.core.trap_spaces import enclosing_lanes, span
from canalsat.engines.bdd import Manager
from canalsat.engines.effort import effort_limit
from canalsat.engines.lanes import Lanes, choose, folded, lanes_on
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.patterns import compatible

# What the least effort allows. Each further one allows four times as much.
_LANES, _SECONDS = 4096, 1.0
_MOST_LANES, _FEWEST_COPIES, _MOST_COPIES = 65_536, 4, 1024
_SWEEPS = 24


class AsynchronousTester(Tester):
    """Random walks refute in bulk, and `Escapes` decides the rest, all in one BDD manager."""

    def __init__(self, question: Question, holdable: Sequence[str]) -> None:
        self._system, self._goal, self._start = question.system, question.goal, question.start
        self._obstacles = Obstacles(question)
        self._manager = Manager(self._system.order)
        self._lanes = Lanes({node: Expression.identity(node) for node in self._system.nodes})
        self._random = random.Random(question.seed)

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """Each gets walks, a lane each, and fails if one ends in a trap space outside the goal."""
        count, nodes = len(candidates), self._lanes.nodes
        copies = min(_LANES * 4**effort, _MOST_LANES) // count
        copies = max(_FEWEST_COPIES, min(copies, _MOST_COPIES))
        ones = (1 << count * copies) - 1
        holds = self._lanes.holding(candidates, copies)
        first = holds.apply(self._lanes.random(count * copies, self._random, self._start))
        first = self._system.proper_rows(first)
        free = dict.fromkeys(nodes, ones)
        free |= {nodes[row]: kept & ~on for row, (kept, on) in holds.masks.items()}
        last = self._walked(dict(zip(nodes, first, strict=True)), free, ones)
        spans, failed = enclosing_lanes(self._system, last, free, ones), 0
        for condition in self._obstacles.conditions:
            failed |= ones ^ span(condition, spans, 0, ones)[1]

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
                rule = self._system.rules[node]
                value = rule.fold([rows[name] for name in rule.inputs], choose, 0, ones)
                chosen = self._random.getrandbits(ones.bit_length()) if early else ones
                rows[node] = choose(free[node] & chosen, value, rows[node])
            if rows == before and not early:
                break
        return rows

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        escapes = Escapes(self._system.holding(holds), self._goal, self._manager)
        with effort_limit(_SECONDS * 4**effort):
            escape = escapes.find({**self._start, **holds}, walks=0)
        return None if escape is None else self._nearest(holds, escape[0], after(*escape))

    def _nearest(self, holds: Pattern, first: Pattern, last: Pattern) -> Pattern:
        """An initial state that fails, given a path that does: near its end if the start allows."""
        start = {**self._start, **holds}
        if start.items() <= last.items():
            return last
        trap = self._system.holding(holds).enclosing(last)
        if surely_missed(self._obstacles.conditions, trap) and compatible(trap, start):
            return {**last, **start}
        return first

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        trap = self._system.holding(holds).enclosing(state)
        if surely_missed(self._obstacles.conditions, trap):
            return self._obstacles.of_trap(holds, trap)
        return self._obstacles.of_region(holds, trap)
