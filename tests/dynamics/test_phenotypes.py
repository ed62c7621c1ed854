import json
import math
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest
from brute import cases
from brute_levels import inside_box, level_cases
from hypothesis import given, settings, strategies as st

import canalsat
from canalsat.dynamics.phenotypes import analysis, unfinished
from canalsat.dynamics.phenotypes.counting import count
from canalsat.dynamics.phenotypes.question import Sorting
from canalsat.dynamics.phenotypes.shares import Environment
from canalsat.dynamics.synchronous.counting import sampling, splitting
from canalsat.engines.child import FORKS
from canalsat.engines.effort import TooHardError
from canalsat.network.result import UPDATES

MAPK_INPUTS = "v_DNA_damage,v_EGFR_stimulus,v_FGFR3_stimulus,v_TGFBR_stimulus"


def shows(case, attractor, markers):
    states = ({state.get(node, case.holds.get(node)) for state in attractor} for node in markers)
    return tuple(seen.pop() if len(seen) == 1 else None for seen in states)


def fates_of(case, markers, update):
    """For each state, the phenotypes that it can reach."""
    states = case.states()
    graph = nx.DiGraph()
    for n, state in enumerate(states):
        after = case.step(state)
        moves = [after] if update == "synchronous" else [state | {x: after[x]} for x in state]
        graph.add_edges_from((n, states.index(move)) for move in moves)
    fates = [set() for _ in states]
    for attractor in nx.attracting_components(graph):
        shown = shows(case, [states[n] for n in attractor], markers)
        for n in nx.ancestors(graph, min(attractor)) | attractor:
            fates[n].add(shown)
    return fates


@st.composite
def questions(draw):
    """A network, Boolean or with levels, its markers, and some of its inputs."""
    case = draw((cases() | level_cases()).filter(lambda case: case.free))
    rng = draw(st.randoms(use_true_random=True))
    by = [node for node in case.free if node not in case.tables or rng.random() < 0.35]
    case.tables = {node: table for node, table in case.tables.items() if node not in by}
    case.circuits = {node: rule for node, rule in case.circuits.items() if node not in by}
    markers = list({rng.choice(case.free): 0} | dict.fromkeys(rng.choices(case.nodes, k=2)))
    return case, markers, rng.sample(by, max(0, len(by) - (rng.random() < 0.3)))


def tally(fates):
    possible = Counter(shown for reached in fates for shown in reached)
    return {shown: (fates.count({shown}), n) for shown, n in possible.items()}


def counts(phenotypes):
    assert all(each.exact for each in phenotypes)
    return {tuple(p.markers.values()): (p.lower, p.possible or p.lower) for p in phenotypes}


@pytest.mark.parametrize("update", UPDATES)
@given(questions())
def test_shares_and_guarantees_agree_with_brute_force(update, question):
    case, markers, by = question
    found = canalsat.phenotypes(case.network, markers=markers, by=by, update=update)
    pairs = list(zip(case.states(), fates_of(case, markers, update), strict=True))

    def under(inputs):
        return [fates for state, fates in pairs if inside_box(inputs, state)]

    def certain(inputs, marker, state):
        return all(s[markers.index(marker)] == state for fates in under(inputs) for s in fates)

    assert found.exact
    assert counts(found.phenotypes) == tally(under({}))
    choices = sorted({tuple(state[node] for node in by) for state, _ in pairs} - {()})
    assert [tuple(each.inputs.values()) for each in found.environments] == choices
    for each in (*found.environments, *found.merged):
        assert each.space == len(under(each.inputs))
        assert counts(each.phenotypes) == tally(under(each.inputs))
    promised = {(g.marker, g.state): g.whenever for g in found.guarantees}
    for marker in set(markers) & set(case.free) - set(by):
        for state in (0, 1, 2, 3, None):
            causes = promised.get((marker, state), ())
            for each in found.environments:
                said = any(inside_box(cause, each.inputs) for cause in causes)
                assert said == certain(each.inputs, marker, state)
            covers = [{n for n, (s, _) in enumerate(pairs) if inside_box(c, s)} for c in causes]
            assert not any(a <= b for a, b in permutations(covers, 2))
    assert ">=" not in canalsat.to_text(found) + json.dumps(canalsat.to_json(found))


