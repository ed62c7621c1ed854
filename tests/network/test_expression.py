import pickle

from brute import cases, outputs_of, raw_rule, rows, rule_of
from hypothesis import given, strategies as st

from canalsat.network.expression import Builder
from canalsat.network.simulator import Simulator

NAMES = ["a", "b", "c", "d"]
tables = st.lists(st.integers(0, 1), min_size=16, max_size=16)


@given(tables, st.dictionaries(st.sampled_from(NAMES), st.integers(0, 1)))
def test_restricting_is_evaluating_with_those_states(outputs, known):
    rule = rule_of(NAMES, outputs)
    restricted = rule.restrict(known)
    assert not set(restricted.inputs) & set(known)
    for row, output in zip(rows(4), outputs, strict=True):
        state = dict(zip(NAMES, row, strict=True))
        assert rule(state) == output
        assert restricted(state) == rule(state | known)


@given(st.randoms(use_true_random=True))
def test_any_list_of_gates_has_the_value_of_its_root(rng):
    rule = raw_rule(rng, NAMES)
    for row, output in zip(rows(4), outputs_of(rule), strict=True):
        state = dict(zip(NAMES, row, strict=True))
        assert rule(state) == rule.restrict({"a": state["a"]})(state) == output


@given(st.integers(-1, 5))
def test_at_least_counts(count):
    builder = Builder()
    rule = builder.build(builder.at_least(count, [builder.input(name) for name in NAMES]))
    for row in rows(4):
        assert rule(dict(zip(NAMES, row, strict=True))) == (sum(row) >= count)


def test_depth_costs_no_recursion():
    builder = Builder()
    wire = builder.input("a")
    for _ in range(20_001):
        wire = builder.xor(wire, builder.input("b"))
    rule = pickle.loads(pickle.dumps(builder.build(wire)))
    assert [rule({"a": a, "b": b}) for a, b in rows(2)] == [0, 1, 1, 0]


@given(cases())
def test_the_simulator_follows_the_truth_tables(case):
    updates = case.network.updates
    simulator = Simulator(updates)
    for state in case.states():
        trajectory = simulator.run(simulator.pack(state))
        found = [list(map(simulator.unpack, part)) for part in vars(trajectory).values()]
        assert found == list(case.run(state))
