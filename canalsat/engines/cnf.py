"""A network unrolled in time as clauses, on an incremental SAT solver.

A rule is encoded by its primes to on and to off, which gives unit propagation the strength of the
DCM; one with many primes gets a multiplexer for each BDD node instead. Only what a query reads is
encoded, constants are folded, and equal gates are shared, so a settled node costs nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from pysat.solvers import Solver

from canalsat.engines.bdd import SHARED_VARIABLES, shared_manager
from canalsat.engines.cubes import Cubes
from canalsat.engines.diagram import Diagram
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

Literal: TypeAlias = int
TRUE: Literal = 1
FALSE: Literal = -1

_PRIMES_UP_TO_BRANCHES = SHARED_VARIABLES
_CLAUSES_PER_BRANCH = 6


class _Gate:
    """A rule without its inputs' names, and the clauses that tie its output to its inputs."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._restricted: dict[tuple[int, ...], tuple[_Gate, list[int]]] = {}
        self.primes = _few_primes(diagram)

    def restricted(self, constants: tuple[int, ...]) -> "tuple[_Gate, list[int]]":
        """The gate left when inputs marked TRUE or FALSE are fixed, and the positions it reads."""
        if constants not in self._restricted:
            known = {str(i): int(value == TRUE) for i, value in enumerate(constants) if value}
            rest = self.diagram.restrict(known)
            self._restricted[constants] = _gate(rest), [int(name) for name in rest.inputs]
        return self._restricted[constants]


_shared_gate = cache(_Gate)


def _gate(diagram: Diagram) -> _Gate:
    names = tuple(map(str, range(len(diagram.inputs))))
    return _shared_gate(Diagram(names, diagram.branches, diagram.root))


@cache
def _prime_store() -> Cubes:
    return Cubes(shared_manager().order)


def _few_primes(diagram: Diagram) -> list[list[tuple[int, int]]] | None:
    """For each prime, a clause as (position, sign) pairs; position -1 is the output."""
    if len(diagram.branches) > _PRIMES_UP_TO_BRANCHES:
        return None
    manager, store = shared_manager(), _prime_store()
    function = manager.build(diagram)
    families = {1: store.primes(manager, function), -1: store.primes(manager, ~function)}
    if sum(map(store.count, families.values())) > _CLAUSES_PER_BRANCH * len(diagram.branches):
        return None
    return [
        [*((int(name), 1 - 2 * state) for name, state in prime.items()), (-1, sign)]
        for sign, family in families.items()
        for prime in store.cubes(family)
    ]


class Formula:
    """Gates on one solver. Every method that returns a literal defines it in both directions."""

    def __init__(self, counting: bool = False) -> None:
        """Only a `counting` formula takes `at_most`, which its solver has built in."""
        self._solver = Solver(name="minicard" if counting else "glucose4")
        self._variables = TRUE
        self._shared: dict[object, Literal] = {}
        self._model: Sequence[Literal] | None = None
        self.require([TRUE])

    def fresh(self) -> Literal:
        self._variables += 1
        return self._variables

    def require(self, clause: Sequence[Literal]) -> None:
        """From now on, at least one of these literals is true."""
        self._solver.add_clause(clause)

    def at_most(self, literals: Sequence[Literal], count: int) -> None:
        self._solver.add_atmost(literals, count)

    def all(self, literals: Iterable[Literal]) -> Literal:
        operands = frozenset(literals) - {TRUE}
        if FALSE in operands or len(operands) < 2:
            return FALSE if FALSE in operands else next(iter(operands), TRUE)
        if operands not in self._shared:
            output = self._shared[operands] = self.fresh()
            for operand in operands:
                self.require([-output, operand])
            self.require([output, *(-operand for operand in operands)])
        return self._shared[operands]

    def any(self, literals: Iterable[Literal]) -> Literal:
        return -self.all(-literal for literal in literals)

    def choose(self, condition: Literal, then: Literal, otherwise: Literal) -> Literal:
        if then == otherwise:
            return then
        if TRUE in (then, otherwise):
            return self.any((condition, otherwise) if then == TRUE else (-condition, then))
        if FALSE in (then, otherwise) or abs(condition) == TRUE:
            return self.any([self.all([condition, then]), self.all([-condition, otherwise])])
        key = (condition, then, otherwise)
        if key not in self._shared:
            output = self._shared[key] = self.fresh()
            for sign in (1, -1):
                self.require([-condition, -sign * then, sign * output])
                self.require([condition, -sign * otherwise, sign * output])
                self.require([-sign * then, -sign * otherwise, sign * output])
        return self._shared[key]

    def equal(self, first: Literal, second: Literal) -> Literal:
        if abs(first) == abs(second):
            return TRUE if first == second else FALSE
        return self.choose(first, second, -second)

    def expression(self, expression: Expression, inputs: Iterable[Literal]) -> Literal:
        wires = [FALSE, TRUE]
        for literal in inputs:
            wires += (literal, -literal)
        for gate in expression.gates:
            literal = self.all([wires[operand] for operand in gate])
            wires += (literal, -literal)
        return wires[expression.root]

    def rule(self, gate: _Gate, inputs: list[Literal]) -> Literal:
        if TRUE in inputs or FALSE in inputs:
            gate, read = gate.restricted(tuple([x if abs(x) == TRUE else 0 for x in inputs]))
            inputs = [inputs[position] for position in read]
        if gate.primes is None or len(inputs) < 2:
            return gate.diagram.fold(inputs, self.choose, FALSE, TRUE)
        key = (gate, *inputs)
        if key not in self._shared:
            self._shared[key] = self.fresh()
            wires = [*inputs, self._shared[key]]
            for clause in gate.primes:
                self._solver.add_clause([sign * wires[position] for position, sign in clause])
        return self._shared[key]

    def function(self, diagram: Diagram, inputs: list[Literal]) -> Literal:
        return self.rule(_gate(diagram), inputs)

    def prefer(self, literals: Sequence[Literal]) -> None:
        """Try these values first."""
        self._solver.set_phases(literals)

    def solve(self, assumptions: Sequence[Literal]) -> bool:
        """Whether the assumptions can all hold. If so `value` reads how; if not `core` says why."""
        satisfiable: bool = self._solver.solve(assumptions=assumptions)
        self._model = None
        return satisfiable

    def solve_within(self, assumptions: Sequence[Literal], conflicts: int) -> bool | None:
        """The same, or None if so many conflicts do not decide it."""
        self._solver.conf_budget(conflicts)
        satisfiable: bool | None = self._solver.solve_limited(assumptions)
        self._model = None
        return satisfiable

    def value(self, literal: Literal) -> int:
        """0 or 1 in the last solution. Read it before adding to the formula."""
        return self.values([literal])[0]

    def values(self, literals: Iterable[Literal]) -> list[int]:
        """The same for many. A variable that no clause mentions is off."""
        if self._model is None:
            self._model = model = self._solver.get_model()
            model += range(-len(model) - 1, -self._variables - 1, -1)
        model = self._model
        return [1 if model[abs(literal) - 1] == literal else 0 for literal in literals]

    def exclude_solution(self, literals: Sequence[Literal]) -> None:
        """From now on, these do not all have the values of the last solution."""
        values = zip(literals, self.values(literals), strict=True)
        self.require([FALSE, *(-literal if value else literal for literal, value in values)])

    def core(self) -> set[Literal]:
        """Assumptions of the last call that are contradictory without the others."""
        return set(self._solver.get_core() or ())

    def minimal_core(self, literals: list[Literal], given: Literal) -> list[Literal]:
        """A part of `literals` that contradicts `given`, and from which none can be dropped."""
        if self.solve([given, *literals]):
            raise InternalError("a state does not determine its own future")
        core = self.core()
        for dropped in literals:
            if dropped in core:
                rest = [x for x in literals if x in core and x != dropped]
                if not self.solve([given, *rest]):
                    core = self.core() & set(rest)
        return [x for x in literals if x in core]


