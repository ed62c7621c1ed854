from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import brute
import pytest
from brute_levels import LevelCase
from hypothesis import given, strategies as st

import canalsat

INITIAL = ("disrupt", "spn", "--from", "initial")


@st.composite
def experiments(draw):
    case = draw(brute.cases(max_nodes=5))
    nodes = draw(st.lists(st.sampled_from(case.nodes), min_size=1, max_size=2, unique=True))
    state = draw(st.sampled_from(case.states()))
    left_open = draw(st.lists(st.sampled_from(case.nodes), max_size=2))
    start = {node: state[node] for node in state if node in nodes or node not in left_open}
    noise = draw(st.sampled_from([Fraction(0), Fraction(1, 10), Fraction(2, 3), Fraction(1)]))
    return case, start, nodes, noise, draw(st.integers(0, 6))


def cycle_key(states):
    """A cycle whatever its starting point and however often it is gone round."""
    rows = [tuple(sorted(state.items())) for state in states]
    return frozenset(tuple(rows[(i + j) % len(rows)] for j in range(64)) for i in range(len(rows)))


def expected(case, start, nodes, noise, steps):
    """Follow the definition, in fractions."""
    intact = {node: {**case.holds, **start}[node] for node in nodes}
    broken = dict.fromkeys(nodes, 1 - max(intact.values()))
    lifted = replace(case, holds={n: s for n, s in case.holds.items() if n not in nodes})
    starts = lifted.states({**start, **intact})
    mass = [(state, Fraction(1, len(starts))) for state in starts]
    for step in range(steps + 1):
        merged = defaultdict(Fraction)
        for state, p in mass:
            state = lifted.step(state) if step else state
            merged[tuple((state | intact).items())] += p * (1 - noise)
            merged[tuple((state | broken).items())] += p * noise
        mass = [(dict(items), p) for items, p in merged.items() if p]
    ends = defaultdict(Fraction)
    for state, p in mass:
        ends[cycle_key([{n: s[n] for n in case.free} for s in lifted.run(state)[1]])] += p
    return {key: float(p) for key, p in ends.items()}


def observed(level):
    found = {cycle_key(outcome.states): outcome.probability for outcome in level.outcomes}
    assert len(found) == len(level.outcomes)
    return found


@given(experiments())
def test_the_chain_and_the_trials_match_the_definition(experiment):
    case, start, nodes, noise, steps = experiment
    truth = expected(*experiment)
    options = {"noise": float(noise), "steps": steps}
    exact = canalsat.disrupt(case.network, start, nodes, **options)
    assert exact.results[0].exact and observed(exact.results[0]) == pytest.approx(truth)
    sampled = canalsat.disrupt(case.network, start, nodes, trials=4001, **options)
    estimates = observed(sampled.results[0])
    assert not sampled.results[0].exact and estimates.keys() <= truth.keys()
    assert all(abs(estimates.get(key, 0) - p) < 0.035 for key, p in truth.items())
    assert "estimates" in canalsat.to_text(sampled) and "estimate" not in canalsat.to_text(exact)


SLP_1 = {
    "broad-stripe": 0.4835,
    "no-segmentation": 0.4242,
    "ectopic-two-wg": 0.0869,
    "wild-type-ptc": 0.0053,
    "ectopic-two-wg-ptc": 0.0002,
}


@pytest.mark.parametrize(
    ("node", "noise", "outcomes"),
    [
        ("SLP_1", 0.15, SLP_1),
        ("SLP_2", 0.15, {"wild-type-two-wg": 1}),
        ("SLP_3", 0.3, {"wild-type": 0.7, None: 0.3}),
        ("SLP_4", 0.5, {"wild-type": 0.25, "wild-type-ptc": 0.375, "no-segmentation": 0.375}),
        ("hh_2", 0.15, {"wild-type": 0.2892, "broad-stripe": 0.7108}),
        ("hh_4", 0.15, {"broad-stripe": 1}),
        ("ptc_1", 0.15, {"wild-type-ptc": 1}),
        ("CI_4", 0.7, {"wild-type": 1}),
    ],
)
def test_the_papers_study(cli, node, noise, outcomes):
    [level] = cli(*INITIAL, "--node", node, "--noise", noise, "--json").json["results"]
    shares = {o["name"]: round(o["probability"], 4) for o in level["outcomes"]}
    assert level["exact"] and {name: p for name, p in shares.items() if p} == outcomes


def test_the_default_sweep_and_an_attractor_without_a_name(cli):
    result = canalsat.disrupt("spn", "initial", "SLP_3")
    assert [level.noise for level in result.results] == pytest.approx(
        [0.02, *(0.05 * i for i in range(1, 20)), 0.98]
    )
    for level in result.results:
        [new] = [outcome for outcome in level.outcomes if outcome.name is None]
        assert new.probability == pytest.approx(level.noise)
    assert [node for node, on in new.states[0].items() if on and "en" in node] == ["en_1", "en_3"]
    assert (new.nearest, new.differences["en_3"]) == ("wild-type", 1)
    assert "like wild-type, but with en_3=1" in canalsat.to_text(result)


