import csv
import io
import json
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import pytest
from brute import patterns, spell, targets
from brute_asynchronous import Transitions, awkward_cases
from brute_levels import boxes, level_cases, level_targets, spell as spell_box
from hypothesis import given, settings, strategies as st

import canalsat
from canalsat.control.interventions.families import families
from canalsat.control.interventions.question import Candidate, Problem, Request
from canalsat.dynamics.core import tuning
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.hold_tester import SynchronousTester
from canalsat.engines.child import FORKS
from canalsat.engines.effort import TooHardError
from scripts.corpus import CASE_STUDIES

UPDATES = "synchronous", "asynchronous"
FEWER = settings(max_examples=settings().max_examples // 2)


def sets(found):
    return {frozenset(each.hold.items()) for each in found}


def minimal(choices, works, largest):
    """Every set is tried against every one of its subsets."""
    found = []
    for size in range(len(choices) + 1):
        if size > largest if largest is not None else found:
            break
        for nodes in combinations(choices, size):
            for states in product(*(choices[node] for node in nodes)):
                holds = frozenset(zip(nodes, states, strict=True))
                if not any(smaller < holds for smaller in found) and works(dict(holds)):
                    found.append(holds)
    return set(found)


def reached(case, update, start):
    """The attractors that the completions of a pattern can end in."""
    if update == "synchronous":
        return [case.run(state)[1] for state in case.states(start)]
    graph = Transitions(case)
    return [each for state in case.states(start) for each in graph.reachable(state)]


def oracle(case, update, meets, start, temporary):
    @cache
    def converges(state):
        return all(map(meets, reached(case, update, dict(state))))

    def works(holds):
        rest = {node: state for node, state in start.items() if node not in holds}
        ends = reached(replace(case, holds=case.holds | holds), update, rest)
        ends = [[state | holds for state in attractor] for attractor in ends]
        if temporary:
            return all(converges(frozenset(s.items())) for attractor in ends for s in attractor)
        return all(map(meets, ends))

    return works


@st.composite
def questions(draw, case, update):
    """A target's text, the test of an attractor that it stands for, and the nodes that it names."""
    node = draw(st.sampled_from(case.free))
    kind = draw(st.sampled_from(["one", "one", "any", "any", "recurrent", "oscillating"]))
    state = draw(st.integers(0, 1))
    if kind == "recurrent":
        return f"recurrent:{node}={state}", lambda a: any(s[node] == state for s in a), {node}
    if kind == "oscillating":
        return f"oscillating:{node}", lambda a: len({s[node] for s in a}) == 2, {node}
    text, inside = f"({'!' * (1 - state)}{node})", lambda s: s[node] == state
    if kind == "any":
        text, inside = draw(targets(case))
    if text.startswith("attractor:"):
        attractor = draw(st.sampled_from(reached(case, update, {})))
        return f"attractor:{spell(attractor[0])}", lambda a: all(s in attractor for s in a), set()
    whole = text.count("=") == len(case.free)
    return text, lambda a: all(map(inside, a)), {n for n in case.free if n in text and not whole}


@pytest.mark.parametrize("update", UPDATES)
@FEWER
@given(awkward_cases().filter(lambda case: 2 < len(case.free) < 7), st.data())
def test_against_brute_force(update, case, data):
    text, meets, named = data.draw(questions(case, update))
    start = data.draw(st.just({}) | patterns(case))
    temporary = data.draw(st.sampled_from([False, False, True]))
    largest = data.draw(st.sampled_from([2, 3, None]))
    only = data.draw(st.sampled_from([None, None, None, "off", "on"]))
    states = {None: (0, 1), "off": (0,), "on": (1,)}[only]
    choices = {node: states for node in case.free if node not in named}
    works = oracle(case, update, meets, start, temporary)
    options = {"from_": start, "temporary": temporary, "only": only, "update": update}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "HOLD_SETS_WALKED", data.draw(st.sampled_from([0, 3])))
        found = canalsat.interventions(
            case.network, text, max_size=largest, smallest=largest is None, workers=1, **options
        )
    assert found.complete
    assert sets(found) == minimal(choices, works, largest)
    for each in (each for each in found if each.any_timing):
        assert all(oracle(case, other, meets, start, temporary)(each.hold) for other in UPDATES)
    if not found.count:
        assert not meets(list(found.survivor.attractor.states)) or update == "asynchronous"
        spared = {n: [s for s in states if (n, s) not in found.survivor.removers] for n in choices}
        assert not minimal(spared, works, 3)


