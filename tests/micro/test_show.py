from brute_levels import level_cases
from hypothesis import given, settings

import canalsat

SIGNS = {(): "none", (1,): "positive", (-1,): "negative", (-1, 1): "dual"}
RULES = "targets, factors\nb, a & !c | x & !x\nc, a & !b | !a & b\nkeep, keep\nout, b\n"


@settings(max_examples=30)
@given(level_cases())
def test_signs_agree_with_the_tables(case):
    found = {each.node: each for each in canalsat.show(case.network).nodes}
    for node, (inputs, aims) in case.tables.items():
        for place, name in enumerate(inputs):
            above = {row: (*row[:place], row[place] + 1, *row[place + 1 :]) for row in aims}
            rises = {aims[up] - aims[row] for row, up in above.items() if up in aims} - {0}
            sign = SIGNS[tuple(sorted({rise // abs(rise) for rise in rises}))]
            assert found[node].reads.get(name, "none") == sign
            assert found[name].read_by.get(node, "none") == sign


def test_the_overview_names_every_role(cli, tmp_path):
    (model := tmp_path / "m.bnet").write_text(RULES)
    shown = cli("show", model, "--json").json
    assert (set(shown["inputs"]), shown["read_outs"]) == ({"a", "x"}, ["out"])
    assert shown["nodes"][1]["reads"] == {"a": "dual", "b": "dual"}
    text = cli("show", model, "--rule", "out=!b").out
    assert all(part in text for part in ("their state: keep.", "matter: x in b.", "out   !b"))


def test_a_node_is_shown_with_its_neighbours(cli):
    text = cli("show", "spn", "SLP_1", "hh_1").out
    assert "It is held: SLP_1=0" in text
    assert "hh_1 = EN_1 & !CIR_1" in text
    assert "CIR_1  - inhibits" in text
    assert cli("show", "spn", "hh_9").status == 2
