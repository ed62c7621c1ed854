"""Trap spaces: partial configurations that no update of any nodes leaves."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import compress
from typing import Any, TypeAlias, TypeVar

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.elimination import Elimination
from canalsat.dynamics.core.fixed_points import fixed_states
from canalsat.dynamics.core.reduction import feedback_core
from canalsat.dynamics.core.system import System
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automaton
from canalsat.engines.cnf import FALSE, TRUE, Formula, Literal
from canalsat.engines.diagram import Diagram
from canalsat.network.model import Pattern

T = TypeVar("T")
Span: TypeAlias = tuple[Any, Any]
"""Where something can be off, and where it can be on: as lanes, or as BDDs."""


def span(rule: Diagram, spans: Mapping[str, Span], nowhere: object, everywhere: object) -> Span:
    """The values that a rule can take, given those that its inputs can."""

    def choose(test: Span, on: Span, off: Span) -> Span:
        return test[0] & off[0] | test[1] & on[0], test[0] & off[1] | test[1] & on[1]

    inputs = [spans[name] for name in rule.inputs]
    return rule.fold(inputs, choose, (everywhere, nowhere), (nowhere, everywhere))


def enclosing_lanes(
    system: System, rows: Mapping[str, int], free: Mapping[str, int], ones: int
) -> dict[str, Span]:
    """In each lane, the smallest trap space around its state. Only `free` lanes can change."""
    spans = {node: (ones ^ row, row) for node, row in rows.items()}

    def widened(node: str) -> Span:
        off, on = span(system.rules[node], spans, 0, ones)
        return spans[node][0] | off & free[node], spans[node][1] | on & free[node]

    return settle_values(system, spans, widened, system.readers)


def percolated_lanes(system: System, trap: Mapping[str, Span], ones: int) -> dict[str, Span]:
    """In each lane, what a trap space narrows down to."""
    spans = dict(trap)
    rules = system.rules
    return settle_values(system, spans, lambda n: span(rules[n], spans, 0, ones), system.readers)


def settle_values(
    system: System,
    values: dict[str, T],
    revised: Callable[[str], T],
    affected: Mapping[str, Iterable[str]],
    upstream_first: bool = True,
) -> dict[str, T]:
    """Revise a value for each node until none changes. A change matters to those `affected`."""
    pending, order = set(values), system.inputs_first[:: 1 if upstream_first else -1]
    while pending:
        for node in order:
            if node in pending:
                pending.remove(node)
                if (value := revised(node)) != values[node]:
                    values[node] = value
                    pending.update(affected[node])
    return values


def minimal_trap_spaces(system: System) -> Iterator[dict[str, int]]:
    """Each trap space that has a valid state and holds no smaller one.

    Fixed points come first for as long as they are easy, since they need no proof of minimality.
    """
    rest = system.inside(known := system.percolated({}))
    points = []
    for point in fixed_states(system, system.valid, tuning.FIXED_POINT_CONFLICTS):
        points.append(bytes(point.values()))
        yield point
    search = _TrapSearch(rest)
    for states in points:
        search.exclude(dict(zip(system.nodes, states, strict=True)))
    for trap in search.minimal():
        trap |= known
        yield {node: trap[node] for node in system.nodes if node in trap}


def forcing(
    formula: Formula, fixed: Mapping[tuple[str, int], Literal], rule: Diagram, state: int
) -> Literal:
    """The literal that says that the nodes `fixed` at a state force a rule to `state`."""
    forced = [FALSE, TRUE] if state else [TRUE, FALSE]
    for test, off, on in rule.branches:
        is_off, is_on = (fixed[rule.inputs[test], each] for each in (0, 1))
        forced.append(literal := formula.fresh())
        formula.require([-literal, is_on, forced[off]])
        formula.require([-literal, is_off, forced[on]])
        formula.require([literal, -is_off, -forced[off]])
        formula.require([literal, -is_on, -forced[on]])
        formula.require([literal, -forced[off], -forced[on]])
    return forced[rule.root]


class _TrapSearch:
    """A node has a SAT variable for "fixed off" and one for "fixed on".

    Each is true just if the rule is constant, since a minimal trap space leaves nothing to
    percolate. That takes five clauses for each branch of the rule's BDD, and no primes.
    """

    def __init__(self, system: System) -> None:
        self._formula = formula = Formula()
        fixed = {(node, state): formula.fresh() for node in system.nodes for state in (0, 1)}
        self._fixed = fixed
        for node, rule in system.rules.items():
            either = [fixed[node, 0], fixed[node, 1]]
            formula.require([-literal for literal in either])
            if rule.inputs == (node,) and rule.at({node: 1}):
                formula.require(either)
            for state, literal in enumerate(either):
                constant = forcing(formula, fixed, rule, state)
                formula.require([-literal, constant])
                formula.require([literal, -constant])
        member = {node: formula.fresh() for node in system.valid.inputs}
        formula.require([formula.expression(system.valid, member.values())])
        for node, literal in member.items():
            formula.require([-fixed[node, 0], -literal])
            formula.require([-fixed[node, 1], literal])

    def exclude(self, trap: Pattern) -> None:
        """From now on, every solution fixes something that this one does not."""
        others = (literal for (node, s), literal in self._fixed.items() if trap.get(node) != s)
        self._formula.require([FALSE, *others])

    def minimal(self) -> Iterator[dict[str, int]]:
        formula, literals = self._formula, list(self._fixed.values())
        trap: dict[str, int] | None = None
        while True:
            formula.prefer(literals)
            if formula.solve([self._fixed[state] for state in (trap or {}).items()]):
                self.exclude(trap := dict(compress(self._fixed, formula.values(literals))))
            elif trap is None:
                return
            else:
                yield trap
                trap = None


def count_minimal_trap_spaces(system: System) -> int:
    """How many there are, without listing them.

    Give each node two variables, "can be off" and "can be on", each with the rule that says
    whether the node's rule can take that value. A minimal trap space is a least fixed point of that
    network among those where every node can be something. Elimination keeps fixed points, and
    keeps their order too, since these rules are monotone. An input is fixed in every minimal trap
    space, so it stays one variable.
    """
    progress.report("BDD: counting the minimal trap spaces")
    system = system.inside(system.percolated({}))
    system = system.influencing(feedback_core(system).nodes)
    manager, inputs = Manager(), set(system.inputs)
    spans: dict[str, Span] = {}
    functions: dict[str, Bdd] = {}
    for node in system.order:
        if node in inputs:
            functions[f"={node}"] = on = manager.var(f"={node}")
            spans[node] = ~on, on
        else:
            spans[node] = manager.var(f"0{node}"), manager.var(f"1{node}")
    changing = [node for node in system.order if node not in inputs]
    for node in changing:
        off, on = span(system.rules[node], spans, manager.false, manager.true)
        functions |= {f"0{node}": off, f"1{node}": on}
    elimination = Elimination(manager, functions)
    traps = elimination.fixed_points()
    for node in changing:
        traps = elimination.among(traps, spans[node][0] | spans[node][1])
    _, valid = span(automaton(system.valid), spans, manager.false, manager.true)
    traps, larger = elimination.among(traps, valid), manager.false
    for name in elimination.rules:
        if not name.startswith("="):
            larger |= manager.restrict(traps | larger, {name: 0}) & manager.var(name)
    return manager.count(traps & ~larger, len(elimination.rules))
