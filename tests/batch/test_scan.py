import csv
import io
import time
from dataclasses import replace
from fractions import Fraction

import pytest
from brute import Case, cases, patterns, targets
from brute_levels import boxes, level_cases, level_targets, spell as spell_box
from hypothesis import Phase, given, settings, strategies as st

import canalsat
from canalsat.control import scan as module
from canalsat.dynamics.core import tuning
from canalsat.dynamics.synchronous.counting import basin_bdd, bounds


@settings(max_examples=20)
@given(st.data())
def test_every_mutant_against_brute_force(data):
    case = data.draw(cases(max_nodes=4))
    text, inside = data.draw(targets(case))
    start = data.draw(st.just({}) | patterns(case))
    within = data.draw(st.sampled_from([None, None, 1]))
    if text.startswith("("):
        # An expression may name a held node, whose state is set aside when that is mutated.
        expression = canalsat.from_rules({"target": text}).rules["target"]

        def inside(state):
            return expression({**case.holds, **state})

    expected = {}
    for node, state in [(node, state) for node in case.nodes for state in (0, 1)]:
        if case.holds.get(node) != state:
            mutant = Case(case.nodes, case.tables, {**case.holds, node: state})
            rest = {other: value for other, value in start.items() if other != node}

            def aside(now, node=node):
                return (
                    inside(now)
                    if node in case.holds and not text.startswith("(")
                    else any(inside({**now, node: value}) for value in (0, 1))
                )

            size = len(mutant.basin(aside, rest, within))
            expected[node, state] = Fraction(size, len(mutant.states(rest)))
    found = canalsat.scan(case.network, text, from_=start, within=within)
    assert {(m.node, m.state): m.share for m in found.mutants} == expected
    assert [m.share for m in found.mutants] == sorted(expected.values())
    assert found.unmutated.lower == len(case.basin(inside, start, within))
    assert found.stopped is None


def test_the_models_holds_are_flipped_and_the_users_are_kept(cli, library):
    (library / "switch.toml").write_text('version = 1\nhold = "s=1"\n')
    outcome = cli("scan", library / "switch.bnet", "--to", "c & s", "--hold", "b=0", "--json")
    assert outcome.status == 0
    assert outcome.json["unmutated"]["share"] == 1
    keys = "rank", "node", "state", "share", "effect"
    assert [tuple(map(mutant.get, keys)) for mutant in outcome.json["mutants"]] == [
        (1, "a", 0, 0, "abolished"),
        (1, "s", 0, 0, "abolished"),
        (3, "a", 1, 1, "same"),
        (3, "c", 0, 1, "same"),
        (3, "c", 1, 1, "same"),
    ]


def test_csv_keeps_odd_names_as_text(cli, tmp_path):
    model = tmp_path / "m.bnet"
    model.write_text('"@a,1", "1"\n"1", "1" & "@a,1"\n')
    outcome = cli("scan", model, "--to", '"1" & "@a,1"', "--csv")
    table = [(r["node"], r["state"], r["share"]) for r in csv.DictReader(io.StringIO(outcome.out))]
    assert table[0] == ("", "", "0.25")
    assert set(table[1:]) == {
        ("'@a,1", "0", "0.0"),
        ("'@a,1", "1", "0.5"),
        ("1", "0", "0.0"),
        ("1", "1", "1.0"),
    }
    assert cli("scan", model, "--to", '"1"', "--csv", "--json").status == 2


@pytest.fixture
def none_is_quick(monkeypatch):
    monkeypatch.setattr(tuning, "LEARNING_SECONDS", -1)


@pytest.mark.usefixtures("none_is_quick")
def test_a_mutant_out_of_budget_shows_bounds_and_has_no_rank(cli, library, monkeypatch):
    true = module.count_basin

    def hard(query, *arguments):
        found = true(query, *arguments)
        unfinished = replace(found, lower=1, upper=3, stopped="time")
        return unfinished if "s" in query.network.holds else found

    monkeypatch.setattr(module, "count_basin", hard)
    command = "scan", library / "switch.bnet", "--to", "a=1"
    outcome = cli(*command)
    assert outcome.status == 3
    assert "s off - 12.5% 37.5% ? out of time" in " ".join(outcome.out.split())
    assert "larger --task-timeout" in outcome.out and "--timeout" not in outcome.out
    last = cli(*command, "--json").json["mutants"][-1]
    assert [last[key] for key in ("rank", "share", "lower", "upper")] == [None, None, "1", "3"]


