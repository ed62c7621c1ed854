import brute
import pytest
from hypothesis import given, strategies as st

import canalsat
from canalsat.network.expression import Builder, Expression
from canalsat.threshold.map import Dcm


def true_of_all_completions(case, known):
    after = [case.step(state) for state in case.states(known)]
    return {node: after[0][node] for node in case.free if len({s[node] for s in after}) == 1}


@given(st.data())
def test_a_step_is_what_is_true_of_all_completions(data):
    case = data.draw(brute.cases(max_nodes=7, max_inputs=7))
    dcm = Dcm(case.network.updates)
    for _ in range(5):
        known = data.draw(brute.patterns(case))
        assert dcm.step(known) == true_of_all_completions(case, known)


@pytest.mark.parametrize("least", [1, 2, 10])
@given(st.lists(st.sampled_from([0, 1, None]), min_size=20, max_size=20))
def test_a_step_of_a_large_rule(least, symbols):
    names = [f"x{i}" for i in range(20)]
    builder = Builder()
    rule = builder.build(builder.at_least(least, [builder.input(name) for name in names]))
    dcm = Dcm({"y": rule} | {name: Expression.identity(name) for name in names})
    known = {name: s for name, s in zip(names, symbols, strict=True) if s is not None}
    expected = 1 if symbols.count(1) >= least else 0 if 20 - symbols.count(0) < least else None
    assert dcm.step(known).get("y") == expected


@given(st.data())
def test_unfolding_runs_until_it_repeats(data):
    case = data.draw(brute.cases())
    known = start = data.draw(brute.patterns(case))
    steps = []
    while known not in steps:
        steps.append(known)
        known = true_of_all_completions(case, known)
    repeats = steps.index(known)
    result = canalsat.unfold(case.network, start)
    assert (list(result.steps), result.repeats) == (steps, repeats)
    assert set(result.outcome.items()) == set.intersection(*({*s.items()} for s in steps[repeats:]))
    dcm = Dcm(case.network.updates)
    assert dcm.unfolding(start, len(steps)) == (steps, repeats)
    assert dcm.unfolding(start, len(steps) - 1) == (steps, None)
    assert canalsat.to_text(result).startswith("Unfolding settles")


@pytest.mark.parametrize(
    ("signals", "unknown", "patterns"),
    [
        *((s, "wg WG ptc PTC SMO CIA CIR", "I1") for s in ("000", "100", "110")),
        ("001", "wg WG", "I2 I5"),
        ("101", "", "I5"),
        ("111", "", "I5"),
        ("010", "PTC SMO", "I3 I4"),
        ("011", "", "I3"),
    ],
)
def test_one_segment_polarity_cell(cli, signals, unknown, patterns):
    start = "SLP={},nWG={},nhh={}".format(*signals)
    found = cli("unfold", "spn-cell", "--from", start, "--json").json
    assert set(canalsat.load("spn-cell").nodes) - set(found["outcome"]) == set(unknown.split())
    assert found["patterns"] == patterns.split()


def test_a_run_that_does_not_repeat_in_budget_gives_its_steps_and_no_outcome(cli, tmp_path):
    carries = [" & ".join(["1", *(f"b{j}" for j in range(i))]) for i in range(40)]
    rules = [f"b{i}, b{i} & !({c}) | !b{i} & ({c})" for i, c in enumerate(carries)]
    (tmp_path / "counter.bnet").write_text("\n".join(rules))
    arguments = "unfold", tmp_path / "counter.bnet", "--from", "*=0", "--timeout", 1
    outcome = cli(*arguments, "--json")
    assert (outcome.status, outcome.json["outcome"]) == (3, None)
    for t, known in enumerate(outcome.json["steps"][:50]):
        assert sum(known[f"b{i}"] << i for i in range(40)) == t
