"""`attractors` and `phenotypes` with `from_`, against the whole transition graph."""

import csv
import json
from collections import Counter
from unittest.mock import patch

import brute_levels
import networkx as nx
import pytest
from brute import cases
from brute_asynchronous import awkward_cases
from brute_reach import successors
from hypothesis import given, strategies as st

import canalsat
from canalsat.dynamics.asynchronous.within_reach import WithinReach
from canalsat.dynamics.attractors import _surveyed
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.results import Wanted
from canalsat.dynamics.core.system import System
from canalsat.dynamics.phenotypes import unfinished
from canalsat.dynamics.phenotypes.counting import count
from canalsat.dynamics.phenotypes.question import Sorting
from canalsat.dynamics.update import update_named
from canalsat.engines.effort import TooHardError
from canalsat.network.levels.coding import Range
from canalsat.network.result import UPDATES

AS_IF_LARGE = {"COMPLETIONS_FOLLOWED": 0, "WALKS_FROM_A_START": 0}
AS_IF_MANY = {**AS_IF_LARGE, "LISTED_BEFORE_COUNTING": 0, "FEW_PIVOTS": 0}


@st.composite
def starts(draw):
    case = draw((cases() | awkward_cases() | brute_levels.level_cases()).filter(lambda c: c.free))
    rng = draw(st.randoms(use_true_random=True))
    state = rng.choice(case.states())
    start = {node: state[node] for node in rng.sample(case.free, rng.randint(1, len(state)))}
    if hasattr(case, "tops"):
        start |= draw(brute_levels.boxes(case))
    box = {n: Range(*s) if isinstance(s, tuple) else s for n, s in start.items()}
    return case, start, case.network.coding.encode(box)


def fates_of(case, start, update):
    """Each completion, with the attractors that it can reach as sets of states."""
    graph = nx.DiGraph()
    for state in case.states():
        moves = [state, *successors(case, state, update)]
        graph.add_edges_from((tuple(state.items()), tuple(move.items())) for move in moves)
    ends = [
        (frozenset(a), nx.ancestors(graph, min(a)) | a) for a in nx.attracting_components(graph)
    ]
    return [
        (state, {end for end, basin in ends if tuple(state.items()) in basin})
        for state in case.states(start)
    ]


def tally(fates):
    possible = Counter(fate for reached in fates for fate in reached)
    return {fate: (fates.count({fate}), states) for fate, states in possible.items()}


@pytest.mark.parametrize("update", UPDATES)
@given(starts(), st.booleans())
def test_attractors(update, question, only_fixed):
    case, start, bits = question
    expected = tally([reached for _, reached in fates_of(case, start, update)])
    expected = {end: n for end, n in expected.items() if len(end) == 1 or not only_fixed}
    network = case.network.coded

    def check(limit, **thresholds):
        wanted = Wanted(limit, basins=True, fixed_points=only_fixed, start=bits)
        with patch.multiple(tuning, FIRST_TURN_SECONDS=5, **thresholds):
            *early, found = _surveyed(update_named(update).attractors, System.of(network), wanted)
        assert found.complete
        assert all(census.count <= found.count for census in early)
        assert found.sizes == Counter(map(len, expected))
        assert len(found.attractors) == min(limit, len(expected))
        for each in found.attractors:
            state = tuple(network.coding.decode(each.states[0]).items())
            [end] = (end for end in expected if state in end)
            assert (each.size, each.basin, each.possible) == (len(end), *expected[end])

    check(1000)
    check(1000, **AS_IF_MANY)
    check(0, **AS_IF_MANY)
    with patch.object(WithinReach, "_states", side_effect=TooHardError):
        check(1000, **AS_IF_LARGE)
    check(1, CYCLES_LISTED_FOR_BASINS=0, ATTRACTORS_LISTED_FOR_BASINS=0, **AS_IF_LARGE)