@pytest.mark.parametrize("update", UPDATES)
@settings(max_examples=30)
@given(questions())
def test_an_unfinished_count_has_true_bounds_and_fair_estimates(update, question):
    case, markers, by = question
    asked = Sorting(case.network.coded, tuple(markers), tuple(by), update)
    pairs = list(zip(case.states(), fates_of(case, markers, update), strict=True))
    *_, proved = unfinished.Proved(), *unfinished.prove(asked)
    sampled = next(unfinished.sample(asked)) if update == "synchronous" else unfinished.Sampled()
    partly = next(count(asked)).phenotypes if update == "synchronous" else ()
    overall = Environment({}, len(pairs), unfinished.bounded(asked, partly, proved, sampled))
    assert overall.phenotypes or update == "asynchronous"
    for each in (overall, *unfinished.estimated_environments(asked, sampled)):
        truth = tally([fates for state, fates in pairs if inside_box(each.inputs, state)])
        for found in each.phenotypes:
            size, _ = truth[tuple(found.markers.values())]
            assert 0 < found.lower <= size <= found.upper
            assert (found.estimate is None) == (update == "asynchronous")
            if found.estimate:
                error = abs(found.estimate.share - size / each.space)
                assert error < 2.5 / math.sqrt(found.estimate.samples)


@pytest.mark.skipif(not FORKS, reason="a fresh interpreter would not see the patch")
def test_an_unfinished_count_leads_with_the_estimate(cli, monkeypatch, tmp_path):
    def starved(*_, **__):
        raise MemoryError

    monkeypatch.setattr(analysis, "count", starved)
    monkeypatch.setattr(sampling, "LOOKS", (2**10,))
    line = ["phenotypes", "spn-cell", "--markers", "en", "--by", "nWG"]
    ran = cli(*line, "--plot", tmp_path / "fates.svg")
    assert (ran.status, ran.out[:28]) == (3, "Estimate, not a proof: about")
    assert "Estimates by environment" in ran.out
    found = cli(*line, "--json").json
    low, high = found["phenotypes"][0]["estimate"]["interval"]
    assert (found["exact"], low < 0.75 < high) == (False, True)


def test_reference_values(corpus):
    def coded(phenotypes):
        shown = ([2 if s is None else s for s in p.markers.values()] for p in phenotypes)
        return sorted([states, p.lower] for states, p in zip(shown, phenotypes, strict=True))

    for line in (corpus / "reference/phenotypes.jsonl").read_text().splitlines():
        case = json.loads(line)
        model = corpus / "library" / case["model"]
        found = canalsat.phenotypes(model, markers=case["markers"], by=case["by"])
        assert coded(found.phenotypes) == case["all"]
        each = [[list(e.inputs.values()), coded(e.phenotypes)] for e in found.environments]
        assert each == case["environments"]


def test_dna_damage_guarantees_apoptosis_in_mapk(cli, corpus):
    (model,) = (corpus / "library").glob("070*.bnet")
    ran = cli("phenotypes", model, "--by", MAPK_INPUTS)
    assert ran.status == 0
    assert "v_Apoptosis ends on and v_Growth_Arrest ends on" in ran.out
    assert "whenever v_DNA_damage is on; or v_TGFBR_stimulus is on." in " ".join(ran.out.split())


def test_forty_inputs_are_not_gone_through():
    inputs = [f"i{n}" for n in range(40)]
    model = canalsat.from_rules({"out": " & ".join(inputs)})
    found = canalsat.phenotypes(model, by=inputs)
    assert len(found.environments) == 41
    assert sum(each.space for each in found.environments) == 2**41


def test_by_frees_what_inputs_or_the_model_would_hold():
    found = canalsat.phenotypes("spn-cell", markers="en", by="nWG", inputs="off")
    assert set(found.network.holds) == {"SLP", "nhh"}
    assert [each.phenotypes[0].markers for each in found.environments] == [{"en": 0}, {"en": 1}]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--by en", "no input"),
        ("--by SLP --hold SLP=1", "is held too"),
        ("--markers SLP --hold SLP=1", "every marker is held"),
        ("--markers enn", "no node"),
    ],
)
def test_bad_input(cli, options, says):
    ran = cli("phenotypes", "spn-cell", *options.split())
    assert (ran.status, says in " ".join(ran.err.split())) == (2, True)


def test_csv_and_figure(cli, tmp_path):
    line = ["phenotypes", "mammalian-cell-cycle", "--markers", "CycB", "--by", "CycD", "--csv"]
    assert cli(*line, "--plot", tmp_path / "fates.svg").out.splitlines() == [
        "CycD,CycB,share,lower,upper,space,estimate",
        "0,0,1.0,512,512,512,",
        "1,oscillates,1.0,512,512,512,",
    ]
    assert "CycD" in (tmp_path / "fates.svg").read_text()


@pytest.mark.parametrize("tries", [True, False])
@settings(max_examples=30)
@given(questions())
def test_splitting_on_inputs_agrees_with_brute_force(tries, question):
    case, markers, _ = question

    def too_hard(*_):
        raise TooHardError

    with pytest.MonkeyPatch.context() as patch:
        if not tries:
            patch.setattr(splitting.Splitter, "_as_usual", too_hard)
        *_, counted = count(Sorting(case.network.coded, tuple(markers), (), "synchronous"), 1)
    assert counts(counted.phenotypes) == tally(fates_of(case, markers, "synchronous"))
