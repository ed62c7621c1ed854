"""The other rules that a node could have over the same regulators, with the same signs.

Each regulator is read as a *literal*: an activator is on, or an inhibitor is off. Every such rule
is then a monotone function. Its table is an integer, whose bit r is the output where the literals
of r's bits hold. A *term* is a least row that is on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations, islice, product
from operator import and_, or_

from canalsat.dynamics.core import tuning
from canalsat.engines.bdd import automaton
from canalsat.engines.lanes import choose, lanes_on
from canalsat.formats.tables import columns
from canalsat.micro.signs import signs
from canalsat.network.expression import Builder, Expression, Wire

MOST_REGULATORS = 16
"""The tables of a rule with more are too long to search."""
ALWAYS_COVERED = 4
"""A rule with so many regulators has 165 changes, and one with another has 7,578."""


@dataclass(frozen=True)
class NearRules:
    """The `tables` to try. They include each that is `within` so many rows; None is all."""

    tables: tuple[int, ...]
    within: int | None


@dataclass(frozen=True)
class RuleSpace:
    """`literals` has each regulator that matters with the state in which it helps the node on."""

    literals: tuple[tuple[str, int], ...]
    rule: Expression

    @staticmethod
    def of(rule: Expression, first: Expression | None = None) -> "RuleSpace":
        """No regulator may have both signs. A rule that was changed keeps those of its `first`."""
        signed = ((name, sign) for name, sign in signs(first or rule).items() if sign != "none")
        return RuleSpace(tuple((name, int(sign == "positive")) for name, sign in signed), rule)

    @cached_property
    def full(self) -> int:
        return (1 << (1 << len(self.literals))) - 1

    @cached_property
    def columns(self) -> list[int]:
        """The rows in which each literal holds."""
        return columns(len(self.literals))[::-1]

    @cached_property
    def table(self) -> int:
        """That of the present rule."""
        pairs = zip(self.literals, self.columns, strict=True)
        on = {name: column if state else self.full ^ column for (name, state), column in pairs}
        diagram = automaton(self.rule)
        return diagram.fold([on[name] for name in diagram.inputs], choose, 0, self.full)

    @cached_property
    def _signless(self) -> int:
        return len(set(self.rule.inputs) - dict(self.literals).keys())

    def distance(self, table: int) -> int:
        """The rows that differ, over the regulators and any other node that the rule names."""
        return (table ^ self.table).bit_count() << self._signless

    def terms(self, table: int) -> list[int]:
        above = 0
        for place, column in enumerate(self.columns):
            above |= (table & ~column) << (1 << place)
        return list(lanes_on(table & ~above))

    def _greatest_off(self, table: int) -> list[int]:
        off, below = self.full ^ table, 0
        for place, column in enumerate(self.columns):
            below |= (off & column) >> (1 << place)
        return list(lanes_on(off & ~below))

    def _one_row_from(self, table: int) -> Iterator[int]:
        return (table ^ 1 << row for row in (*self.terms(table), *self._greatest_off(table)))

    def fixing(self, table: int, place: int, holds: bool) -> int:
        """The rule as if one literal always held, or never did."""
        if holds:
            return (kept := table & self.columns[place]) | kept >> (1 << place)
        return (kept := table & ~self.columns[place]) | kept << (1 << place)

    def neighbours(self) -> NearRules:
        """From the nearest outward. If that leaves some out, also the simple edits of the rule.

        Any two monotone functions are joined by a shortest path of monotone ones, a row at a time.
        """
        found, shell, within = {self.table: None}, [self.table], 0
        while shell:
            further = (other for table in shell for other in self._one_row_from(table))
            shell = [table for table in dict.fromkeys(further) if table not in found]
            room = tuning.NEAREST_CHANGES - len(found)
            if len(self.literals) > ALWAYS_COVERED and len(shell) > room:
                found |= dict.fromkeys(() if within else shell[:room])
                found |= dict.fromkeys(islice(self._edits(), tuning.EDITED_RULES))
                break
            found |= dict.fromkeys(shell)
            within += 1
        tables = tuple(table for table in found if table not in (0, self.full, self.table))
        return NearRules(tables, within << self._signless if shell else None)

    def _edits(self) -> Iterator[int]:
        """The rules that a modeller would try, which can be many rows away. Simpler ones first."""
        table, places = self.table, range(len(self.literals))
        fixings = list(product(places, (True, False)))
        yield from (self.fixing(table, *fixing) for fixing in fixings)
        for column in self.columns:
            yield from (column, table | column, table & column)
        for sets, flip in (self.terms(table), 0), (self._clauses(table), self.full):
            columns = [column ^ flip for column in self.columns]
            rows = [self._all_of(each, columns) for each in sets]
            for number, each in enumerate(sets):
                others = reduce(or_, rows[:number] + rows[number + 1 :], 0)
                yield others ^ flip
                for place in places:
                    yield (others | self._all_of(each ^ 1 << place, columns)) ^ flip
        for first, second in combinations(fixings, 2):
            yield self.fixing(self.fixing(table, *first), *second)

    def _all_of(self, places: int, columns: Sequence[int]) -> int:
        return reduce(and_, (columns[place] for place in lanes_on(places)), self.full)

    def _clauses(self, table: int) -> list[int]:
        """The least sets of literals of which one must hold."""
        return [(1 << len(self.literals)) - 1 ^ row for row in self._greatest_off(table)]

    def expression(self, table: int) -> Expression:
        """A short formula: the terms factored, or else the clauses."""
        forms = []
        for dual, sets in enumerate((self.terms(table), self._clauses(table))):
            builder = Builder()
            wires = {
                1 << place: builder.input(name) ^ state ^ 1 ^ dual
                for place, (name, state) in enumerate(self.literals)
                if any(each >> place & 1 for each in sets)
            }
            forms.append(builder.build(_factored(builder, wires, sets) ^ dual))
        return min(forms, key=lambda form: sum(len(gate) - 1 for gate in form.gates))


def _factored(builder: Builder, wires: dict[int, Wire], terms: Sequence[int]) -> Wire:
    """Keep taking out the literal that most terms share."""
    parts = []
    while terms and 0 not in terms:
        shared = max(wires, key=lambda bit: sum(bool(term & bit) for term in terms))
        inside = _factored(builder, wires, [term ^ shared for term in terms if term & shared])
        parts.append(builder.all((wires[shared], inside)))
        terms = [term for term in terms if not term & shared]
    return builder.all(()) if terms else builder.any(parts)
