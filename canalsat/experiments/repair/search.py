"""The best changes of one node's rule, by branch and bound.

The screen bounds what each change can gain. The exact engine then takes its open observations, the
doubtful ones first, until the change cannot beat the best so far. Changes that agree in the rows
that a condition can meet share one verdict.
"""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from canalsat.engines.lanes import lanes_on
from canalsat.experiments.repair.changes import MOST_REGULATORS, RuleSpace
from canalsat.experiments.repair.differences import difference
from canalsat.experiments.repair.judge import Judge, Solutions
from canalsat.experiments.repair.result import Coverage, RuleChange
from canalsat.experiments.repair.screen import Prognosis, Screen
from canalsat.experiments.repair.trials import Spans
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.printing import infix, tree

_SECONDS_BETWEEN_NEWS = 1.0


@dataclass(frozen=True)
class RuleFindings:
    """A node's best `changes` so far. It has its `coverage` once the search has ended."""

    changes: tuple[RuleChange, ...] = ()
    coverage: Coverage | None = None
    solved: Solutions = field(default_factory=dict)


@dataclass
class RuleSearch:
    """`agreeing` has a bit for each observation that agrees as things are.

    A node that has been changed before may take up again the regulators of its `first_rules`.
    It seeks the `wanted` best changes that gain `least_gain` or more. With `only_leaders`, that
    rises to the best gain of any node so far, and the changes are left to be confirmed.
    """

    judge: Judge
    agreeing: int
    first_rules: Mapping[str, Expression]
    least_gain: int = 1
    wanted: int = 1
    only_leaders: bool = False

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.judge.network, self.judge.update, self.judge.sightings, self.first_rules)

    def __call__(self, node: str) -> Iterator[RuleFindings]:
        screen, judge, before = self._screen, self.judge, self.agreeing.bit_count()
        solved: Solutions = {}
        judge.predictor.fresh = solved
        affected, spans = screen.influence(node)
        if not affected & ~self.agreeing:
            yield RuleFindings(coverage=Coverage(0, None))
            return
        space = RuleSpace.of(judge.network.rule(node), self.first_rules.get(node))
        if len(space.literals) > MOST_REGULATORS:
            yield RuleFindings(coverage=Coverage(0, 0))
            return
        near = space.neighbours()
        verdicts = _Verdicts(judge, node, space, self.agreeing, screen.plain, spans)
        kept = self.agreeing & ~affected
        hopes = {
            table: Prognosis(*(kept | affected & x for x in (own.sure, own.possible, own.likely)))
            for table, own in zip(
                near.tables, screen.prognoses(node, space, near.tables), strict=True
            )
        }

        def checked(change: RuleChange) -> RuleChange:
            return change if self.only_leaders else verdicts.confirmed(change)

        best: list[tuple[tuple[int, int, int, int], RuleChange]] = []
        sent = time.monotonic()
        for table in sorted(hopes, key=lambda t: (-hopes[t].likely.bit_count(), space.distance(t))):
            hope, need = hopes[table], before + self.least_gain
            tie = space.distance(table), len(space.terms(table)), table
            if len(best) == self.wanted:
                need = max(need, best[-1][1].agree + (tie > best[-1][0][1:]))
            if (agreeing := verdicts.agreeing(table, hope, need)) is not None:
                change = self._change(node, space, table, agreeing)
                best = sorted([*best, ((-change.agree, *tie), change)])[: self.wanted]
                if self.only_leaders:
                    self.least_gain = change.gain
            if time.monotonic() > sent + _SECONDS_BETWEEN_NEWS:
                yield RuleFindings(tuple(checked(each) for _, each in best), None, solved)
                sent = time.monotonic()
        changes = tuple(checked(each) for _, each in best)
        yield RuleFindings(changes, Coverage(len(near.tables), near.within), solved)

    def _change(self, node: str, space: RuleSpace, table: int, agreeing: int) -> RuleChange:
        expression = space.expression(table)
        return RuleChange(
            node=node,
            rule=tree(expression, infix()),
            expression=expression,
            old=space.rule,
            difference=difference(node, space, table),
            agree=agreeing.bit_count(),
            fixed=tuple(lanes_on(agreeing & ~self.agreeing)),
            broken=tuple(lanes_on(self.agreeing & ~agreeing)),
            distance=space.distance(table),
        )


class _Verdicts:
    """Exact verdicts on the changes of one rule. `spans` has the states that the rule can meet."""

    def __init__(
        self,
        judge: Judge,
        node: str,
        space: RuleSpace,
        agreeing: int,
        plain: int,
        spans: Spans,
    ) -> None:
        self._judge, self._node, self._space, self._before = judge, node, space, agreeing
        self._rows = [space.full] * len(judge.sightings)
        for (name, state), column in zip(space.literals, space.columns, strict=True):
            for holds, rows in ((state, column), (1 - state, ~column)):
                for place in lanes_on(plain and plain & ~spans[name][1 - holds]):
                    self._rows[place] &= rows
        self._confirmed: set[str] = set()
        self._known = {
            (place, space.table & rows): bool(agreeing >> place & 1)
            for place, rows in enumerate(self._rows)
        }

    def agreeing(self, table: int, hope: Prognosis, need: int) -> int | None:
        """The observations that agree under a change, or None if they are fewer than `need`."""
        possible, unknown = hope.possible, 0
        if possible.bit_count() < need:
            return None
        for place in lanes_on(possible & ~hope.sure):
            verdict = self._known.get((place, table & self._rows[place]))
            unknown |= (verdict is None) << place
            possible ^= (verdict is False) << place
        rules = {self._node: self._space.expression(table)}
        coded = self._judge.coded(rules)
        for group in (~hope.likely, hope.likely & ~self._before, hope.likely & self._before):
            for place in lanes_on(unknown & group):
                if possible.bit_count() < need:
                    return None
                verdict = self._judge.agrees(place, rules, coded)
                self._known[place, table & self._rows[place]] = verdict
                possible ^= (not verdict) << place
        return possible if possible.bit_count() >= need else None

    def confirmed(self, change: RuleChange) -> RuleChange:
        """Put every observation to the exact engine, with no screen and no shared verdict."""
        if change.rule not in self._confirmed:
            rules = {self._node: change.expression}
            coded, turned = self._judge.coded(rules), {*change.fixed, *change.broken}
            for place, sighting in enumerate(self._judge.sightings):
                claimed = bool(self._before >> place & 1) != (place in turned)
                if self._judge.agrees(place, rules, coded) != claimed:
                    raise InternalError(
                        f"the screen and the exact engine differ about row {sighting.row} under "
                        f"{change.assignment}"
                    )
            self._confirmed.add(change.rule)
        return change
