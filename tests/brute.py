"""Small random networks, and the slow, obvious answers to compare with.

A case keeps its own truth tables, so nothing here goes through canalsat's expressions or
simulator. Some of its rules are lists of gates such as a file may hold and `Builder` never makes.
"""

from dataclasses import dataclass, field
from itertools import product

from hypothesis import strategies as st

from canalsat.network.expression import Builder, Expression
from canalsat.network.model import Network


def rows(k):
    return list(product((0, 1), repeat=k))


def rule_of(inputs, outputs):
    """The expression of a truth table whose first input is the most significant."""
    builder = Builder()
    for name in inputs:
        builder.input(name)
    on = [row for row, output in zip(rows(len(inputs)), outputs, strict=True) if output]
    return builder.build(builder.any([builder.cube(dict(zip(inputs, r, strict=True))) for r in on]))


def raw_rule(rng, inputs):
    """Any gates, dead ones too, and sometimes very many. Later gates may read the root."""
    gates, first = [], len(inputs) + 1
    for place in range(first, first + rng.choice([rng.randint(0, 6), rng.randint(65, 90)])):
        # A gate of many operands is nearly always false, and so would every rule be.
        gates.append(
            tuple(
                rng.randrange(min(2, 2 * len(inputs)), 2 * place)
                for _ in range(rng.choice([1, 2, 2, 2, 3]))
            )
        )
    return Expression(
        tuple(inputs),
        tuple(gates),
        rng.randrange(min(2, 2 * len(inputs)), 2 * (first + len(gates))),
    )


def outputs_of(rule):
    """The truth table of a list of gates, with each wire as the set of rows where it is true."""
    every = rows(len(rule.inputs))
    true_at = [set(), *({row for row in every if row[i]} for i in range(len(rule.inputs)))]

    def wire(number):
        return set(every) - true_at[number // 2] if number % 2 else true_at[number // 2]

    for gate in rule.gates:
        true_at.append(set.intersection(*map(wire, gate)))
    return [int(row in wire(rule.root)) for row in every]


def matches(pattern, state):
    return all(state[node] == value for node, value in pattern.items())


@dataclass
class Case:
    nodes: list
    tables: dict
    holds: dict
    circuits: dict = field(default_factory=dict)

    @property
    def network(self):
        rules = {node: rule_of(*table) for node, table in self.tables.items()}
        return Network.of(rules | self.circuits, self.nodes).holding(self.holds)

    @property
    def free(self):
        return [node for node in self.nodes if node not in self.holds]

    def states(self, pattern=None):
        """Every completion of a pattern, over the free nodes."""
        states = (dict(zip(self.free, row, strict=True)) for row in rows(len(self.free)))
        return [state for state in states if matches(pattern or {}, state)]

    def step(self, state):
        now = {**state, **self.holds}
        after = {node: now[node] for node in self.free}
        for node in after.keys() & self.tables.keys():
            inputs, outputs = self.tables[node]
            after[node] = outputs[sum(now[name] << i for i, name in enumerate(reversed(inputs)))]
        return after

    def run(self, state):
        """The transient and the cycle."""
        seen = []
        while state not in seen:
            seen.append(state)
            state = self.step(state)
        return seen[: seen.index(state)], seen[seen.index(state) :]

    def settles(self, state, inside):
        """The first step from which a state stays inside for ever, or None."""
        transient, cycle = self.run(state)
        if not all(map(inside, cycle)):
            return None
        return max((t + 1 for t, visited in enumerate(transient) if not inside(visited)), default=0)

    def basin(self, inside, pattern=None, within=None):
        steps = [(state, self.settles(state, inside)) for state in self.states(pattern)]
        return [s for s, t in steps if t is not None and (within is None or t <= within)]


@st.composite
def cases(draw, max_nodes=6, max_inputs=3):
    """Networks with cycles, constants, inputs and holds."""
    nodes = [f"n{i}" for i in range(draw(st.integers(1, max_nodes)))]
    rng = draw(st.randoms(use_true_random=True))
    tables, holds = {}, {}
    for node in nodes:
        if rng.random() < 0.9:
            k = 0 if rng.random() < 0.05 else rng.randint(1, min(max_inputs, len(nodes)))
            tables[node] = (rng.sample(nodes, k), [rng.randint(0, 1) for _ in range(2**k)])
        if rng.random() < 0.12:
            holds[node] = rng.randint(0, 1)
    circuits = {n: raw_rule(rng, tables[n][0]) for n in tables if rng.random() < 0.25}
    tables |= {node: (tables[node][0], outputs_of(rule)) for node, rule in circuits.items()}
    return Case(nodes, tables, holds, circuits)


@st.composite
def patterns(draw, case):
    values = {node: draw(st.sampled_from([None, 0, 1])) for node in case.free}
    return {node: value for node, value in values.items() if value is not None}


def spell(pattern):
    return ",".join(f"{node}={value}" for node, value in pattern.items())


@st.composite
def targets(draw, case):
    """A target of any kind, as its text and a test of whether a state is inside."""
    kind = draw(st.sampled_from(["attractor", "settled", "pattern", "expression"]))
    start = draw(st.sampled_from(case.states()))
    _, cycle = case.run(start)
    if kind == "attractor" and case.free:
        return f"attractor:{spell(start)}", lambda state: state in cycle
    pattern = draw(patterns(case))
    if kind == "settled":
        pattern = {n: cycle[0][n] for n in pattern if len({state[n] for state in cycle}) == 1}
    if pattern and kind != "expression":
        return spell(pattern), lambda state: matches(pattern, state)
    literal = st.tuples(st.sampled_from(case.nodes), st.integers(0, 1))
    terms = draw(st.lists(st.lists(literal, min_size=1, max_size=2), min_size=1, max_size=3))
    text = " | ".join(" & ".join("!" * (1 - v) + node for node, v in term) for term in terms)
    return f"({text})", lambda state: any(
        all({**state, **case.holds}[node] == v for node, v in term) for term in terms
    )


def primes(nodes, states):
    """The prime implicants of a set of states, by trying every partial configuration."""
    inside = {tuple(state[node] for node in nodes) for state in states}

    def implies(cube):
        return all(row in inside for row in product(*((0, 1) if v is None else (v,) for v in cube)))

    cubes = {cube for cube in product((0, 1, None), repeat=len(nodes)) if implies(cube)}
    return [
        {node: v for node, v in zip(nodes, cube, strict=True) if v is not None}
        for cube in sorted(cubes, key=str)
        if not any(
            v is not None and (*cube[:i], None, *cube[i + 1 :]) in cubes for i, v in enumerate(cube)
        )
    ]
