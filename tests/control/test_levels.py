"""Minimal configurations as widest boxes, and their power, against a brute force on levels."""

import csv
from collections import Counter
from fractions import Fraction

import pytest
from brute_levels import LevelCase, boxes, inside_box, level_cases, level_targets
from hypothesis import given, settings, strategies as st

import canalsat

both_updates = pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
quick = settings(max_examples=15)


def keys(found):
    return sorted(sorted(map(str, box.items())) for box in found)


def listed(result):
    return [
        {n: s if isinstance(s, int) else tuple(s) for n, s in mc.literals.items()}
        for mc in result.configurations
    ]


@both_updates
@quick
@given(level_cases(), st.data())
def test_mcs_are_the_widest_boxes(update, case, data):
    text, inside = data.draw(level_targets(case))
    widest = case.widest_boxes(basin := case.converging(inside, update))
    found = canalsat.mcs(case.network, text, update=update)
    assert keys(listed(found)) == keys(widest)
    assert (found.sizes, found.covered) == (Counter(map(len, widest)), len(basin))
    if basin:
        spare = [len(case.free) - min(len(b) for b in widest if inside_box(b, s)) for s in basin]
        assert found.n_r.upper == Fraction(sum(spare), len(basin))
        assert all(inside_box(found.necessary, state) for state in basin)
        on = [sum(map(bool, state.values())) for state in basin]
        assert on[basin.index(found.fewest_on)] == min(on)
        assert on[basin.index(found.fewest_off)] == max(on)
    assert canalsat.to_text(found)


@both_updates
@quick
@given(level_cases(), st.data())
def test_selections_and_the_search(update, case, data):
    (text, inside), frame = data.draw(level_targets(case)), data.draw(boxes(case))
    widest = case.widest_boxes(basin := case.converging(inside, update))
    agreeing = [box for box in widest if any(inside_box(box, s) for s in case.states(frame))]
    found = canalsat.mcs(case.network, text, update=update, compatible=frame)
    assert keys(listed(found)) == keys(agreeing)
    assert found.covered == sum(any(inside_box(box, s) for box in agreeing) for s in basin)
    searched = canalsat.mcs(case.network, text, update=update, search=True, limit=None)
    assert keys(listed(searched)) == keys(widest)


@both_updates
@quick
@given(level_cases(), st.data())
def test_power(update, case, data):
    text, inside = data.draw(level_targets(case))
    widest = case.widest_boxes(basin := case.converging(inside, update))
    found = canalsat.power(case.network, text, update=update)
    assert found.exact and {e for box in widest for e in box.items()} <= found.power.keys()
    for (node, state), share in found.power.items():
        having = [box for box in widest if box.get(node) == state]
        assert share * len(basin) == sum(any(inside_box(b, s) for b in having) for s in basin)
    assert canalsat.to_text(found)


def test_ranges_in_json_and_csv(tmp_path):
    aims = {(level,): int(level != 2) for level in range(4)}
    network = LevelCase(["X", "a"], {"a": (["X"], aims)}, {}, tops={"X": 3, "a": 1}).network
    found = canalsat.mcs(network, "a=1", output=tmp_path / "mcs.csv")
    assert [mc["literals"] for mc in canalsat.to_json(found)["configurations"]] == listed(found)
    assert keys(listed(found)) == keys([{"X": (0, 1)}, {"X": 3}])
    rows = list(csv.reader((tmp_path / "mcs.csv").read_text().splitlines()))
    assert sorted(rows) == [["0..1", "#"], ["3", "#"], ["X", "a"]]
    assert all(
        canalsat.verify(network, "a=1", from_=mc, minimal=True) for mc in found.configurations
    )
    with pytest.raises(canalsat.InputError, match="several levels, such as X"):
        canalsat.mcs(network, "a=1", two_symbol=True)