@pytest.mark.parametrize("update", UPDATES)
def test_holds_along_a_relay_are_searched_once_and_all_listed(update):
    rules = {"a": "!c", "b": "!a", "c": "!b", "d": "c", "e": "e", "f": "d & e", "out": "f"}
    model, wanted = canalsat.from_rules(rules), ({"a": 1}, {"b": 0}, {"c": 1}, {"d": 1})
    found = canalsat.interventions(model, "out=1", update=update, workers=1)
    assert sets(found) == {
        frozenset(each.items()) for each in ({"f": 1}, *(w | {"e": 1} for w in wanted))
    }
    assert found.sizes == {1: 1, 2: 4}


def test_the_published_sets_of_up_to_four_holds(corpus):
    path = corpus / "studies" / "control" / "L3.bnet"
    among = json.loads(path.with_suffix(".json").read_text())["controllable_vars"]
    assert canalsat.interventions(path, "p=1", among=among, max_size=4).sizes == {
        2: 8,
        3: 47,
        4: 536,
    }


@pytest.mark.parametrize("update", UPDATES)
@given(awkward_cases().filter(lambda case: 2 < len(case.free) < 6), st.data())
def test_proofs_and_obstacles_without_the_help_of_lanes(update, case, data):
    text, meets, _ = data.draw(questions(case, update))
    start, temporary = data.draw(st.just({}) | patterns(case)), data.draw(st.booleans())
    query = Query.of(case.network, text, start, update=update)
    every = tuple(Candidate(node, s, {node: s}) for node in case.free for s in (0, 1))
    [problem] = Request(query, every, temporary).posed()
    tester, effort = problem.tester(), data.draw(st.integers(0, 1))
    pairs = combinations(range(len(problem.candidates)), 2)
    tried = [{}, *(c.holds for c in problem.candidates), *map(problem.holds, pairs)]
    works = oracle(case, update, meets, start, temporary)
    working = [holds for holds in tried if works(holds)]
    for holds in tried:
        state = tester.failure(holds, effort)
        assert (state is None) == (holds in working)
        if state is not None:
            why = tester.obstacle(holds, state, effort)
            for other in working:
                assert any(other.get(node) != holds[node] for node in why.rests_on) or any(
                    node in (why.on, why.off)[held] for node, held in other.items()
                )


@pytest.mark.parametrize("update", UPDATES)
@FEWER
@given(level_cases().filter(lambda case: len(case.free) > 2), st.data())
def test_levels_against_brute_force(update, case, data):
    (text, inside), start = data.draw(level_targets(case)), data.draw(st.just({}) | boxes(case))
    temporary = data.draw(st.sampled_from([False, False, True]))
    basin = case.converging(inside, update)
    goal = basin.__contains__ if temporary else inside

    def works(holds):
        held = case.holding(holds)
        return held.converging(lambda s: goal(s | holds), update, start) == held.states(start)

    found = canalsat.interventions(
        case.network, text, from_=spell_box(start), temporary=temporary, update=update, workers=1
    )
    nodes = {node for node, _ in found.candidates}
    assert nodes >= {node for node in case.free if node not in text}
    choices = {node: range(case.tops[node] + 1) for node in case.free if node in nodes}
    assert sets(found) == minimal(choices, works, 2)
    assert ">=" not in json.dumps(canalsat.to_json(found) | {"target": ""})


def test_a_set_that_contains_one_that_works_is_not_minimal_though_its_pairs_are_spoilt():
    network = canalsat.from_string("a, 0\nb, 0\nc, 0\nout, a & (b & c | !b & !c)\n")
    works = [
        bool(canalsat.verify(network, "out=1", hold=hold))
        for hold in ("a=1", "a=1,b=1", "a=1,c=1", "b=1,c=1", "a=1,b=1,c=1")
    ]
    assert works == [True, False, False, False, True]
    assert [each.hold for each in canalsat.interventions(network, "out=1", max_size=3)] == [
        {"a": 1}
    ]