def test_intervals_hold_the_exact_value_about_as_often_as_they_claim():
    levels = [i / 200 for i in range(1, 61)]
    exact = canalsat.disrupt("spn", "initial", "hh_2", noise=levels, steps=30)
    sampled = canalsat.disrupt("spn", "initial", "hh_2", noise=levels, steps=30, trials=1000)
    hits = 0
    for truth, estimate in zip(exact.results, sampled.results, strict=True):
        [p], [(low, high)] = (
            [o.interval or o.probability for o in level.outcomes if o.name == "wild-type"]
            for level in (truth, estimate)
        )
        assert high - low < 0.07
        hits += low <= p <= high
    assert hits >= 52


def test_it_samples_past_the_limit_and_repeats_under_a_seed(cli):
    options = [*INITIAL, "--node", "hh_2", "--steps", 20, "--max-states", 10, "--json"]
    first, again, other = (cli(*options, "--noise", 0.1, "--seed", s) for s in (1, 1, 2))
    assert first.out == again.out != other.out
    [level] = first.json["results"]
    assert (level["exact"], level["trials"], first.json["reachable"]) == (False, 10_000, None)
    assert cli(*options, "--noise", 0.5, 0.1, "--seed", 1).json["results"][1] == level


def test_trials_in_several_batches_add_up():
    [level] = canalsat.disrupt(
        "spn", "initial", "SLP_3", noise=0.25, steps=9, trials=40_003
    ).results
    assert level.trials == 40_003
    assert level.outcomes[0].probability == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(
    "words",
    [
        ["spn", "--noise", "0.1", "0.2", "0.3"],
        ["spn", "--noise", "0.1,0.2", "--noise", "0.3"],
        ["--noise", "0.1", "0.2,", "0.3", "spn"],
    ],
)
def test_ways_to_give_several_noise_levels(cli, words):
    found = cli("disrupt", *words, "--from", "initial", "--node", "CI_4", "--json").json
    assert [level["noise"] for level in found["results"]] == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("enput", "broken"),
    [
        ("ci_4=1|CI_4=1", {"ci_4": 0, "CI_4": 0}),
        ("ci_4=0 | CI_4=0", {"ci_4": 1, "CI_4": 1}),
        ("ci_4,CI_4", {"ci_4": 0, "CI_4": 0}),
        ("hh_2,hh_4", {"hh_2": 1, "hh_4": 1}),
        ("hh_2=0", {"hh_2": 1}),
    ],
)
def test_ways_to_give_an_enput(cli, enput, broken):
    assert cli(*INITIAL, "--node", enput, "--noise", 0.1, "--json").json["broken"] == broken


def test_open_nodes_start_at_random():
    result = canalsat.disrupt("spn-cell", "SLP=0,nWG=1,nhh=0", "nhh", noise=0, steps=0)
    shares = {outcome.name: outcome.probability for outcome in result.results[0].outcomes}
    assert shares == {"I3": 2_688 / 16_384, "I4": 13_696 / 16_384}
    assert "14 nodes open" in " ".join(canalsat.to_text(result).split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--node", "hh2"], "hh_2"),
        (["--node", "hh_2=1"], "not how the run starts"),
        (["--node", "hh_2=0|hh_1=1"], "one state"),
        (["--node", "hh_2", "--node", "hh_4"], "one enput"),
        (["--node", "hh_2", "--noise", "1.5"], "no probability"),
        (["--node", "hh_2", "--noise", "nan"], "no probability"),
        (["--node", "hh_2", "--noise", "0.1", "much"], "no probability"),
        (["--node", "hh_2", "0.1"], "--noise"),
        (["--node", "hh_2", "--steps", -1], "0 or more"),
        (["--node", "hh_2", "--trials", 0], "1 or more"),
    ],
)
def test_bad_options(cli, options, message):
    outcome = cli(*INITIAL, *options)
    assert outcome.status == 2 and message in outcome.err and not outcome.out


def test_a_node_that_the_start_leaves_open_cannot_be_disrupted(cli):
    outcome = cli("disrupt", "spn", "--from", "wg_4=1", "--node", "hh_2")
    assert outcome.status == 2 and "no state to disrupt" in outcome.err


def test_open_levels_start_equally_likely():
    copy = {(level,): int(level == 1) for level in range(3)}
    network = LevelCase(
        ["X", "a", "b"], {"a": (["X"], copy)}, {}, tops={"X": 2, "a": 1, "b": 1}
    ).network
    for trials, tolerance in (None, 1e-9), (4000, 0.04):
        [level] = canalsat.disrupt(network, "b=1", "b", noise=0, steps=2, trials=trials).results
        shares = {outcome.states[0]["X"]: outcome.probability for outcome in level.outcomes}
        assert shares == pytest.approx(dict.fromkeys(range(3), 1 / 3), abs=tolerance)
    with pytest.raises(canalsat.InputError, match="X has several levels"):
        canalsat.disrupt(network, "*=0", "X")
