"""Schemata, the DCM, unfolding and modules of multi-valued networks."""

from brute_levels import LevelCase, boxes, inside_box, level_cases
from hypothesis import given, settings, strategies as st

import canalsat

RAMP = LevelCase(
    ["X", "a", "b"],
    {
        "X": (["a", "b"], {(0, 0): 0, (0, 1): 1, (1, 0): 1, (1, 1): 2}),
        "b": (["X"], {(0,): 0, (1,): 1, (2,): 0}),
    },
    {},
    tops={"X": 2, "a": 1, "b": 1},
).network


def test_schemata_are_by_threshold():
    found = canalsat.schemata(RAMP, ["X", "b"])
    assert [rule.name for rule in found.nodes] == ["X>=1", "X>=2", "b"]
    assert found["X>=2"].wildcard_schemata[1] == ({"a": 1, "b": 1},)
    assert found["X>=1"].primes == (1, 2)
    assert "X>=1, X<2" in canalsat.to_text(found)


def test_the_map_of_a_node_has_each_threshold():
    graph = canalsat.dcm(RAMP, node="X").graph
    assert [graph.nodes[u]["threshold"] for u in graph.predecessors("X>=2=1")] == [2]
    assert [graph.nodes[u]["threshold"] for u in graph.predecessors("X>=1=1")] == [1]
    assert canalsat.dcm(RAMP, highlight="a=1").module == {"X": (1, 2), "a": 1}


@settings(max_examples=15)
@given(level_cases(), st.data())
def test_unfolding_is_true_of_every_completion(case, data):
    box = data.draw(boxes(case))
    found = canalsat.unfold(case.network, box)
    assert found.steps[0] == box
    states = case.states(box)
    for known in found.steps:
        assert all(inside_box(known, state) for state in states)
        states = list(map(case.step, states))
    assert canalsat.to_text(found)


@settings(max_examples=15)
@given(level_cases())
def test_a_module_is_true_of_every_attractor(case):
    found = canalsat.modules(case.network)
    for module in found.modules:
        for seeds in module.seeds:
            assert all(isinstance(level, int) for level in seeds.values())
            for states, _ in case.holding(seeds).attractors("asynchronous"):
                assert all(inside_box(module.states, state | seeds) for state in states)
    assert canalsat.to_text(found)


def test_a_level_is_a_seed():
    found = canalsat.modules(RAMP, seeds=1).modules
    assert {"X": 1} in [seeds for m in found if m.states.get("b") == 1 for seeds in m.seeds]