@pytest.mark.parametrize("update", UPDATES)
@given(starts(), st.data())
def test_phenotypes(update, question, data):
    case, start, bits = question
    markers = tuple(data.draw(st.lists(st.sampled_from(case.free), min_size=1, unique=True)))[:2]
    by = tuple(node for node in case.network.inputs if node in case.free and node not in start)

    def shown(end):
        levels = ({dict(state)[node] for state in end} for node in markers)
        return tuple(seen.pop() if len(seen) == 1 else None for seen in levels)

    def sizes(phenotypes):
        return {tuple(p.markers.values()): (p.lower, p.possible or p.lower) for p in phenotypes}

    fates = [(state, set(map(shown, ends))) for state, ends in fates_of(case, start, update)]
    expected = tally([reached for _, reached in fates])
    asked = Sorting(case.network.coded, markers, by, update, 0, bits)
    assert asked.space == len(fates)
    for method in range(len(asked.dynamics.partitions)):
        for followed in (0, 1000):
            with patch.object(tuning, "COMPLETIONS_FOLLOWED", followed):
                *_, counted = count(asked, method)
            assert sizes(counted.phenotypes) == expected
            for each in counted.environments:
                inside = [f for state, f in fates if brute_levels.inside_box(each.inputs, state)]
                assert (each.space, sizes(each.phenotypes)) == (len(inside), tally(inside))
    for proved in unfinished.prove(asked):
        assert all(0 < size <= expected[key][0] for key, size in proved.sizes.items())
    if update == "synchronous":
        assert {key for _, key in next(unfinished.sample(asked)).hits} <= expected.keys()


@pytest.fixture
def race(tmp_path):
    """Whichever of a and b rises first wins. Nothing leads from rest to c on."""
    (path := tmp_path / "race.bnet").write_text("a, s & !b\nb, s & !a\nc, c | a & b & !s\n")
    return str(path)


def test_every_form_keeps_the_start(race, cli):
    asked = race, "--from", "s=1,*=0", "--update", "asynchronous"
    text = " ".join(cli("attractors", *asked).out.split())
    assert text.startswith("From the given state, race can reach exactly 2 attractors")
    assert "s on; a, b, c off" in text
    assert "1 1 no yes" in " ".join(cli("attractors", *asked, "--basins").out.split())
    assert "any update" not in cli("attractors", *asked, "--fixed-points").out
    assert "can reach 2 phenotypes" in cli("phenotypes", *asked, "--markers", "a,c").out
    for command in ("attractors", "phenotypes"):
        body = json.loads(cli(command, *asked, "--json").out)
        assert (body["from"], body["space"]) == ({"a": 0, "b": 0, "c": 0, "s": 1}, "1")
    rows = csv.DictReader(cli("attractors", *asked, "--basins", "--csv").out.splitlines())
    cells = {(row["a"], row["b"], row["basin"], row["possible"]) for row in rows}
    assert cells == {("1", "0", "0", "1"), ("0", "1", "0", "1")}


def test_by_opens_what_a_star_sets_and_frames_hold_numbers(race):
    frame = canalsat.to_frame(canalsat.phenotypes(race, from_="*=0", by="s", markers="a,c"))
    assert list(frame["a"]) == ["off", "oscillates"]
    assert frame[["s level", "a level", "lower count"]].fillna(-1).to_numpy().tolist() == [
        [0, 0, 1],
        [1, -1, 1],
    ]
    frame = canalsat.to_frame(canalsat.attractors(race, from_="s=1,*=0"))
    assert frame[["period", "oscillating nodes", "s level"]].to_numpy().tolist() == [[2, 2, 1]]


def test_what_does_not_go_with_a_start(race, tmp_path):
    with pytest.raises(canalsat.InputError, match="none for the attractors that a start"):
        canalsat.attractors(race, from_="a=1", certificate=tmp_path / "proof")
    with pytest.raises(canalsat.InputError, match="sets 's' too"):
        canalsat.phenotypes(race, from_="s=1", by="s")
