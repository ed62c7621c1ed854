"""Paths that make a journey, found in sweeps: each node in turn may update, or may wait.

Causes come before their effects in a sweep, so one sweep can carry a signal down a whole cascade,
and few are needed. Lanes choose at random which nodes wait, and SAT chooses with foresight.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from operator import and_

from canalsat.dynamics.asynchronous.journey_sets import Pausing
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.journey import Journey, Milestones, Passage
from canalsat.engines.cnf import FALSE, TRUE, Formula, Literal
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Rows, choose
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern

_CONFLICTS_PER_TURN = 500


class RandomSweeps:
    """A walk in each lane, from the states in `rows`. A node moves only in its `free` lanes.

    In each lane some nodes are slow to rise or to fall, since a transient often needs that.
    """

    def __init__(
        self,
        journey: Journey,
        rows: Rows,
        ones: int,
        source: random.Random,
        free: Mapping[str, int] | None = None,
    ) -> None:
        self._journey, self._ones, self._source, self._free = journey, ones, source, free or {}
        self._first = dict(zip(journey.system.nodes, rows, strict=True))
        self.rows = dict(self._first)
        self._flips: list[tuple[str, int]] = []
        self._milestones = Milestones([0] * len(journey.targets), ones, and_, ones.__xor__)
        self._visit()

    @property
    def arrived(self) -> int:
        return self._milestones.entered[-1]

    @property
    def strayed(self) -> int:
        """The lanes that met an avoided state too soon."""
        return self._ones & ~self._milestones.safe & ~self.arrived

    def _value(self, function: Diagram) -> int:
        return function.fold([self.rows[name] for name in function.inputs], choose, 0, self._ones)

    def _visit(self) -> None:
        self._milestones.visit([*map(self._value, self._journey.tests)])

    def _coins(self) -> int:
        return self._source.getrandbits(self._ones.bit_length())

    def sweeps(self, most: int) -> Iterator[None]:
        """Pauses before each sweep, and ends early if no lane has anything left to do."""
        rules, rows, watched = self._journey.system.rules, self.rows, set(self._journey.watched)
        order, hesitant = self._journey.system.after_inputs(self._journey.watched), self._coins()
        for sweep in range(most):
            yield
            if sweep % tuning.SWEEPS_PER_PACE == 0:
                slow = {
                    n: [self._coins() & (self._coins() | hesitant) for _ in "01"] for n in order
                }
            restless = 0
            for node in order:
                going = self._milestones.safe & ~self.arrived & self._free.get(node, -1)
                if moves := (self._value(rules[node]) ^ rows[node]) & going:
                    restless = 1
                    waits = choose(rows[node], *slow[node]) | self._coins() & self._coins()
                    rows[node] ^= moves & ~waits
                    self._flips.append((node, moves & ~waits))
                    if node in watched:
                        self._visit()
            if not restless:
                return

    def walk(self, lane: int) -> tuple[Pattern, list[str]]:
        """A lane's first state, and the nodes that have changed in it."""
        state = {node: row >> lane & 1 for node, row in self._first.items()}
        return state, [node for node, flips in self._flips if flips >> lane & 1]


def by_sat(journey: Journey) -> Pausing[Passage | None]:
    """Ever more sweeps, until one set of them makes the journey. None proves nothing."""
    formula, system = Formula(), journey.system
    given = {node: TRUE if state else FALSE for node, state in journey.start.items()}
    first = {node: given.get(node) or formula.fresh() for node in system.nodes}
    formula.require([formula.expression(system.valid, map(first.__getitem__, system.valid.inputs))])
    now, watched, order = dict(first), set(journey.watched), system.after_inputs(journey.watched)
    moves: list[tuple[str, Literal, Literal]] = []
    milestones = Milestones(
        [FALSE] * len(journey.targets), TRUE, lambda a, b: formula.all((a, b)), int.__neg__
    )

    def value(function: Diagram) -> Literal:
        return formula.function(function, [now[name] for name in function.inputs])

    milestones.visit([*map(value, journey.tests)])
    for sweep in range(1, tuning.SAT_SWEEPS + 1):
        for node in order:
            if (aim := value(system.rules[node])) != (before := now[node]):
                after = now[node] = formula.fresh()
                formula.require([-after, before, aim])
                formula.require([after, -before, -aim])
                moves.append((node, before, after))
                if node in watched:
                    milestones.visit([*map(value, journey.tests)])
        for _ in range(sweep):
            yield
            found = formula.solve_within([milestones.entered[-1]], _CONFLICTS_PER_TURN)
            if found:
                state = {node: formula.value(literal) for node, literal in first.items()}
                path = [node for node, a, b in moves if formula.value(a) != formula.value(b)]
                return shortened(journey, state, path)
            if found is False:
                break
    return None


def shortened(journey: Journey, state: Pattern, path: Sequence[str]) -> Passage:
    """A part of a path that makes the journey too, and that can spare no node.

    Unless it is very long, it can spare no single move either. An open node starts where its first
    move would take it, or else off, if that does as well.
    """
    if (kept := _effective(journey, state, path)) is None:
        raise InternalError("a path that was found does not enter its target")
    before = None
    while before != kept:
        before = kept
        for group in _ever_smaller_groups(list(dict.fromkeys(reversed(before)))):
            if not group.isdisjoint(kept):
                fewer = _effective(journey, state, [node for node in kept if node not in group])
                kept = kept if fewer is None else fewer
        for place in reversed(range(len(kept) if len(kept) <= tuning.PRUNED_MOVES else 0)):
            if place < len(kept):
                node, rest = kept[place], kept[:place] + kept[place + 1 :]
                starts = [state]
                if node not in journey.start:
                    starts.append({**state, node: 1 - state[node]})
                for start in filter(journey.system.valid, starts):
                    if (fewer := _effective(journey, start, rest)) is not None:
                        state, kept = start, fewer
                        break
    for group in _ever_smaller_groups([n for n in state if state[n] and n not in journey.start]):
        if any(state[node] for node in group):
            plainer = {**state, **dict.fromkeys(group, 0)}
            if journey.system.valid(plainer) and _effective(journey, plainer, kept) == kept:
                state = plainer
    return Passage(state, tuple((node,) for node in kept))


def _ever_smaller_groups(nodes: Sequence[str]) -> Iterator[set[str]]:
    """All the nodes, then their halves, and so on down to each alone."""
    for power in reversed(range(len(nodes).bit_length() + 1)):
        for first in range(0, len(nodes), 2**power):
            yield set(nodes[first : first + 2**power])


def _effective(journey: Journey, state: Pattern, updates: Sequence[str]) -> list[str] | None:
    """The updates that change something, up to the journey's end. None if they do not make it."""
    rules, now, path = journey.system.rules, dict(state), list[str]()
    *waiting, avoid = journey.tests
    watched, pending = set(journey.watched), iter(updates)
    while True:
        while waiting and waiting[0].at(now):
            del waiting[0]
        if not waiting or avoid.at(now):
            return None if waiting else path
        for node in pending:
            if rules[node].at(now) != now[node]:
                now[node] ^= 1
                path.append(node)
                if node in watched:
                    break
        else:
            return None
