import json
from collections import Counter

import pytest
from brute import cases, rows
from hypothesis import given, strategies as st

import canalsat

MAPK_INPUTS = "v_DNA_damage,v_EGFR_stimulus,v_FGFR3_stimulus,v_TGFBR_stimulus"


def shows(case, attractor, markers):
    states = ({state.get(node, case.holds.get(node)) for state in attractor} for node in markers)
    return tuple(seen.pop() if len(seen) == 1 else None for seen in states)


def synchronous_fates(case, markers):
    return [{shows(case, case.run(state)[1], markers)} for state in case.states()]


def asynchronous_fates(case, markers):
    states = case.states()
    reach = [
        {n} | {states.index(state | {node: new}) for node, new in case.step(state).items()}
        for n, state in enumerate(states)
    ]
    for middle in range(len(states)):
        for reached in reach:
            if middle in reached:
                reached |= reach[middle]
    recurrent = {
        n: shows(case, [states[m] for m in reached], markers)
        for n, reached in enumerate(reach)
        if all(n in reach[m] for m in reached)
    }
    return [{recurrent[n] for n in reached if n in recurrent} for reached in reach]


FATES = {"synchronous": synchronous_fates, "asynchronous": asynchronous_fates}


def tally(fates):
    possible = Counter(shown for reached in fates for shown in reached)
    return {shown: (fates.count({shown}), n) for shown, n in possible.items()}


def counts(phenotypes):
    assert all(each.exact for each in phenotypes)
    return {tuple(p.markers.values()): (p.lower, p.possible or p.lower) for p in phenotypes}


@pytest.mark.parametrize("update", FATES)
@given(cases().filter(lambda case: case.free), st.randoms(use_true_random=True))
def test_shares_and_guarantees_agree_with_brute_force(update, case, rng):
    by = [node for node in case.free if node not in case.tables or rng.random() < 0.3]
    case.tables = {node: table for node, table in case.tables.items() if node not in by}
    case.circuits = {node: rule for node, rule in case.circuits.items() if node not in by}
    by = rng.sample(by, max(0, len(by) - rng.randint(0, 1)))
    markers = list({rng.choice(case.free): 0} | dict.fromkeys(rng.choices(case.nodes, k=2)))
    found = canalsat.phenotypes(case.network, markers=markers, by=by, update=update)
    pairs = list(zip(case.states(), FATES[update](case, markers), strict=True))

    def under(inputs):
        return [fates for state, fates in pairs if inputs.items() <= state.items()]

    def certain(inputs, marker, state):
        return all(s[markers.index(marker)] == state for fates in under(inputs) for s in fates)

    assert found.exact
    assert counts(found.phenotypes) == tally(under({}))
    assert [tuple(e.inputs.values()) for e in found.environments] == (rows(len(by)) if by else [])
    for each in (*found.environments, *found.merged):
        assert each.space == len(under(each.inputs))
        assert counts(each.phenotypes) == tally(under(each.inputs))
    promised = {(g.marker, g.state): g.whenever for g in found.guarantees}
    for marker in set(markers) & set(case.free) - set(by):
        for state in (0, 1, None):
            causes = promised.get((marker, state), ())
            for each in found.environments:
                said = any(cause.items() <= each.inputs.items() for cause in causes)
                assert said == certain(each.inputs, marker, state)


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
    assert "v_Apoptosis ends on whenever v_" in ran.out
    assert "v_TGFBR_stimulus is on" in ran.out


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
