"""The asynchronous engines against the transition graph."""

from collections import Counter
from itertools import islice
from unittest.mock import patch

import pytest
from brute import matches, patterns
from brute_asynchronous import Transitions, awkward_cases, planted, steady
from hypothesis import given, settings, strategies as st

from canalsat.dynamics.asynchronous.attractors import attractor_from, first_found, survey
from canalsat.dynamics.asynchronous.basins import (
    attractor_basins,
    basin_bdd,
    basin_counts,
    partitions,
    trap_counts,
)
from canalsat.dynamics.asynchronous.convergence import Escapes
from canalsat.dynamics.asynchronous.descent import Descent
from canalsat.dynamics.core import trap_spaces, tuning
from canalsat.dynamics.core.fixed_points import fixed_states
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.results import Wanted
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import count_minimal_trap_spaces, minimal_trap_spaces
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal


def _method(few, layers, dense):
    return patch.multiple(
        tuning,
        FEW_PIVOTS=few,
        LAYERS_BEFORE_TRAPS=layers,
        LAYERS_BEFORE_ELIMINATION=layers,
        DENSE_BDD_NODES=dense,
    )


either_method = st.builds(_method, *map(st.sampled_from, ([-1, 256], [0, 100], [-1, 3000])))
"""What large networks need is forced on small ones: sets of attractors, more preparation, SAT."""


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
def test_descents_end_in_every_attractor(case):
    ends = Descent(System.of(case.network)).ends()
    assert all(any(end in attractor for end in ends) for attractor in Transitions(case).attractors)


@given(awkward_cases(), st.booleans(), st.data())
def test_the_first_found_are_different_attractors_within_reach(case, fixed_points, data):
    graph, start = Transitions(case), data.draw(patterns(case))
    wanted = Wanted(3, fixed_points=fixed_points, start=start)
    *_, found = first_found(System.of(case.network), wanted)
    within_reach = [each for state in case.states(start) for each in graph.reachable(state)]
    own = [next(a for a in within_reach if each.states[0] in a) for each in found.attractors]
    assert not found.complete
    assert found.count == len({str(attractor) for attractor in own}) == len(own)
    assert found.periods.get(1, 0) == sum(len(attractor) == 1 for attractor in own)
    assert found.count == found.periods.get(1, 0) if fixed_points else found.count > 0


@given(awkward_cases(), st.sampled_from([0, 1, None]))
def test_minimal_trap_spaces(case, easy_points):
    expected, system = Transitions(case).minimal_traps, System.of(case.network)
    with patch.object(
        trap_spaces, "fixed_states", lambda *a: islice(fixed_states(*a), easy_points)
    ):
        assert sorted(map(str, minimal_trap_spaces(system))) == sorted(map(str, expected))
    assert count_minimal_trap_spaces(system) == len(expected)


@given(awkward_cases(), either_method)
def test_attractors_and_their_basins(case, method):
    graph, system = Transitions(case), System.of(case.network)
    with method:
        *_, found = survey(system, Wanted(10**6))
        states = [attractor.states[0] for attractor in found.attractors]
        sizes_found = [
            [sizes for _, sizes in sorted(attractor_basins(system, states, complete))]
            for complete in (True, False)
        ]
    assert (found.complete, found.count) == (True, len(graph.attractors))
    assert found.sizes == Counter(map(len, graph.attractors))
    own = [graph.reachable(state)[0] for state in states]
    assert sorted(map(str, own)) == sorted(map(str, graph.attractors))
    for attractor, members, *sizes in zip(found.attractors, own, *sizes_found, strict=True):
        assert attractor.states[0] in members
        assert (attractor.size, attractor.steady) == (len(members), steady(members))
        expected = tuple(len(graph.basin(members.__eq__, None, p)) for p in (False, True))
        assert sizes == [expected, expected]
        assert list(filter(attractor_from(system, attractor.states[0]), graph.states)) == members


@given(awkward_cases(), either_method, st.data())
def test_where_a_state_can_end(case, method, data):
    graph = Transitions(case)
    state = data.draw(st.sampled_from(graph.states))
    [end, *others], system = graph.reachable(state), System.of(case.network)
    with method:
        if others:
            with pytest.raises(InputError, match="more than one attractor"):
                attractor_from(system, state)
        else:
            assert list(filter(attractor_from(system, state), graph.states)) == end


@given(awkward_cases(), either_method, st.booleans(), st.data())
def test_basins(case, method, possible, data):
    (goal, meets), start = data.draw(goals(case)), data.draw(patterns(case))
    expected, system = Transitions(case).basin(meets, start, possible), System.of(case.network)
    with method:
        question = Question(system, goal, start, possible=possible)
        manager, basin = basin_bdd(question)
        with patch.object(tuning, "LAYERS_BEFORE_BOUNDS", 1):
            *bounds, counts = basin_counts(question)
    for bound in (*bounds, *trap_counts(question)):
        assert bound.converging <= counts.converging
        assert bound.failing <= counts.failing
    assert (counts.converging, counts.failing) == (
        len(expected),
        len(case.states(start)) - len(expected),
    )
    assert [s for s in case.states(start) if manager.cube(s) <= basin] == expected


@given(awkward_cases(), either_method, st.data())
def test_escapes_without_luck(case, method, data):
    graph, (goal, meets) = Transitions(case), data.draw(goals(case))
    escapes = Escapes(System.of(case.network), goal)
    starts = data.draw(st.lists(patterns(case), min_size=3, max_size=3))
    with method, patch.object(tuning, "AIMED_WALKS", 0):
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
        codes = {marker: [{marker: 0}, {marker: 1}] for marker in markers}
        [(manager, profiles, *basins)] = partitions(System.of(case.network), codes)

    def shown(attractor):
        return {marker: steady(attractor).get(marker) for marker in markers}

    assert sorted(map(str, profiles)) == sorted({str(shown(a)) for a in graph.attractors})
    for possible, sets in enumerate(basins):
        for profile, basin in zip(profiles, sets, strict=True):
            expected = graph.basin(lambda a, profile=profile: shown(a) == profile, None, possible)
            assert [s for s in graph.states if manager.cube(s) <= basin] == expected
