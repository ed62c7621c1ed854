"""Shortened output still tells its rows apart."""

import re

import canalsat
from canalsat import to_frame, to_text


def words(result):
    return " ".join(to_text(result).split())


def test_an_attractor_with_nodes_on_is_not_said_to_have_none():
    network = canalsat.from_rules({"always": "1", "a": "a"})
    assert sorted(to_frame(canalsat.attractors(network))["nodes"]) == ["off: a", "on: a"]


def test_inputs_come_first_and_are_never_cut():
    followers = {f"f{n}": "x | y" for n in range(30)}
    rows = to_frame(canalsat.attractors(canalsat.from_rules(followers)))["nodes"]
    assert sorted(row.split(", f0")[0] for row in rows if "on:" in row) == [
        "on: x",
        "on: x, y",
        "on: y",
    ]


def test_cycles_that_differ_only_in_phase_read_differently():
    rows = to_frame(canalsat.attractors(canalsat.from_rules({"a": "!a", "b": "!b"})))["nodes"]
    assert len(set(rows)) == len(rows) == 2


def test_outcomes_that_differ_late_read_differently(tmp_path):
    rules = [f"f{n}, m" for n in range(30)] + ["m, m | x", "z, z | x & m", "x, 0"]
    (model := tmp_path / "m.bnet").write_text("\n".join(rules))
    for patterns in ("", '[patterns]\nrest = "*=0"\n'):
        (tmp_path / "m.toml").write_text(f"version = 1\n{patterns}")
        text = words(canalsat.disrupt(model, "*=0", "x", noise=0.5, steps=3))
        described = re.findall(r"unnamed #\d is (.*?)\.(?= |$)", text)
        assert len(set(described)) == len(described) >= 2


def test_a_setting_of_the_inputs_names_no_attractor(tmp_path):
    (model := tmp_path / "m.bnet").write_text("a, a & signal\n")
    (tmp_path / "m.toml").write_text('version = 1\n[patterns]\nstimulated = "signal=1"\n')
    assert [attractor.name for attractor in canalsat.attractors(model).attractors] == [None] * 3


def test_held_nodes_are_not_taken_for_those_listed():
    found = canalsat.mcs(canalsat.from_rules({"c": "a & b & h"}), "c", hold="h=1")
    assert "on in a converging state: 2 (a, b), besides 1 held." in words(found)


def test_scan_says_which_mutants_stop_a_cycle():
    found = canalsat.scan("mammalian-cell-cycle", "attractor:G1", hold="CycD=1")
    arrested = {(m.node, m.state) for m in found.mutants if m.arrested}
    assert {("CycA", 0), ("CycB", 0)} <= arrested
    assert re.search(r"CycB off 100% [\d,]+ arrested", words(found))
    cycle = canalsat.attractors("mammalian-cell-cycle", hold="CycD=1").attractors[0].states
    for mutant in found.mutants:
        hold = {"CycD": 1, mutant.node: mutant.state}
        fixed = [
            a.states[0]
            for a in canalsat.attractors(found.network, hold=hold).attractors
            if a.period == 1
        ]
        assert mutant.arrested == any(
            point.items() <= state.items() for point in fixed for state in cycle
        )


def test_scan_sets_the_read_out_apart():
    found = canalsat.scan(canalsat.from_rules({"death": "a & b"}), "death")
    assert {m.node for m in found.mutants if m.in_target} == {"death"}
    assert not any(m.arrested for m in found.mutants)
    assert "larger in 2." in words(found)
    assert not re.search(r"death (on|off) 100% \d+ larger", words(found))


def test_the_largest_basins_are_the_ones_listed():
    # Too many nodes to enumerate. Each memory stays on only if it and its helper start on.
    rules = {f"m{n}": f"m{n} & h{n}" for n in range(4)} | {
        f"h{n}": f"m{n} & h{n}" for n in range(4)
    }
    rules |= {f"r{n}": f"r{(n + 1) % 30} & r{(n + 2) % 30} & k" for n in range(30)} | {"k": "0"}
    found = canalsat.attractors(canalsat.from_rules(rules), basins=True, limit=5)
    assert [a.basin >> 31 for a in found.attractors] == [81, 27, 27, 27, 27]
    assert "The 5 with the largest basins" in words(found)


def test_the_largest_basins_of_mapk(corpus):
    model = next((corpus / "library").glob("070*"))
    everything = canalsat.attractors(model, basins=True, limit=1000)
    assert sum(a.basin for a in everything.attractors) == everything.space
    some = canalsat.attractors(model, basins=True, limit=12)
    assert [a.basin for a in some.attractors] == [a.basin for a in everything.attractors[:12]]
