import math
from functools import reduce
from itertools import chain, islice
from operator import or_
from unittest.mock import patch

import pytest
from brute import cases, patterns, primes, targets
from corpus import reference
from hypothesis import given, strategies as st
from spn_ring import write_ring

import canalsat
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.counts import Evidence
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.counting import bounds, frontier, pruning, separation
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.counting.bounds import lower_bounds, rival_bounds, upper_bounds
from canalsat.dynamics.synchronous.counting.preimages import by_preimages
from canalsat.dynamics.synchronous.covering import covering_mcs
from canalsat.engines.child import FORKS

withins = st.none() | st.integers(0, 4)


def members(case, found, start):
    manager, states = found
    diagram = manager.diagram(states)
    return [state for state in case.states(start) if diagram.value(state)]


@given(st.data(), cases(max_nodes=7), withins)
def test_count_matches_brute_force(data, case, within):
    text, inside = data.draw(targets(case))
    start = data.draw(patterns(case))
    found = canalsat.basin(case.network, text, from_=start, within=within)
    assert found.size == len(case.basin(inside, start, within))
    assert found.space == len(case.states(start))


@pytest.mark.parametrize("max_cubes", [0, 2, 30])
@given(st.data(), cases(max_nodes=8), withins, st.booleans())
def test_both_methods_find_the_very_states(max_cubes, data, case, within, from_nothing):
    text, inside = data.draw(targets(case))
    start = {} if from_nothing else data.draw(patterns(case))
    question = Query.of(case.network, text, start, within).question
    expected = case.basin(inside, start, within)
    plain = by_preimages(question, math.inf)
    assert members(case, plain, start) == expected
    del plain  # Else this frame ends in a reference cycle, and dd objects to nodes left in one.
    unsifted = basin_bdd(question, fixed_order=True)
    assert members(case, unsifted, start) == expected
    del unsifted
    # Small networks need small thresholds to reach the simplification, and few samples to leave
    # some exclusions for the solver to refute.
    small = {"SMALL_FRONTIER_NODES": 0, "SIMPLIFY_GROWTH": 0, "FRONTIER_SAMPLES": 4}
    with patch.multiple(tuning, SEPARATOR_CUBES=max_cubes, **small):
        steps = separation.decisive_steps(question, 500)
        found = frontier.by_gates(question, separation.separate(question, steps))
        assert members(case, found, start) == expected
        del found
        with patch.multiple(tuning, PRUNING_SAMPLES=4096, PRUNED_NODES=(1, 1000)):
            lower, upper, *last = pruning.pruned_bounds(question)
        assert lower.converging <= len(expected) <= question.space - upper.failing
        assert last[0].converging <= len(expected) <= question.space - last[1].failing


def draw_query(data, case, within):
    """A random query, and the size of its basin by brute force."""
    text, inside = data.draw(targets(case))
    start = data.draw(patterns(case))
    return Query.of(case.network, text, start, within).question, len(
        case.basin(inside, start, within)
    )


@given(st.data(), cases(max_nodes=6), withins)
def test_bounds_enclose_the_basin_and_close_in_on_it(data, case, within):
    query, size = draw_query(data, case, within)
    known = Evidence()
    for evidence in chain(upper_bounds(query), lower_bounds(query)):
        known |= evidence
        assert known.converging <= size <= query.space - known.failing
    assert known.converging == size == query.space - known.failing


@given(st.data(), cases(max_nodes=7), withins)
def test_sampled_trajectories_give_true_bounds(data, case, within):
    query, size = draw_query(data, case, within)
    known = reduce(or_, rival_bounds(query), Evidence())
    assert known.failing <= query.space - size
    assert known.failing or size or within is not None


@given(st.data(), cases(max_nodes=5), withins)
def test_the_search_covers_the_basin_with_primes(data, case, within):
    text, inside = data.draw(targets(case))
    basin = case.basin(inside, within=within)
    found = list(covering_mcs(Query.of(case.network, text, within=within).question))
    assert all(configuration in primes(case.free, basin) for configuration in found)
    assert all(any(mc.items() <= state.items() for mc in found) for state in basin)


def test_the_wild_type_basin(cli):
    outcome = cli("basin", "spn", "--to", "wild-type")
    assert outcome.status == 0
    assert "6,586,454,929,408" in outcome.out


@pytest.mark.parametrize(
    ("within", "size"),
    [
        (1, 27_648),
        (2, 9_870_336),
        (3, 364_732_416),
        (6, 1_202_077_573_120),
        (10, 4_300_867_718_144),
    ],
)
@pytest.mark.needs_cudd
def test_the_wild_type_basin_by_step(within, size):
    assert canalsat.basin("spn", "wild-type", within=within).size == size


def test_from_counts_only_completions(cli):
    found = cli("basin", "spn", "--to", "wild-type", "--from", "no-proteins", "--json").json
    assert (found["lower"], found["upper"], found["space"]) == ("1056", "1056", str(2**20))


def test_counts_stay_exact_past_floating_point():
    network = canalsat.from_rules({"out": " | ".join(f"s{i}" for i in range(80))})
    assert canalsat.basin(network, "out=1").size == 2 * (2**80 - 1)


@pytest.mark.skipif(not FORKS, reason="a fresh interpreter would not see the patch")
def test_an_unfinished_count_gives_true_bounds_that_say_something(cli, monkeypatch):
    def starved(*_):
        raise MemoryError

    monkeypatch.setattr("canalsat.dynamics.synchronous.counting.basin_bdd.basin_bdd", starved)
    monkeypatch.setattr("canalsat.dynamics.synchronous.counting.sampling.LOOKS", (2**10,))
    monkeypatch.setattr(tuning, "PRUNED_NODES", ())
    monkeypatch.setattr(bounds, "converging_cubes", first_few(bounds.converging_cubes))
    outcome = cli("basin", "budding-yeast", "--to", "G1", "--json")
    found = outcome.json
    assert (outcome.status, found["exact"], found["stopped"]) == (3, False, "memory")
    assert 0 < int(found["lower"]) <= 1764 <= int(found["upper"]) < int(found["space"]) == 2048


def first_few(search):
    def cut_short(question):
        yield from islice(search(question), 2)
        raise MemoryError

    return cut_short


def test_out_of_time_exits_three(cli, tmp_path):
    ring = write_ring(12, tmp_path / "ring.bnet")
    outcome = cli("basin", ring, "--to", "broad-stripe", "--timeout", 1, "--json")
    assert (outcome.status, outcome.json["exact"], outcome.json["stopped"]) == (3, False, "time")
    assert int(outcome.json["space"]) == 2**168


@pytest.mark.needs_cudd
def test_reference_basins(corpus):
    quick = [
        query
        for query in reference("basins", corpus)
        if "basin" in query and query["reduced_seconds"] < 0.05
    ]
    for query in quick:
        model = corpus / "library" / query["model"]
        found = canalsat.basin(model, query["to"], hold=query["hold"])
        assert found.size == int(query["basin"]), query["model"]
    assert len(quick) > 50
