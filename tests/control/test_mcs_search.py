import json
from fractions import Fraction

import brute
import pytest
from confirm_mcs import Confirmation, confirm
from hypothesis import given
from mc_cases import FEWER, as_set, covered, mc_cases, selected
from spn_ring import write_ring

import canalsat

WILD_TYPE = ("mcs", "spn", "--to", "wild-type")


def literals(result):
    return [schema.literals for schema in result.configurations]


def unfolds(case, inside, known):
    """Three-valued simulation on the truth tables, which is what the DCM computes."""
    seen = []
    while known not in seen:
        seen.append(known)
        successors = [set(case.step(state).items()) for state in case.states(known)]
        known = dict(set.intersection(*successors))
    return all(inside(s) for part in seen[seen.index(known) :] for s in case.states(part))


@FEWER
@given(mc_cases())
def test_the_sat_search_finds_only_true_mcs(question):
    case, to, inside, selection = question
    result = canalsat.mcs(case.network, to, search=True, **selection)
    found, expected = literals(result), selected(case, inside, **selection)
    assert not result.stopped and result.count == len(found) == len(as_set(found))
    assert as_set(found) <= as_set(selected(case, inside, **selection | {"smallest": False}))
    assert result.covered_exact and result.covered == len(covered(case, found))
    if selection.get("through") is None:
        assert bool(found) == bool(expected)
        assert result.complete or selection["compatible"]
    if result.complete:
        assert as_set(found) == as_set(expected)
    canalsat.to_text(result)


@FEWER
@given(mc_cases())
def test_the_papers_search_is_minimal_for_unfolding(question):
    case, to, inside, selection = question
    result = canalsat.mcs(case.network, to, paper_search=True, delta=5, rho=200, **selection)
    assert not result.complete and result.search.ended == "tolerance"
    assert result.covered == len(covered(case, literals(result)))
    for mc in literals(result):
        assert unfolds(case, inside, mc)
        assert not any(unfolds(case, inside, {n: mc[n] for n in mc if n != m}) for m in mc)
    if not selection:
        assert result.covered == len(case.basin(inside))
    canalsat.to_text(result)


def test_unfolding_needs_more_enputs_than_sat_in_one_cell():
    by_sat = canalsat.mcs("spn-cell", "I1", search=True)
    by_paper = canalsat.mcs("spn-cell", "I1", paper_search=True, limit=5)
    assert (by_sat.complete, by_sat.sizes) == (True, {2: 2})
    assert min(by_paper.sizes) > 2 and "minimal for unfolding only" in canalsat.to_text(by_paper)


@pytest.mark.needs_cudd
def test_the_papers_search_finds_the_ninety_of_the_known_trajectory():
    found = canalsat.mcs("spn", "wild-type", through="initial", paper_search=True, delta=300)
    exact = canalsat.mcs("spn", "wild-type", through="initial")
    assert as_set(literals(found)) == as_set(literals(exact))


def test_roulette_estimates_match_their_exact_expectation():
    network = canalsat.from_rules({"out": "a & (b | c) | d"})
    result = canalsat.mcs(network, "out", paper_search=True, rho=500)
    mcs = literals(result)
    assert as_set(mcs) == as_set([{"a": 1, "b": 1}, {"a": 1, "c": 1}, {"d": 1}])
    states = brute.Case(list(network.nodes), {}, {}).states()
    under = [[mc for mc in mcs if brute.matches(mc, state)] for state in states]

    def expectation(value):
        return Fraction(sum(len(m) * value(m) for m in under if m), sum(map(len, under)))

    estimates = result.estimates
    for estimate, value in (
        (estimates.n_r, lambda covering: 5 - min(map(len, covering))),
        (estimates.n_s, lambda covering: 2 * any("a" in mc for mc in covering)),
        (estimates.power["b", 1], lambda covering: any("b" in mc for mc in covering)),
    ):
        assert 0 < estimate.margin < 0.02
        assert abs(estimate.mean - expectation(value)) < 2 * estimate.margin


@pytest.mark.parametrize("method", ["--search", "--paper-search"])
def test_a_search_stops_at_the_limit_and_repeats(cli, method):
    first, again, other = (
        cli(*WILD_TYPE, method, "--limit", 6, "--seed", seed, "--json") for seed in (1, 1, 2)
    )
    assert first.status == 0 and first.out == again.out != other.out
    found = first.json
    assert (found["complete"], found["count"], found["search"]["ended"]) == (False, "6", "limit")
    assert 0 < int(found["covered"]) < 6_586_454_929_408
    assert (found["estimates"] is None) == (method == "--search")


def test_a_search_that_misses_the_limit_is_out_of_budget(cli):
    outcome = cli(*WILD_TYPE, "--paper-search", "--limit", 10**6, "--timeout", 1, "--json")
    assert outcome.status == 3 and not outcome.json["complete"]


def test_the_search_on_a_ring_of_twelve_cells(tmp_path):
    result = canalsat.mcs(write_ring(12, tmp_path / "ring.bnet"), "wild-type", search=True, limit=2)
    tally = confirm(result.network, "wild-type", literals(result))
    assert tally == Confirmation(2, 2, 2, tally.unfold)


@pytest.mark.needs_cudd
def test_the_search_on_a_thousand_nodes_finds_mcs_of_the_complete_set(corpus):
    queries = map(json.loads, (corpus / "reference/basins.jsonl").read_text().splitlines())
    [query] = [query for query in queries if query["nodes"] == 1076]
    network = canalsat.load(corpus / "library" / query["model"])
    complete = canalsat.mcs(network, query["to"], hold=query["hold"])
    some = canalsat.mcs(network, query["to"], hold=query["hold"], search=True, limit=3)
    assert complete.covered == int(query["basin"])
    assert some.count == 3 and as_set(literals(some)) <= as_set(literals(complete))
