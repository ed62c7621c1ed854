"""Pulling a separator back to step 0 one gate at a time, for basins that defeat plain preimages.

The BDD's variables are the gates on a frontier through the unrolled network, so nodes that copy
the same signal are one variable, and a gate's inputs take over its place in the order. Whenever
the BDD has doubled, it is simplified against the pairs of states that no trajectory shows
together, which simulation proposes and SAT proves.

Symbolic simulation forwards, and model counting of the unrolled clauses, both lost to this by far.
"""

import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.synchronous.counting.separation import Separator
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.cnf import FALSE, TRUE, Literal, Unrolling
from canalsat.engines.diagram import Diagram
from canalsat.engines.effort import checkpoint
from canalsat.engines.lanes import choose

_CARE_SHARE = 50
"""Exclusions are applied in batches whose own BDD is this many times smaller than the function."""


@dataclass(frozen=True)
class _TimedRule:
    """A variable that is first needed at `step`: `rule` of `inputs`, or its negation."""

    step: int
    negated: bool
    rule: Diagram
    inputs: dict[str, Literal]


def _mixed_bits(source: random.Random) -> int:
    """Random bits, a quarter of them mostly off and a quarter mostly on, to reach rare states."""
    quarter = tuning.FRONTIER_SAMPLES // 4
    a, b, c, d, e, f = (source.getrandbits(quarter) for _ in range(6))
    return (source.getrandbits(2 * quarter) << quarter | a & b & c) << quarter | d | e | f


class UnrolledGates:
    """The unrolled network up to a separator, with sampled values and proved exclusions."""

    def __init__(self, question: Question, separator: Separator) -> None:
        self.separator, rules = separator, question.upstream.rules
        self.unrolling = Unrolling(rules, question.start)
        self.gates: dict[str, _TimedRule] = {}
        self.name: dict[int, str] = {}
        """The BDD variable of each SAT variable: at step 0, the name of its node."""
        nodes = tuple(rules)
        for step in range(separator.steps.stop):
            for node, x in zip(nodes, self.unrolling.literals(nodes, step), strict=True):
                if abs(x) == TRUE or abs(x) in self.name:
                    continue
                self.name[abs(x)] = f"\0{abs(x)}" if step else node
                if step:
                    inputs = self.unrolling.literals(rules[node].inputs, step - 1)
                    named = dict(zip(rules[node].inputs, inputs, strict=True))
                    self.gates[self.name[abs(x)]] = _TimedRule(step, x < 0, rules[node], named)
        self.variable = {name: variable for variable, name in self.name.items()}
        self.samples = self.sampled(tuning.FRONTIER_SAMPLES, partial(_mixed_bits, random.Random(0)))
        self._next_sample = 1 << tuning.FRONTIER_SAMPLES
        self._excluded: dict[Literal, set[Literal]] = defaultdict(set)
        self._compared: dict[Literal, set[Literal]] = defaultdict(set)

    def sampled(self, count: int, first: Callable[[], int]) -> dict[Literal, int]:
        """Each literal on so many trajectories, with a row of `first` for each initial state."""
        everywhere = (1 << count) - 1
        rows = {TRUE: everywhere, FALSE: 0}
        for x, name in self.name.items():
            if gate := self.gates.get(name):
                values = [rows[literal] for literal in gate.inputs.values()]
                bits = gate.rule.fold(values, choose, 0, everywhere) ^ everywhere * gate.negated
            else:
                bits = first()
            rows[x], rows[-x] = bits, bits ^ everywhere
        return rows

    def excluded_by(self, literal: Literal, others: set[Literal]) -> set[Literal]:
        """Those of `others` that are true on no trajectory where `literal` is."""
        formula, bits = self.unrolling.formula, self.samples[literal]
        fresh = others - self._compared[literal] - {-literal}
        suspects = [x for x in fresh if not bits & self.samples[x]]
        while suspects:
            asking = formula.fresh()
            formula.require([-asking, *suspects])
            refuted = formula.solve([asking, literal])
            if refuted:
                self._remember_solution(others)
                suspects = [x for x in suspects if not formula.value(x)]
            formula.require([-asking])
            if not refuted:
                break
        for other in fresh:
            self._compared[other].add(literal)
        for other in suspects:
            self._excluded[other].add(literal)
        self._compared[literal] |= fresh
        self._excluded[literal].update(suspects)
        return self._excluded[literal] & others

    def _remember_solution(self, literals: set[Literal]) -> None:
        """Add the solver's trajectory to the samples, for the pairs among `literals` to come."""
        for literal in filter(self.unrolling.formula.value, literals):
            self.samples[literal] |= self._next_sample
        self._next_sample <<= 1


