"""The asynchronous engines against the transition graph."""

from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

from brute import matches, patterns
from brute_asynchronous import Transitions, awkward_cases, planted, steady
from hypothesis import given, settings, strategies as st

from canalsat.dynamics.asynchronous import basins, landscape, region, routes
from canalsat.dynamics.asynchronous.attractors import attractor_states, destinations, survey
from canalsat.dynamics.asynchronous.basins import (
    attractor_basins,
    basin_bdd,
    basin_counts,
    phenotype_basins,
    trap_counts,
)
from canalsat.dynamics.asynchronous.convergence import Escapes
from canalsat.dynamics.asynchronous.trap_count import count_minimal_trap_spaces
from canalsat.dynamics.trap_spaces import minimal_trap_spaces
from canalsat.engines.bdd import automata
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal


@contextmanager
def _method(few, layers):
    with (
        patch.multiple(landscape, FEW_PIVOTS=few, _LAYERS_BEFORE_TRAPS=layers),
        patch.object(region, "_LAYERS_BEFORE_ELIMINATION", layers),
    ):
        yield


either_method = st.builds(_method, st.sampled_from([-1, 256]), st.sampled_from([0, 100]))
"""What large networks need is forced on small ones: sets of attractors, and more preparation."""


@st.composite
def goals(draw, case):
    """A goal, and the test of an attractor that it stands for."""
    small = patterns(case).map(lambda pattern: dict(list(pattern.items())[-2:]))
    always, sometimes = draw(st.lists(small, min_size=1, max_size=2)), []
    if draw(st.integers(0, 2)) == 0:
        always, sometimes = [{}], draw(st.lists(small, min_size=1, max_size=2))

    def meets(attractor):
        return all(any(matches(c, state) for c in always) for state in attractor) and all(
            any(matches(cube, state) for state in attractor) for cube in sometimes
        )

    return Goal(Expression.any_of(always), tuple(Expression.any_of([c]) for c in sometimes)), meets


def test_planted_networks_have_attractors_that_trap_spaces_miss():
    def homes(case):
        graph = Transitions(case)
        return [sum(matches(t, a[0]) for a in graph.attractors) for t in graph.minimal_traps], graph

    found = []

    @settings(max_examples=200)
    @given(planted())
    def look(case):
        found.append(homes(case))

    look()
    assert sum(max(counts) > 1 for counts, _ in found) >= 3
    assert sum(sum(counts) < len(graph.attractors) for counts, graph in found) >= 3


@given(awkward_cases())
def test_minimal_trap_spaces(case):
    expected, updates = Transitions(case).minimal_traps, case.network.updates
    assert sorted(map(str, minimal_trap_spaces(updates))) == sorted(map(str, expected))
    assert count_minimal_trap_spaces(updates) == len(expected)


@given(awkward_cases(), either_method)
def test_attractors_and_their_basins(case, method):
    graph, updates = Transitions(case), case.network.updates
    with method:
        *_, found = survey(updates)
        states = [attractor.state for attractor in found.attractors]
        sizes_found = [
            [sizes for _, sizes in sorted(attractor_basins(updates, states, complete))]
            for complete in (True, False)
        ]
    assert (found.complete, found.count) == (True, len(graph.attractors))
    assert found.sizes == Counter(map(len, graph.attractors))
    own = [graph.reachable(state)[0] for state in states]
    assert sorted(map(str, own)) == sorted(map(str, graph.attractors))
    for attractor, members, *sizes in zip(found.attractors, own, *sizes_found, strict=True):
        assert attractor.state in members
        assert (attractor.size, attractor.steady) == (len(members), steady(members))
        expected = tuple(len(graph.basin(members.__eq__, None, p)) for p in (False, True))
        assert sizes == [expected, expected]
        assert list(filter(attractor_states(updates, attractor.state), graph.states)) == members


@given(awkward_cases(), either_method, st.data())
def test_where_a_state_can_end(case, method, data):
    graph = Transitions(case)
    state = data.draw(st.sampled_from(graph.states))
    with method:
        ends = destinations(case.network.updates, state)
    homes = {i for i, a in enumerate(graph.reachable(state)) for end in ends if end.state in a}
    assert len(ends) == len(homes) == min(2, len(graph.reachable(state)))


@given(awkward_cases(), either_method, st.booleans(), st.data())
def test_basins(case, method, possible, data):
    (goal, meets), start = data.draw(goals(case)), data.draw(patterns(case))
    expected, updates = Transitions(case).basin(meets, start, possible), case.network.updates
    with method:
        manager, basin = basin_bdd(updates, goal, start, possible)
        with patch.object(basins, "_FIRST_BOUND_LAYER", 1):
            *bounds, counts = basin_counts(updates, goal, start, possible)
    for inside, outside in (*bounds, *trap_counts(updates, goal, start, Expression.constant(1))):
        assert inside <= counts[0]
        assert outside <= counts[1]
    assert counts == (len(expected), len(case.states(start)) - len(expected))
    assert [s for s in case.states(start) if manager.cube(s) <= basin] == expected


@given(awkward_cases(), either_method, st.data())
def test_escapes_without_luck(case, method, data):
    graph, (goal, meets) = Transitions(case), data.draw(goals(case))
    escapes = Escapes(automata(case.network.updates), goal, None)
    starts = data.draw(st.lists(patterns(case), min_size=3, max_size=3))
    with method, patch.object(routes, "_AIMED_WALKS", 0):
        paths = [escapes.find(start, walks=0) for start in starts]
    for start, found in zip(starts, paths, strict=True):
        assert (found is None) == (graph.basin(meets, start) == case.states(start))
        if found:
            assert matches(start, found[0])
            assert not any(map(meets, graph.reachable(graph.follow(*found))))


@given(awkward_cases(), either_method, st.data())
def test_phenotypes(case, method, data):
    graph, markers = Transitions(case), list(data.draw(patterns(case)))[:3]
    with method:
        manager, found = phenotype_basins(case.network.updates, markers)

    def shown(attractor):
        return {marker: steady(attractor).get(marker) for marker in markers}

    assert sorted(str(p.markers) for p in found) == sorted(
        {str(shown(a)) for a in graph.attractors}
    )
    for each in found:
        for basin, possible in (each.certain, False), (each.possible, True):
            expected = graph.basin(lambda a, each=each: shown(a) == each.markers, None, possible)
            assert [s for s in graph.states if manager.cube(s) <= basin] == expected
