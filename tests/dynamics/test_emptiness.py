"""An empty basin says why it is empty."""

from brute import cases, matches, patterns
from hypothesis import assume, given, settings, strategies as st

import canalsat


def test_a_node_that_oscillates_in_every_attractor_is_named(cli, tmp_path):
    (model := tmp_path / "ring.bnet").write_text("a, !b\nb, a\nc, 0\n")
    outcome = cli("basin", model, "--to", "a=1")
    assert "Exactly 0 states" in outcome.out
    assert "a oscillates in every attractor" in outcome.out and "recurrent:" in outcome.out
    assert "No attractor ever has c on." in cli("basin", model, "--to", "c=1").out


@settings(max_examples=30)
@given(cases(max_nodes=4), st.data())
def test_the_reasons_are_true_and_complete(case, data):
    assume(target := data.draw(patterns(case)))
    why = canalsat.basin(case.network, target).why_empty
    cycles = [case.run(state)[1] for state in case.states()]
    assert (why is None) == any(all(matches(target, s) for s in cycle) for cycle in cycles)
    if why:
        seen = {node: [{state[node] for state in cycle} for cycle in cycles] for node in target}
        assert set(why.oscillating) == {n for n in target if all(len(s) == 2 for s in seen[n])}
        assert why.never == {n: v for n, v in target.items() if all(v not in s for s in seen[n])}
        assert why.visited == any(matches(target, state) for cycle in cycles for state in cycle)