class Unrolling:
    """The states of a network at steps 0, 1, 2, ... from any completion of `known`."""

    def __init__(self, rules: Mapping[str, Diagram], known: Pattern | None = None) -> None:
        self.formula = Formula()
        self._inputs = {node: rule.inputs for node, rule in rules.items()}
        self._gates = {node: _gate(rule) for node, rule in rules.items()}
        fixed = {node: TRUE if state else FALSE for node, state in (known or {}).items()}
        self._steps = [{node: fixed.get(node) or self.formula.fresh() for node in rules}]

    def literals(self, nodes: Sequence[str], step: int) -> list[Literal]:
        """For each node, the literal that says it is on at this step."""
        self._steps += [{} for _ in range(len(self._steps), step + 1)]
        missing: list[list[str]] = []
        wanted: Iterable[str] = nodes
        while absent := [node for node in wanted if node not in self._steps[step - len(missing)]]:
            missing.append(absent)
            wanted = dict.fromkeys(name for node in absent for name in self._inputs[node])
        for time, absent in enumerate(reversed(missing), step - len(missing) + 1):
            before, now = self._steps[time - 1], self._steps[time]
            for node in absent:
                inputs = [before[name] for name in self._inputs[node]]
                now[node] = self.formula.rule(self._gates[node], inputs)
        return [self._steps[step][node] for node in nodes]

    def states(self, pattern: Pattern, step: int = 0) -> list[Literal]:
        """For each node of a pattern, the literal that says it has that state at this step."""
        literals = self.literals(list(pattern), step)
        return [x if state else -x for x, state in zip(literals, pattern.values(), strict=True)]

    def exclude(self, pattern: Pattern, step: int = 0) -> None:
        """From now on, no run has these states at this step."""
        self.formula.require([-literal for literal in self.states(pattern, step)])

    def holds(self, condition: Expression, step: int) -> Literal:
        return self.formula.expression(condition, self.literals(condition.inputs, step))

    def repeats(self, step: int, period: int) -> Literal:
        """The literal that says the whole state at `step` comes back `period` steps later."""
        nodes = list(self._inputs)
        now, later = self.literals(nodes, step), self.literals(nodes, step + period)
        return self.formula.all(map(self.formula.equal, now, later))

    def find(self, assumptions: Sequence[Literal]) -> dict[str, int] | None:
        """An initial state under which the assumptions hold, or None if there is none."""
        if not self.formula.solve(assumptions):
            return None
        first = self._steps[0]
        return dict(zip(first, self.formula.values(first.values()), strict=True))


def is_tautology(expression: Expression) -> bool:
    formula = Formula()
    inputs = [formula.fresh() for _ in expression.inputs]
    return not formula.solve([-formula.expression(expression, inputs)])