@given(st.sets(st.frozensets(st.sampled_from("abcdef"), max_size=3)))
def test_families_stand_for_each_set_once(given_sets):
    found = families(dict.fromkeys(each, 1) for each in given_sets)
    spelt = [frozenset(n for n, _ in each) for family in found for each in product(*family)]
    assert len(spelt) == len(given_sets)
    assert set(spelt) == given_sets


@pytest.mark.parametrize("alone", [1e-6, 60])
def test_the_thirty_smallest_sets_of_the_fly(monkeypatch, alone):
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_POOL", alone)
    found = canalsat.interventions("spn", "wild-type", smallest=True, workers=2)
    assert (found.complete, found.sizes, len(sets(found))) == (True, {4: 30}, 30)
    assert {"en_1": 1, "PTC_1": 0, "wg_2": 0, "en_2": 0} in [each.hold for each in found]
    assert canalsat.verify("spn", "wild-type", hold=found.interventions[-1])
    assert len(found.families) == 1


def stubborn(monkeypatch, hard, efforts):
    """Make some sets too hard, and take away the ways round the proof."""
    failure = SynchronousTester.failure

    def refusing(self, holds, effort):
        if holds in hard and effort < efforts:
            raise TooHardError
        return failure(self, holds, min(effort, 2))

    monkeypatch.setattr(SynchronousTester, "failure", refusing)
    monkeypatch.setattr(SynchronousTester, "failures", lambda *_: {})
    monkeypatch.setattr(SynchronousTester, "replay", lambda *_: {})
    monkeypatch.setattr("canalsat.control.interventions.rounds.Examiner._percolates", lambda *_: 0)
    apart = property(lambda self: {place: [place] for place in range(len(self.candidates))})
    monkeypatch.setattr(Problem, "alike", apart)


NEEDS_FORK = pytest.mark.skipif(not FORKS, reason="a patch reaches a child only through a fork")
TWO_WAYS = "a, a\nb, b\nc, c\nd, d\nout, a & b | c | d\n"


@NEEDS_FORK
@pytest.mark.parametrize("hard", [[{}], [{"a": 1}, {"c": 1}], [{"a": 1, "b": 1}]])
def test_hard_sets_are_put_aside_and_decided_later(monkeypatch, hard):
    stubborn(monkeypatch, hard, 2)
    found = canalsat.interventions(canalsat.from_string(TWO_WAYS), "out=1", max_size=4, workers=1)
    assert found.complete
    assert [each.hold for each in found] == [{"c": 1}, {"d": 1}, {"a": 1, "b": 1}]


@NEEDS_FORK
@pytest.mark.parametrize("workers", [1, 2])
def test_out_of_budget_it_says_what_is_open(cli, monkeypatch, tmp_path, workers):
    stubborn(monkeypatch, [{"c": 1}], 10**9)
    (model := tmp_path / "m.bnet").write_text(TWO_WAYS)
    ran = cli(
        "interventions", model, "--to", "out=1", "--workers", workers, "--timeout", 1, "--json"
    )
    assert (ran.status, ran.json["complete"], ran.json["stopped"]) == (3, False, "time")
    assert [each["hold"] for each in ran.json["interventions"]] == [{"d": 1}, {"a": 1, "b": 1}]
    assert ran.json["undecided"] == [{"c": 1}]
    assert (ran.json["complete_up_to"], ran.json["examined_up_to"]) == (0, 2)


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "m.bnet").write_text("a, a\nb, b\nc, c\nd, d\nout, !a & (b | c | !d)\n")
    return path


def test_the_words_the_table_and_the_figure(cli, model, tmp_path):
    ran = cli("interventions", model, "--to", "out=1", "--plot", tmp_path / "sets.svg")
    text = " ".join(ran.out.split())
    assert ran.status == 0
    assert text.startswith("3 interventions of 2 holds force every state to out=1")
    assert "2 3 yes knock out a with any of (knock out d; over-express b, c)" in text
    assert "a 3 0 3" in text
    assert "over-express b" in (tmp_path / "sets.svg").read_text()
    table = cli("interventions", model, "--to", "out=1", "--csv", "--limit", 1).out
    [row] = csv.DictReader(io.StringIO(table))
    assert (row["hold"], row["instruction"]) == ("a=0,b=1", "knock out a and over-express b")


