from itertools import combinations, product

import brute
from hypothesis import given, strategies as st

import canalsat


def unfolded(case, seeds):
    """The seeds, held, with all that they settle."""
    known = dict(seeds)
    while True:
        after = [case.step(state) for state in case.states(known)]
        settled = {n: after[0][n] for n in case.free if len({state[n] for state in after}) == 1}
        if settled | dict(seeds) == known:
            return frozenset(known.items())
        known = settled | dict(seeds)


@given(brute.cases(max_nodes=5), st.integers(1, 3))
def test_modules_follow_the_definition(case, most):
    sets = [
        frozenset(zip(nodes, states, strict=True))
        for size in range(most + 1)
        for nodes in combinations(case.free, size)
        for states in product((0, 1), repeat=size)
    ]
    module = {seeds: unfolded(case, seeds) for seeds in sets}
    new = [s for s in sets[1:] if module[s] - s.union(*(module[p] for p in sets if p < s))]
    expected = {
        s
        for s in new
        if not any(module[s] < module[o] and len(o) <= len(s) for o in new)
        and not any(module[s] == module[o] and len(o) < len(s) for o in new)
    }
    result = canalsat.modules(case.network, seeds=most)
    background = module[frozenset()]
    assert set(result.background.items()) == background
    found = [(frozenset(s.items()), set(m.states.items())) for m in result.modules for s in m.seeds]
    assert len(found) == len(expected)
    assert {seeds for seeds, _ in found} == expected
    for seeds, states in found:
        assert (states | seeds) - background == module[seeds] - background
    assert len({frozenset(m.states.items()) for m in result.modules}) == len(result.modules)


def test_the_papers_two_modules_are_found_unprompted(cli):
    def states(on, off):
        return dict.fromkeys(on.split(), 1) | dict.fromkeys(off.split(), 0)

    found = cli("modules", "spn-cell", "--json").json["modules"]
    assert {"seeds": [{"SLP": 1}, {"nWG": 0}], "states": states("ci CI", "en EN hh HH")} in found
    second = states("en EN hh HH", "wg WG ptc ci CI CIA CIR")
    assert {"seeds": [{"SLP": 0, "nWG": 1}], "states": second} in found
    assert "or nWG=0" in cli("modules", "spn-cell").out


def test_the_nodes_of_a_loop_are_alternative_seeds(tmp_path):
    (tmp_path / "loop.bnet").write_text("a, b\nb, a\nc, a\n")
    off, on = canalsat.modules(tmp_path / "loop.bnet").modules
    assert (on.seeds, on.states) == (({"a": 1}, {"b": 1}), {"a": 1, "b": 1, "c": 1})
    assert off.seeds == ({"a": 0}, {"b": 0})


def test_no_seeds_is_bad_input(cli):
    assert cli("modules", "spn-cell", "--seeds", 0).status == 2
