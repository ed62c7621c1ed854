import csv
import io
import time

import pytest

import canalsat
from canalsat.engines.child import FORKS
from canalsat.micro.automaton import DiagramAutomaton
from canalsat.network.expression import Builder
from canalsat.network.model import Network


@pytest.mark.parametrize(
    ("node", "k", "k_e", "k_s", "kind"),
    [
        ("wg_1", 4, 1.75, 2.25, "A"),
        ("PTC_2", 4, 1.5625, 0.75, "B"),
        ("CIA_3", 6, 1.546875, 1.875, "B"),
        ("CIR_4", 6, 1.078125, 3.84375, "A"),
    ],
)
def test_the_segment_polarity_automata(cli, node, k, k_e, k_s, kind):
    [found] = cli("schemata", "spn", node, "--json").json["nodes"]
    assert (found["k"], found["k_e"]["lower"], found["k_s"]["upper"]) == (k, k_e, k_s)
    assert found["k_e"]["upper"] == k - found["k_r"]["lower"]
    assert found["k_s_relative"]["upper"] == k_s / k
    assert found["class"] == kind


def test_the_example_automaton_has_one_schema_to_on(cli):
    [found] = cli("schemata", "example-automaton", "--json").json["nodes"]
    assert found["primes"][1] == 12
    assert [schema for schema in found["schemata"] if schema["state"]] == [
        {
            "state": 1,
            "literals": {"i2": 0, "i3": 1},
            "groups": [{"nodes": ["i1", "i4", "i5", "i6"], "off": 1, "on": 1}],
        }
    ]
    text = cli("schemata", "example-automaton", "--limit", 2).out
    assert "i2=0, i3=1, at least 1 off and 1 on of {i1, i4, i5, i6}" in text
    assert "4 of 16" in text


def test_csv_has_a_row_for_each_rule_and_an_input_only_when_named(cli):
    rows = list(csv.DictReader(io.StringIO(cli("schemata", "spn-cell", "--csv").out)))
    assert len(rows) == 14
    assert (rows[0]["node"], rows[0]["k_e_lower"], rows[0]["class"]) == ("wg", "1.75", "A")
    assert canalsat.schemata("spn-cell", "SLP")["SLP"].inputs == ("SLP",)


def test_constants_and_inputs_that_do_not_matter(cli, tmp_path):
    idle = " & ".join(f"(i{n} | !i{n})" for n in range(12))
    (tmp_path / "m.bnet").write_text(f"a, 1\nb, a & {idle}\n")
    a, b = cli("schemata", tmp_path / "m.bnet", "--json").json["nodes"]
    assert (a["k"], a["primes"], a["class"]) == (0, [0, 1], None)
    assert a["schemata"] == [{"state": 1, "literals": {}, "groups": []}]
    assert (b["k"], b["k_r"]["upper"], b["edge_effectiveness"]) == (13, 12, [1] + [0] * 12)
    assert "always" in cli("schemata", tmp_path / "m.bnet", "a", "b").out


@pytest.mark.parametrize("arguments", [["wgg"], ["--csv", "--json"], ["--limit", "-1"]])
def test_bad_input_is_refused(cli, arguments):
    outcome = cli("schemata", "spn-cell", *arguments)
    assert (outcome.status, outcome.out) == (2, "")


def exhaust_memory():
    raise MemoryError


@pytest.mark.skipif(not FORKS, reason="the fault is planted by forking")
@pytest.mark.parametrize(
    ("resource", "fault"), [("time", lambda: time.sleep(60)), ("memory", exhaust_memory)]
)
def test_a_rule_out_of_budget_is_marked_and_the_others_finish(monkeypatch, resource, fault):
    def conjunction(k):
        builder = Builder()
        return builder.build(builder.all([builder.input(f"x{i}") for i in range(k)]))

    k_s = DiagramAutomaton.k_s
    monkeypatch.setattr(
        DiagramAutomaton, "k_s", lambda rule: fault() if 12 in rule.prime_counts else k_s(rule)
    )
    network = Network.of({"small": conjunction(2), "hard": conjunction(12), "big": conjunction(13)})
    result = canalsat.schemata(network, timeout=2)
    assert [node.stopped for node in result.nodes] == [None, resource, None]
    assert (result.stopped, result["hard"].primes, result["hard"].k_s) == (resource, (12, 1), None)
    assert result["big"].schema_counts == (1, 1)
    assert "Not finished, with - for what is missing: hard." in canalsat.to_text(result)
