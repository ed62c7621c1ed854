"""The formula of a certificate: satisfiable just if the claim of convergence has a gap.

A referee has to trust this file, so it shares nothing with the encoder that searches: it copies
the rules gate for gate, step by step. Its output is part of the certificate format. For that
reason variables are numbered by the circuit's shape alone, not by the order in which it was built.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from canalsat.certificates.contents import Arrival, Evidence, Statement, TrapHint
from canalsat.certificates.plain import rules_behind
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

Literal: TypeAlias = int
TRUE: Literal = 1
FALSE: Literal = -1


@dataclass(frozen=True)
class Cnf:
    """Variable 1 is true, then come the nodes in `leaves` at step 0, and then the gates."""

    leaves: list[str]
    variables: int
    clauses: list[list[Literal]]

    def dimacs(self) -> str:
        lines = [f"c {n} {json.dumps(leaf)}" for n, leaf in enumerate(self.leaves, 2)]
        lines.append(f"p cnf {self.variables} {len(self.clauses)}")
        lines += (" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join(lines) + "\n"


class _Circuit:
    """AND gates over named leaves, with constants folded and equal gates shared."""

    def __init__(self) -> None:
        self._parts: list[str | frozenset[Literal]] = ["", ""]
        self._depth = [0, 0]
        self._variable: dict[str | frozenset[Literal], Literal] = {}
        self._outputs: dict[tuple[Expression, tuple[Literal, ...]], Literal] = {}

    def _intern(self, part: str | frozenset[Literal], depth: int) -> Literal:
        if part not in self._variable:
            self._variable[part] = len(self._parts)
            self._parts.append(part)
            self._depth.append(depth)
        return self._variable[part]

    def leaf(self, name: str) -> Literal:
        return self._intern(name, 0)

    def all(self, literals: Iterable[Literal]) -> Literal:
        operands = frozenset(literals) - {TRUE}
        if FALSE in operands or any(-x in operands for x in operands):
            return FALSE
        if len(operands) < 2:
            return next(iter(operands), TRUE)
        return self._intern(operands, 1 + max(self._depth[abs(x)] for x in operands))

    def any(self, literals: Iterable[Literal]) -> Literal:
        return -self.all(-x for x in literals)

    def apply(self, expression: Expression, state: Mapping[str, Literal]) -> Literal:
        """A rule is copied once for each row of inputs: runs from like patterns share most."""
        inputs = tuple([state[name] for name in expression.inputs])
        if (output := self._outputs.get((expression, inputs))) is None:
            output = self._outputs[expression, inputs] = self._copy(expression, inputs)
        return output

    def _copy(self, expression: Expression, inputs: Iterable[Literal]) -> Literal:
        wires = [FALSE, TRUE]
        for literal in inputs:
            wires += (literal, -literal)
        for gate in expression.gates:
            output = self.all([wires[operand] for operand in gate])
            wires += (output, -output)
        return wires[expression.root]

    def _needed(self, root: Literal) -> list[int]:
        needed = {abs(root)}
        for variable in range(abs(root), TRUE, -1):
            if variable in needed and not isinstance(part := self._parts[variable], str):
                needed.update(map(abs, part))
        return list(needed - {TRUE})

    def asserting(self, root: Literal) -> Cnf:
        """Tseitin clauses for `root`: leaves by name, then gates by depth and by operands."""
        leaves: dict[str, int] = {}
        layers: dict[int, dict[int, frozenset[Literal]]] = {}
        for variable in self._needed(root):
            if isinstance(part := self._parts[variable], str):
                leaves[part] = variable
            else:
                layers.setdefault(self._depth[variable], {})[variable] = part
        number = {TRUE: TRUE} | {leaves[name]: n for n, name in enumerate(sorted(leaves), 2)}

        def renamed(literal: Literal) -> Literal:
            return number[literal] if literal > 0 else -number[-literal]

        clauses = [[TRUE]]
        for _, layer in sorted(layers.items()):
            for operands, gate in sorted((sorted(map(renamed, x)), v) for v, x in layer.items()):
                output = number[gate] = len(number) + 1
                clauses += ([-output, operand] for operand in operands)
                clauses.append([output, *(-operand for operand in operands)])
        return Cnf(sorted(leaves), len(number), [*clauses, [renamed(root)]])


class _Run:
    """The trajectory of any state in which `known` holds, over the nodes that `rules` covers."""

    def __init__(
        self,
        circuit: _Circuit,
        rules: Mapping[str, Expression],
        target: Expression,
        holds: Pattern,
        known: Pattern,
    ) -> None:
        self.circuit, self._rules, self._target = circuit, rules, target
        self._held = _constants(holds)
        unknown = {node: circuit.leaf(node) for node in rules}
        self._states = [unknown | _constants(known) | self._held]

    def _state(self, step: int) -> Mapping[str, Literal]:
        while len(self._states) <= step:
            now = self._states[-1]
            after = {node: self.circuit.apply(rule, now) for node, rule in self._rules.items()}
            self._states.append(after | self._held)
        return self._states[step]

    def fits(self, pattern: Pattern, step: int) -> Literal:
        state = self._state(step)
        return self.circuit.all(state[node] if on else -state[node] for node, on in pattern.items())

    def inside(self, steps: range) -> Literal:
        """It is in the target at each of these steps."""
        return self.circuit.all(self.circuit.apply(self._target, self._state(t)) for t in steps)

    def trapped(self, trap: TrapHint, step: int) -> Literal:
        steps = range(step, step + trap.window)
        in_a_cube = (self.circuit.any(self.fits(cube, t) for cube in trap.cubes) for t in steps)
        return self.circuit.all([self.inside(steps), *in_a_cube])

    def leaves(self, trap: TrapHint) -> Literal:
        return self.circuit.all([self.trapped(trap, 0), -self.trapped(trap, 1)])

    def misses(self, arrival: Arrival, deadline: int | None) -> Literal:
        """It is outside the trap at the horizon, or outside the target from `deadline` to then."""
        waiting = range(0) if deadline is None else range(deadline, arrival.horizon)
        return -self.circuit.all(
            [self.trapped(arrival.trap, arrival.horizon), self.inside(waiting)]
        )


def _constants(states: Pattern) -> dict[str, Literal]:
    return {node: TRUE if state else FALSE for node, state in states.items()}


def formula_of(statement: Statement, evidence: Evidence, target: Expression) -> Cnf:
    """Some completion misses its trap or its deadline, or some state leaves a trap.

    A trap lies inside the target by construction, so if this is unsatisfiable then the pattern
    converges in `steps`, and converges (`within`) with any one redundant enput flipped.
    """
    assert evidence.arrival is not None
    circuit, network, start, traps = _Circuit(), statement.network, statement.start, evidence.traps
    in_cubes = (node for trap in traps for cube in trap.cubes for node in cube)
    rules = rules_behind(network, [*target.inputs, *in_cubes])
    run = _Run(circuit, rules, target, network.holds, {})
    fits = run.fits({node: state for node, state in start.items() if node in rules}, 0)
    gaps = [circuit.all([fits, run.misses(evidence.arrival, statement.steps)])]
    gaps += map(run.leaves, traps)
    for node in statement.redundant:
        # These patterns go in as constants: with hundreds of them, proofs would be too long.
        flipped = _Run(circuit, rules, target, network.holds, {**start, node: 1 - start[node]})
        gaps.append(flipped.misses(evidence.flipped[node], statement.within))
    return circuit.asserting(circuit.any(gaps))