class Frontier:
    """The converging trajectories as a BDD over gates."""

    def __init__(self, circuit: UnrolledGates) -> None:
        self._circuit = circuit
        self.manager = Manager()
        condition = circuit.separator.condition
        self.states = self.manager.true
        for step in circuit.separator.steps:
            literals = circuit.unrolling.literals(condition.inputs, step)
            values = dict(zip(condition.inputs, map(self._bdd, literals), strict=True))
            self.states &= self.manager.build(condition, values)
        self._sift()

    def pulled_back(self) -> Iterator[None]:
        """Replace gates by their rules until only step 0 is left. It pauses after simplifying."""
        simplified = max(len(self.states), tuning.SMALL_FRONTIER_NODES)
        while name := self._next_gate():
            gate = self._circuit.gates[name]
            inputs = {node: self._bdd(x, above=name) for node, x in gate.inputs.items()}
            value = self.manager.build(gate.rule, inputs)
            value = ~value if gate.negated else value
            self.states = self.manager.compose(self.states, {name: value})
            if len(self.states) > tuning.SIMPLIFY_GROWTH * simplified:
                progress.report(f"BDD: back at step {gate.step}, {len(self.states):,} nodes")
                checkpoint()
                self._simplify()
                yield
                if self._sifting_pays(gate.step):
                    self._sift()
                simplified = max(len(self.states), tuning.SMALL_FRONTIER_NODES)

    def _bdd(self, literal: Literal, above: str | None = None) -> Bdd:
        if abs(literal) == TRUE:
            return self.manager.true if literal == TRUE else self.manager.false
        variable = self.manager.var(self._circuit.name[abs(literal)], above)
        return variable if literal > 0 else ~variable

    def _support(self) -> list[str]:
        support = self.manager.support(self.states)
        return sorted(support, key=lambda name: self.manager.var(name).level)

    def _next_gate(self) -> str | None:
        """Of the latest gates, the one that brings in the fewest new variables."""
        support, gates = self._support(), self._circuit.gates
        present = {TRUE, *(self._circuit.variable[name] for name in support)}

        def cost(name: str) -> tuple[int, int]:
            return -gates[name].step, sum(
                abs(x) not in present for x in gates[name].inputs.values()
            )

        return min((name for name in support if name in gates), key=cost, default=None)

    def _sifting_pays(self, step: int) -> bool:
        gates = self._circuit.gates.keys()
        if step == 1 and len(gates & self._support()) <= tuning.UNSIFTED_LAST_GATES:
            return False
        return tuning.SIFT_GROWTH * self._sifted < len(self.states) < tuning.SIFT_UP_TO_NODES

    def _sift(self) -> None:
        self.manager, self.states = self.manager.isolate(self.states)
        long = len(self._support()) > tuning.LONG_FRONTIER
        most = (
            tuning.SIFT_LONG_THOROUGHLY_UP_TO_NODES if long else tuning.SIFT_THOROUGHLY_UP_TO_NODES
        )
        for _ in range(2):
            self.manager.reorder(hasty=len(self.states) > most)
            if len(self.states) > tuning.SIFT_TWICE_UP_TO_NODES:
                break
        self._sifted = len(self.states)

    def _simplify(self) -> None:
        manager, size = self.manager, len(self.states)
        variables = [self._circuit.variable[name] for name in self._support()]
        literals = {sign * variable for variable in variables for sign in (1, -1)}
        care = manager.true
        for variable in variables:
            excluded = (self._circuit.excluded_by(x, literals) for x in (variable, -variable))
            then, otherwise = (manager.all(~self._bdd(x) for x in each) for each in excluded)
            care &= manager.choose(self._bdd(variable), then, otherwise)
            if care != manager.true and (
                _CARE_SHARE * len(care) > size or variable == variables[-1]
            ):
                simpler = manager.simplify(self.states, care)
                if (smaller := len(simpler)) < size:
                    self.states, size = simpler, smaller
                care = manager.true


def by_gates(question: Question, separator: Separator) -> tuple[Manager, Bdd]:
    """The completions of the start whose trajectories meet the separator."""
    frontier = Frontier(UnrolledGates(question, separator))
    deque(frontier.pulled_back(), 0)
    return frontier.manager, frontier.states
