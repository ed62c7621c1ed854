import sys
from itertools import product

import brute_levels
import pytest
from brute_reach import arrivals, boxes, prospects, starts, successors
from hypothesis import given, strategies as st

import canalsat
from canalsat.dynamics.asynchronous import reach as asynchronous, sweeps
from canalsat.dynamics.core.journey import Barrier, Passage
from canalsat.dynamics.query import Query
from canalsat.dynamics.reach import ReachQuery
from canalsat.network.targets import parse_target
from scripts.corpus import reference

UPDATES = "synchronous", "asynchronous"
COHEN = "ECMicroenv=?,DNAdamage=?,*=0"


@st.composite
def journeys(draw):
    case, start, _ = draw(starts())
    levels = hasattr(case, "tops")
    some = st.one_of(boxes(case, 3), brute_levels.level_targets(case) if levels else boxes(case, 1))
    return (
        case,
        start,
        draw(st.lists(some, min_size=1, max_size=3)),
        draw(st.none() | boxes(case, 2)),
    )


def _tests(targets, avoid):
    return [inside for _, inside in targets], avoid[1] if avoid else lambda _: False


@pytest.mark.parametrize("update", UPDATES)
@given(journeys())
def test_verdict_counts_and_path_agree_with_brute_force(update, drawn):
    case, start, targets, avoid = drawn
    first, *then = (text for text, _ in targets)
    options = {"from_": brute_levels.spell(start), "then": then, "avoid": avoid and avoid[0]}
    found = canalsat.reach(case.network, first, update=update, **options)
    can, sure = prospects(case, start, *_tests(targets, avoid), update)
    space = len(case.states(start))
    assert (found.can, found.sure, found.space) == (len(can), len(sure), space)
    assert (bool(found), found.always) == (bool(can), len(sure) == space)
    assert canalsat.to_text(found).startswith("Reachable" if can else "Unreachable")
    if not can:
        return
    assert found.start in can
    states = [found.start]
    for step in range(found.steps):
        state, aims = states[-1], case.step(states[-1])
        states.append(state | {found.path[step]: aims[found.path[step]]} if found.path else aims)
        assert states[-1] != state
    assert tuple(arrivals(states, *_tests(targets, avoid))) == found.arrivals
    for move in found.events:
        assert states[move.step - 1][move.node] != states[move.step][move.node] == move.state
        assert brute_levels.inside_box(move.because, states[move.step - 1] | case.holds)
    if update == "asynchronous":
        assert tuple(move.node for move in found.events) == found.path


def _journey(case, start, targets, avoid, update):
    network = case.network.coded
    query = Query.of(network, targets[0][0], brute_levels.spell(start), update=update)
    then = tuple(parse_target(network, text) for text, _ in targets[1:])
    return query, ReachQuery(
        query, then, (parse_target(network, avoid[0]),) if avoid else ()
    ).journey


def _assert_closed(case, start, targets, avoid, update, barrier):
    insides, avoided = _tests(targets, avoid)
    encode = case.network.coding.encode
    sets = [[s for s in case.states() if each(encode(s))] for each in barrier.closed] + [[]]
    assert all(state in sets[0] for state in case.states(start))
    for place, state in product(range(len(targets)), case.states()):
        if state in sets[place] and insides[place](state):
            assert state in sets[place + 1]
        elif state in sets[place] and not avoided(state):
            assert all(after in sets[place] for after in successors(case, state, update))


def _finished(search):
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value


@given(journeys())
def test_each_way_alone_is_right_and_a_no_has_closed_sets(drawn):
    case, start, targets, avoid = drawn
    for update in UPDATES:
        _, journey = _journey(*drawn, update)
        can, _ = prospects(case, start, *_tests(targets, avoid), update)
        if barrier := journey.trapped():
            _assert_closed(*drawn, update, barrier)
    ways = sweeps.by_sat, asynchronous._forwards, asynchronous._backwards
    by_sat, forwards, backwards = (_finished(way(journey.reduced)) for way in ways)
    kinds = (Passage, type(None), Passage) if can else (type(None), Barrier, Barrier)
    assert (type(by_sat), type(forwards), type(backwards)) == kinds
    for barrier in () if can else (forwards, backwards):
        _assert_closed(*drawn, "asynchronous", journey.widened(barrier))


def test_a_sequence_is_shown_in_its_order_where_a_path_allows():
    start = "CycD=1,Rb=1,p27=1,Cdh1=1,*=0"
    found = canalsat.reach("mammalian-cell-cycle", "CycE", from_=start, then="CycB")
    assert found.path.index("CycE") < found.path.index("CycB")
    tied = canalsat.reach(canalsat.from_rules({"a": "1", "b": "a"}), "b", from_="*=0", then="a")
    assert tied.arrivals == (2, 2)
    assert "a holds already when b is reached" in canalsat.to_text(tied)


def test_a_no_names_the_states_in_the_way_and_exits_with_1(cli):
    outcome = cli("reach", "budding-yeast", "--to", "Cln1_2", "--from", "G1", "--json")
    assert (outcome.status, outcome.json["reachable"], outcome.json["can"]) == (1, False, "0")
    assert [x["node"] for x in outcome.json["hindrance"]["stuck"]] == ["Cln1_2", "SBF", "Cln3"]


def test_a_no_that_no_trap_space_shows_names_what_never_changes():
    network = canalsat.from_rules({"a": "!b", "b": "!a", "c": "a & b", "d": "c"})
    found = canalsat.reach(network, "d", from_="*=0")
    assert (found.reachable, found.any_timing) == (False, None)
    assert found.hindrance.unchanging == {"d": 0, "c": 0}
    assert canalsat.reach(network, "d", from_="*=0", update="synchronous").steps == 3


def test_a_count_that_runs_out_leaves_the_verdict(monkeypatch):
    monkeypatch.setattr(sys.modules["canalsat.dynamics.reach"], "_COUNTING_SECONDS", 0)
    found = canalsat.reach("budding-yeast", "Clb1_2", from_="Clb1_2=0")
    assert (bool(found), found.can, found.stopped) == (True, None, None)
    assert "was not counted" in " ".join(canalsat.to_text(found).split())


@pytest.mark.parametrize("flag", ["--to", "--then", "--avoid"])
def test_a_way_to_end_is_no_target(cli, flag):
    outcome = cli("reach", "budding-yeast", "--to", "SBF", flag, "recurrent:MBF")
    assert outcome.status == 2
    assert f"{flag}: 'recurrent:MBF' is a way to end" in outcome.err


def test_reference_counts(corpus):
    for line in reference("reach", corpus):
        options = {"hold": line["hold"], "from_": line["start"], "avoid": line["avoid"] or None}
        found = canalsat.reach(
            corpus / "library" / line["model"], line["to"], timeout=60, **options
        )
        assert (found.can, found.sure) == (line["can"], line["sure"]), line["model"]


def test_cohens_double_mutant_passes_through_apoptosis_unless_p73_is_lost(corpus):
    model = canalsat.load(corpus / "studies/maboss/cohen.bnd")
    options = {"from_": COHEN, "hold": "NICD=1,p53=0"}
    assert canalsat.reach(model, "Apoptosis", **options)
    ends = canalsat.basin(model, "Apoptosis", possible=True, update="asynchronous", **options)
    assert ends.size == 0
    assert not canalsat.reach(model, "Apoptosis", from_=COHEN, hold="NICD=1,p53=0,p73=0")
