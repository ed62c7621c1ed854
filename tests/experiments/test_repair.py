"""What `repair` says, writes and refuses."""

import shlex
from pathlib import Path

import pytest

import canalsat
from canalsat.dynamics.core import tuning
from canalsat.experiments.repair.changes import RuleSpace
from canalsat.experiments.repair.differences import difference
from canalsat.experiments.repair.judge import Judge
from canalsat.experiments.repair.result import Sighting
from canalsat.experiments.repair.screen import Prognosis, Screen
from canalsat.experiments.repair.search import RuleSearch
from canalsat.experiments.table import read_table
from canalsat.network.expression import Expression, conjunction

MODEL = """\
a, a
b, b
k, 1
NF-kB, a & b
y, a | b
out, NF-kB
odd, a & !b | !a & b
"""
STORED = """\
[mutants]
blind = {node = "NF-kB", sees = "b=0"}
[priorities.timing]
all = {rank = 1, nodes = ["*"]}
"""
SEEN = "a,b,out,y\n0,0,off,off\n0,1,on,off\n1,0,on,on\n1,1,on,on\n"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    Path("m.bnet").write_text(MODEL)
    Path("seen.csv").write_text(SEEN)


def said(result):
    return " ".join(canalsat.to_text(result).split())


def test_changes_in_turn_are_written_with_the_names_and_other_rules_as_they_were(cli):
    found = cli("repair", "m.bnet", "seen.csv", "--max-rules", 5, "-o", "new.bnet", "--json").json
    keys = "node", "rule", "agree", "fixes", "breaks", "distance"
    assert (found["agree"], found["agree_after"], found["complete"]) == (5, 8, True)
    assert [[each[key] for key in keys] for each in found["changes"]] == [
        ["NF-kB", "a | b", 7, 2, 0, 2],
        ["y", "a", 6, 1, 0, 1],
    ]
    assert [(each["node"], each["agree"]) for each in found["applied"]] == [("NF-kB", 7), ("y", 8)]
    assert found["exempt"] == {
        "a": "input",
        "b": "input",
        "k": "constant",
        "out": "one regulator",
        "odd": "both signs",
    }
    old, new = canalsat.load("m.bnet"), canalsat.load("new.bnet")
    assert {node for node in old.nodes if repr(old.rule(node)) != repr(new.rule(node))} == {
        "NF-kB",
        "y",
    }
    assert canalsat.experiments(new, "seen.csv").agree == 8


def test_the_rule_can_be_pasted(cli):
    ran = cli("repair", "m.bnet", "seen.csv")
    assert ran.status == 0
    assert "NF-kB needs a or b in place of a and b" in ran.out
    assert ran.out.count("hypothesis") == 1
    [pasted] = [line for line in ran.out.splitlines() if line.startswith("  --rule")]
    assert (
        cli("experiments", "m.bnet", "seen.csv", *shlex.split(pasted), "--json").json["agree"] == 7
    )


def test_rules_that_the_table_cannot_tell_apart_and_means_are_named():
    Path("seen.csv").write_text("a,b,out,y\n0,1,,up\n1,0,on,\n")
    found = canalsat.repair("m.bnet", "seen.csv")
    [change] = found.changes
    assert [change.rule, *(each.rule for each in change.alternatives)] == ["a", "a | b"]
    assert "about means were not judged, and a change may break them: y in row 2" in said(found)


def test_only_a_whole_search_is_called_a_proof():
    Path("seen.csv").write_text('hold,x\n"a=0,b=0,c=0,d=0,e=0",on\n')
    inputs = {name: name for name in "abcde"}
    small = canalsat.repair(canalsat.from_rules(inputs | {"x": "a & b & c & d"}), "seen.csv")
    assert small.complete
    assert "Proved: no single change of the rule of x makes more agree." in said(small)
    large = canalsat.repair(canalsat.from_rules(inputs | {"x": "a & b & c & d & e"}), "seen.csv")
    assert not large.complete
    assert large.coverage["x"].tried <= tuning.NEAREST_CHANGES + tuning.EDITED_RULES
    assert "Proved" not in said(large)
    assert f"all that alter up to {large.coverage['x'].within} rows" in said(large)


