"""Where the states of multi-valued networks go, against a brute force on levels."""

from itertools import product

import pytest
from brute_levels import boxes, inside_box, level_cases, level_targets, span
from hypothesis import given, settings, strategies as st

import canalsat

both_updates = pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
quick = settings(max_examples=15)


@both_updates
@quick
@given(level_cases())
def test_attractors(update, case):
    found = canalsat.attractors(case.network, update=update, basins=True, limit=300)
    expected = case.attractors(update)
    assert found.count == len(expected) and found.space == len(case.states())
    for attractor in found.attractors:
        [(states, reaching)] = [each for each in expected if attractor.states[0] in each[0]]
        steady = {n: s for n, s in states[0].items() if all(other[n] == s for other in states)}
        assert (attractor.size, attractor.steady) == (len(states), steady)
        assert attractor.basin == len(case.converging(states.__contains__, update))
        assert getattr(attractor, "possible", attractor.basin) == len(reaching)
    assert ">=" not in canalsat.to_text(found) + str(canalsat.to_json(found))


@both_updates
@quick
@given(level_cases(), st.data())
def test_basins(update, case, data):
    (text, inside), start = data.draw(level_targets(case)), data.draw(boxes(case))
    for possible in False, True:
        found = canalsat.basin(case.network, text, from_=start, update=update, possible=possible)
        assert found.size == len(case.converging(inside, update, start, possible))
        assert (found.space, found.start) == (len(case.states(start)), start)


@quick
@given(level_cases(), st.data(), st.integers(0, 2))
def test_steps(case, data, within):
    (text, inside), start = data.draw(level_targets(case)), data.draw(boxes(case))
    steps = [case.settles(state, inside) for state in case.states(start)]
    in_time = [t is not None and t <= within for t in steps]
    assert canalsat.basin(case.network, text, from_=start, within=within).size == sum(in_time)
    verdict = canalsat.verify(case.network, text, from_=start, within=within)
    assert verdict.steps == (max(steps) if all(in_time) else None)
    assert verdict or not in_time[case.states(start).index(verdict.counterexample)]


@both_updates
@quick
@given(level_cases(), st.data())
def test_verdicts(update, case, data):
    text, inside = data.draw(level_targets(case))
    basin = case.converging(inside, update)
    widest = case.widest_boxes(basin)
    start = data.draw(st.one_of(boxes(case), st.sampled_from(widest + basin or [{}])))
    verdict = canalsat.verify(case.network, text, from_=start, update=update, minimal=True)
    assert verdict.converges == all(state in basin for state in case.states(start))
    assert verdict.minimal == (start in widest)
    assert all(state not in basin for state in verdict.witnesses.values())
    if not verdict.converges:
        state = verdict.counterexample
        assert inside_box(start, state) and state not in basin
        for node in verdict.path or ():
            assert case.step(state)[node] != state[node]
            state = state | {node: case.step(state)[node]}
        assert verdict.path is None or state == verdict.fate.attractor.states[0]
    assert canalsat.to_text(verdict)


@both_updates
@quick
@given(level_cases())
def test_a_node_oscillates_between_any_levels(update, case):
    moving = [s for states, _ in case.attractors(update) for s in states if _moves(case, states)]
    found = canalsat.basin(case.network, "oscillating:n0", update=update)
    assert found.size == len(case.converging(moving.__contains__, update))


def _moves(case, states):
    return len({(state | case.holds)["n0"] for state in states}) > 1


@quick
@given(level_cases(max_nodes=3))
def test_minimal_trap_spaces(case):
    ranges = [[(a, b) for a in range(4) for b in range(a, case.tops[n] + 1)] for n in case.free]
    spaces = [dict(zip(case.free, box, strict=True)) for box in product(*ranges)]
    closed = [box for box in spaces if all(inside_box(box, case.step(s)) for s in case.states(box))]
    sets = [frozenset(map(case.key, case.states(box))) for box in closed]
    found = canalsat.traps(case.network)
    assert {frozenset(map(case.key, case.states(trap))) for trap in found.traps} == {
        states for states in sets if not any(other < states for other in sets)
    }
    assert all(len(span(s)) <= case.tops[n] for trap in found.traps for n, s in trap.items())
    assert canalsat.to_text(found)