@pytest.mark.usefixtures("none_is_quick")
def test_bounds_reach_the_scan_from_a_count_that_never_ends(monkeypatch):
    """The bounds come from processes beside the count, and must outlive the task's deadline."""
    true, cubes = basin_bdd.basin_bdd, bounds.converging_cubes

    def stall(question, *arguments):
        while "s" not in question.system.nodes:
            time.sleep(1)
        return true(question, *arguments)

    def first_then_stall(question):
        yield next(cubes(question))
        time.sleep(60)

    monkeypatch.setattr(basin_bdd, "basin_bdd", stall)
    monkeypatch.setattr(bounds, "converging_cubes", first_then_stall)
    monkeypatch.setattr(tuning, "PRUNED_NODES", ())
    monkeypatch.setattr("os.nice", lambda _: 0)
    rules = {"t": "a & b | c & d", **dict.fromkeys("abcds")}
    found = canalsat.scan(canalsat.from_rules(rules), "t=1", task_timeout=2, workers=2)
    bounded = [mutant for mutant in found.mutants if not mutant.exact]
    assert [(mutant.node, mutant.stopped) for mutant in bounded] == [("s", "time")] * 2
    assert all(0 < low < Fraction(7, 16) < high < 1 for low, high in (m.bounds for m in bounded))


@pytest.mark.usefixtures("none_is_quick")
def test_a_crash_costs_one_mutant(cli, library, monkeypatch):
    true = module.count_basin
    monkeypatch.setattr(
        module, "count_basin", lambda q, *a: 1 / 0 if q.network.holds == {"c": 1} else true(q, *a)
    )
    outcome = cli("scan", library / "switch.bnet", "--to", "a=1", "--json")
    assert outcome.status == 4
    assert [(m["node"], m["state"]) for m in outcome.json["mutants"] if not m["exact"]] == [
        ("c", 1)
    ]


def test_only_one_kind_of_mutant_from_the_largest_share_down(cli, tmp_path):
    options = "--only", "off", "--largest-first", "--plot", tmp_path / "scan.svg", "--json"
    mutants = cli("scan", "budding-yeast", "--to", "G1", *options).json["mutants"]
    assert [mutant["state"] for mutant in mutants] == [0] * 11
    assert (mutants[0]["rank"], mutants[0]["node"], mutants[0]["lower"]) == (1, "Cdh1", "914")
    shares = [mutant["share"] for mutant in mutants]
    assert shares == sorted(shares, reverse=True)
    figure = (tmp_path / "scan.svg").read_text()
    assert figure.index("unmutated") < figure.index("Cdh1 off") < figure.index("Cdc20 off")
    assert cli("scan", "budding-yeast", "--to", "G1", "--only", "up").status == 2


@settings(max_examples=6, phases=[Phase.generate])
@given(
    level_cases(3).filter(lambda case: not case.holds),
    st.sampled_from(["synchronous", "asynchronous"]),
    st.data(),
)
def test_each_level_is_a_mutant(case, update, data):
    (text, inside), start = data.draw(level_targets(case)), data.draw(boxes(case))
    expected = {}
    for node in case.nodes:
        levels = range(case.tops[node] + 1)
        for level in levels:
            mutant = case.holding({node: level})

            def met(state, node=node, levels=levels):
                return any(inside(state | {node: other}) for other in levels)

            basin = mutant.converging(met, update, start)
            expected[node, level] = Fraction(len(basin), len(mutant.states(start)))
    found = canalsat.scan(case.network, text, from_=spell_box(start), update=update)
    assert {(m.node, m.state): m.share for m in found.mutants} == expected


def test_mutants_counted_in_a_shared_order_are_as_if_counted_alone(monkeypatch):
    shared = canalsat.scan("budding-yeast", "G1")
    monkeypatch.setattr(tuning, "LEARNING_SECONDS", -1)
    assert canalsat.scan("budding-yeast", "G1").mutants == shared.mutants
