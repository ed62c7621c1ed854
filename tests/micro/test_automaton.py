import json
from fractions import Fraction

import brute
import brute_schemata as slow
import pytest
from hypothesis import given, strategies as st

import canalsat
from canalsat.engines.bdd import automaton
from canalsat.micro.automaton import DiagramAutomaton, TableAutomaton
from canalsat.micro.measures import Bounds
from canalsat.micro.schema import Group, Schema
from canalsat.network.expression import Builder
from canalsat.network.model import Network

both_engines = pytest.mark.parametrize(
    "engine",
    [TableAutomaton, lambda rule: DiagramAutomaton(rule.inputs, automaton(rule))],
    ids=["table", "diagram"],
)


@st.composite
def tables(draw):
    """Random tables, and signed threshold functions, which are rich in symmetry."""
    rng = draw(st.randoms(use_true_random=True))
    k = rng.choice([0, 1, 2, 3, 4, 4, 5, 5, 5, 6])
    if k < 6 and rng.random() < 0.5:
        bias = rng.choice([0.2, 0.5, 0.8])
        outputs = [int(rng.random() < bias) for _ in brute.rows(k)]
    else:
        weights = rng.choices([-2, -1, 0, 1, 1, 2, 3], k=k)
        on = rng.choice([range(1, 99), range(3, 99), range(1, 3), range(-99, 99, 2)])
        sums = (sum(w for w, x in zip(weights, row, strict=True) if x) for row in brute.rows(k))
        outputs = [int(total in on) for total in sums]
    return [f"x{i}" for i in range(k)], outputs


@both_engines
@given(tables())
def test_primes_schemata_and_measures_follow_the_definitions(engine, table):
    names, outputs = table
    rule = engine(brute.rule_of(names, outputs))
    wildcards, marks, covering = {}, {}, {}
    for state in (0, 1):
        rows = {r for r, out in zip(brute.rows(len(names)), outputs, strict=True) if out == state}
        expected = brute.primes(names, [slow.as_pattern(names, row) for row in rows])
        primes = {tuple(map(prime.get, names)) for prime in expected}
        listed = [tuple(map(prime.get, names)) for prime in rule.primes(state)]
        assert set(listed) == primes
        assert len(listed) == rule.prime_counts[state] == len(primes)

        found = [slow.expanded(names, schema) for schema in rule.symmetries[state].schemata()]
        assert {row for s in found for prime in s for row in slow.completions(prime)} == rows
        assert all(schema <= primes for schema in found)
        schemata = slow.schemata(primes)
        assert set(found) == set(schemata)
        assert len(found) == rule.symmetries[state].count() == len(schemata)
        marks |= schemata
        for prime in primes:
            wildcards[frozenset([prime])] = prime.count(None)
            for row in slow.completions(prime):
                covering.setdefault(row, []).append(prime)
    assert rule.k_r() == Bounds(*slow.bounds(wildcards))
    assert rule.k_s() == Bounds(*slow.bounds(marks))
    shares = {
        name: sum(Fraction(sum(p[i] is not None for p in ps), len(ps)) for ps in covering.values())
        / len(outputs)
        for i, name in enumerate(names)
    }
    assert rule.edge_effectiveness() == pytest.approx(shares, abs=1e-13)


@both_engines
def test_every_reference_automaton_matches(engine, corpus):
    lines = (corpus / "reference/automata.jsonl").read_text().splitlines()
    assert lines
    for expected in map(json.loads, lines):
        names = [f"x{i}" for i in range(expected["k"])]
        builder = Builder()
        inputs = [builder.input(name) for name in names]
        wires = [int(output) for output in expected["outputs"]]
        for wire in reversed(inputs):
            wires = [builder.choose(wire, wires[i + 1], wires[i]) for i in range(0, len(wires), 2)]
        rule = engine(builder.build(wires[0]))
        shares = list(map(rule.edge_effectiveness().get, names))
        k_r, k_s = rule.k_r(), rule.k_s()
        found = {
            "primes": list(rule.prime_counts),
            "schemata": [symmetry.count() for symmetry in rule.symmetries],
            "k_r": [k_r.lower, k_r.upper],
            "k_s": [k_s.lower, k_s.upper],
            "k_r_mean": len(names) - sum(shares),
            "edge_effectiveness": shares,
        }
        for key in expected.keys() - {"k", "outputs"}:
            assert found[key] == pytest.approx(expected[key], abs=1e-8), (key, expected["outputs"])


@pytest.mark.parametrize("least", [1, 13, 25])
def test_or_majority_and_and_of_25_inputs_are_one_schema_each_way(least):
    names = tuple(f"x{i}" for i in range(25))
    builder = Builder()
    rule = builder.build(builder.at_least(least, [builder.input(name) for name in names]))
    node = canalsat.schemata(Network.of({"y": rule}), limit=3)["y"]
    off = Schema({}, (Group(names, 26 - least, 0),))
    on = Schema({}, (Group(names, 0, least),))
    assert node.schemata == (
        (Schema(dict.fromkeys(names, 0)) if least == 1 else off,),
        (Schema(dict.fromkeys(names, 1)) if least == 25 else on,),
    )
    assert node.primes == (off.size, on.size)
    assert node.k_s.upper == (25 if least == 13 else 25 - Fraction(25, 2**25))
    assert node.k_r.lower == node.k_r.upper == pytest.approx(node.k_r_mean, abs=1e-12)