def test_a_boolean_rule_that_reads_a_level_is_changed_and_a_multi_valued_one_is_named():
    a, b = map(Expression.identity, "ab")
    rules = {"m>=1": a, "m>=2": conjunction([a, b]), "x": Expression.any_of([{"m>=2": 1, "b": 1}])}
    model = canalsat.Network.of(rules, levels={"m": 2})
    Path("seen.csv").write_text("a,b,x\n0,1,on\n0,0,off\n")
    found = canalsat.repair(model, "seen.csv")
    [change] = found.changes
    assert (found.exempt["m"], change.rule, found.agree) == ("levels", "b", 1)
    [other] = change.alternatives
    for each in (change, other):
        assert canalsat.experiments(model, "seen.csv", rule=each.assignment).agree == 2


@pytest.mark.parametrize("update", ["asynchronous", "priorities"])
def test_a_stored_mutant_alters_the_changed_rule(update):
    Path("m.toml").write_text(STORED)
    Path("seen.csv").write_text("mutant,a,b,out\nWT,1,0,on\nblind,0,1,off\nWT,0,1,on\n")
    [change] = canalsat.repair("m.bnet", "seen.csv", update=update, among="NF-kB").changes
    assert (change.rule, change.agree, change.alternatives) == ("a | b", 3, ())


def test_out_of_time_nothing_is_proved():
    found = canalsat.repair("m.bnet", "seen.csv", task_timeout=1e-9)
    assert (found.stopped, found.complete) == ("time", False)
    assert "Proved" not in said(found)


def test_a_wrong_screen_is_caught_by_the_exact_engine(monkeypatch):
    network = canalsat.load("m.bnet")
    rows = read_table(network, "seen.csv").experiments
    sightings = [Sighting(row.row, row.condition, "out", dict(row.seen)["out"]) for row in rows]
    monkeypatch.setattr(Screen, "prognoses", lambda *given: [Prognosis(15, 15, 15)] * 3)
    with pytest.raises(canalsat.InternalError, match="differ about row"):
        list(RuleSearch(Judge(network, "asynchronous", sightings, {}), 0b1001, {})("NF-kB"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o m.bnet", "m.bnet"),
        ("-o seen.csv", "seen.csv"),
        ("-o new.txt", "unknown extension"),
        ("--max-rules 0", "Give 1 or more"),
        ("--among nobody", "no node 'nobody'"),
        ("--among y --exclude y", "no rule to change"),
        ("--update random-order", "repair has no 'random-order' update"),
    ],
)
def test_bad_input(cli, words, message):
    ran = cli("repair", "m.bnet", "seen.csv", *words.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert (Path("m.bnet").read_text(), Path("seen.csv").read_text()) == (MODEL, SEEN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a & b & !c", "a & !c", "no longer needs b"),
        ("a & b & !c", "a & b", "is no longer inhibited by c"),
        ("a | b", "a", "is no longer activated by b"),
        ("a & b & !c", "a & (b | !c)", "needs b or no c in place of b and no c"),
        ("a | x", "a", "no longer keeps itself on"),
        ("(a | b) & c", "a & b", "no longer needs c, and needs a and b in place of a or b"),
        ("a | b", "a & b", "needs a and b in place of a or b"),
        ("a & b | c", "a | b | c", "is turned on by a or b in place of a and b"),
        ("a & (b | c)", "a & (b | c) | b & c", "is now also turned on by b and c"),
        ("a & b | a & c | b & c", "a & (b | c)", "is no longer turned on by b and c alone"),
        ("a & b | c & d", "a & b & c | c & d", "now also needs c to be turned on by a and b"),
    ],
)
def test_the_difference_in_words(old, new, words):
    space = RuleSpace.of(canalsat.from_rules({"x": old}).rule("x"))
    wanted = canalsat.from_rules({"x": new}).rule("x")
    table = 0
    for row in range(2 ** len(space.literals)):
        state = {n: (row >> i ^ s ^ 1) & 1 for i, (n, s) in enumerate(space.literals)}
        table |= wanted(state) << row
    assert difference("x", space, table) == words