def test_where_there_is_none_it_says_what_stands_in_the_way(cli, model):
    ran = cli("interventions", model, "--to", "out=1", "--exclude", "a", "--smallest")
    text = " ".join(ran.out.split())
    assert ran.status == 0
    assert text.startswith("Using only holds of nodes other than a, no intervention forces")
    assert "a fixed point with out off" in text
    assert "whichever of the candidates are held" in text


def test_the_read_out_is_no_candidate(cli, model):
    ran = cli("interventions", model, "--to", "out=1", "--among", "out,a,b", "--json")
    assert ran.json["interventions"] == [{"hold": {"a": 0, "b": 1}, "any_timing": True}]
    assert (ran.json["count"], ran.json["sizes"]) == ("1", {"2": "1"})


def test_holding_a_node_of_a_cycle_is_called_an_arrest():
    network = canalsat.from_string("a, !a\nb, b\n")
    found = canalsat.interventions(network, "attractor:a=0,b=1")
    assert [each.hold for each in found] == [{"b": 1}]
    assert "arrests" not in canalsat.to_text(found)
    network = canalsat.from_string("a, !a & !b\nb, b & !a\n")
    found = canalsat.interventions(network, "attractor:*=0")
    assert [each.hold for each in found] == [{"a": 1}, {"b": 0}]
    assert "a set that holds a arrests it" in " ".join(canalsat.to_text(found).split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--smallest --max-size 2", "Choose one"),
        ("--max-size -1", "0 or more"),
        ("--limit -1", "0 or more"),
        ("--only both", "Give off"),
        ("--among nothing", "--among"),
        ("--exclude nothing", "--exclude"),
    ],
)
def test_bad_options(cli, model, options, message):
    ran = cli("interventions", model, "--to", "out=1", *options.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize("update", UPDATES)
def test_the_reference(corpus, update):
    lines = map(json.loads, (corpus / "reference/interventions.jsonl").read_text().splitlines())
    for line in (line for line in lines if line.get(update) is not None):
        path, hold = corpus / "library" / line["model"], line["hold"]
        found = canalsat.interventions(path, line["to"], hold=hold, update=update, workers=1)
        spelt = [sorted(spell(each.hold).split(",")) for each in found]
        assert sorted(spelt) == sorted(sorted(s.split(",")) for s in line[update]), line["model"]


@pytest.mark.parametrize(
    ("name", "update", "sizes"),
    [
        ("bladder", "synchronous", {2: 2, 3: 6}),
        ("bladder", "asynchronous", {2: 2}),
        ("t-lgl", "synchronous", {1: 2, 2: 101}),
        ("t-lgl", "asynchronous", {1: 2, 2: 96}),
        ("tumour-invasion", "synchronous", {2: 6, 3: 32}),
        ("tumour-invasion", "asynchronous", {2: 8}),
        ("mapk", "synchronous", {1: 4, 2: 115, 3: 192}),
        ("mapk", "asynchronous", {1: 8, 2: 102}),
    ],
)
def test_the_case_studies(corpus, name, update, sizes):
    file, hold, to = CASE_STUDIES[name]
    found = canalsat.interventions(corpus / file, to, hold=hold, max_size=max(sizes), update=update)
    assert (found.complete, found.sizes) == (True, sizes)


def test_a_counter_takes_too_many_steps_to_unroll():
    bits = [f"b{i}" for i in range(11)]
    carries = [" & ".join(["go", *bits[:i]]) for i in range(12)]
    rules = {bit: f"{bit} & !({c}) | !{bit} & {c}" for bit, c in zip(bits, carries, strict=False)}
    network = canalsat.from_rules({**rules, "go": None, "done": f"done | {carries[-1]}"})
    found = canalsat.interventions(network, "done=1", among="go", workers=1)
    assert (found.complete, [each.hold for each in found]) == (True, [{"go": 1}])
