"""Random runs against the whole chain."""

import random
from collections import Counter
from unittest.mock import patch

import pytest
from brute import cases
from brute_asynchronous import awkward_cases
from brute_chain import plain_chains, top_of
from brute_levels import level_cases
from hypothesis import given, settings, strategies as st

import canalsat
from canalsat.dynamics.chain.process import Phase, Process
from canalsat.dynamics.chain.sampler.lottery import Lottery, biased_coins
from canalsat.dynamics.chain.sampler.sample import batches
from canalsat.dynamics.chain.sampler.sampling import samples
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.statistics import exact_interval
from canalsat.dynamics.update import update_named
from canalsat.engines.effort import TooHardError
from canalsat.network.chances import kinetics_in_force

RUNS, LANES, RISK = 6000, 2**17, 1e-7
FEWER = settings(max_examples=settings().max_examples // 2)
PARTITIONS = update_named("asynchronous").partitions[0]


def sample(process, runs, seed=0, times=None, partitions=None):
    *_, last = samples(process, batches(runs), seed, times, partitions)
    return last


@st.composite
def questions(draw):
    plain = draw(plain_chains(cases(max_nodes=6) | awkward_cases() | level_cases()))
    rng, free = draw(st.randoms(use_true_random=True)), plain.case.free
    markers, phases = rng.sample(free, min(3, len(free))), [Phase()]
    if rng.random() < 0.4:
        held = {time: rng.choices(free, k=rng.randint(0, 2)) for time in (0, 0.5, 1)}
        phases = [
            Phase(time, {node: rng.randint(0, top_of(plain.case, node)) for node in nodes})
            for time, nodes in held.items()
        ]
    process = Process.of(plain.case.network.coded, plain.kinetics, markers, phases)
    return plain, markers, phases, process


def assert_likely(chance, hits, runs=RUNS, undecided=0):
    low, high = exact_interval(hits, runs, undecided, RISK)
    assert low - 1e-9 <= chance <= high + 1e-9
    assert chance > 1e-13 or not hits


def process_of(rules, markers, start="*=0", rate=None):
    network = canalsat.from_rules(rules)
    return Process.of(network, kinetics_in_force(network, start, rate), markers)


@given(st.lists(st.sampled_from([-900, -1, 0, 0, 0, 1, 4]), min_size=1, max_size=20))
def test_a_lottery_draws_one_row_by_weight(places):
    source, ones = random.Random(0), (1 << LANES) - 1
    rows = {place: [ones] * number for place, number in Counter(places).items()}

    def coins():
        return source.getrandbits(LANES)

    lottery = Lottery(rows)
    winners = lottery.winners(lottery.places(ones, coins), coins)
    won = [(place, row) for place, own in winners.items() for row in own]
    drawn = sum(row for _, row in won).bit_count()
    assert drawn == sum(row.bit_count() for _, row in won) > 0.8 * LANES
    for place, row in won:
        assert_likely(2.0**place / sum(2.0**each for each in places), row.bit_count(), drawn)


def test_biased_coins():
    source = random.Random(0)
    rows = biased_coins([0.5, 0.51, 2 / 3, 0.999], 2**LANES - 1, lambda: source.getrandbits(LANES))
    assert len(rows) == 4
    for chance, row in rows.items():
        assert_likely(chance, row.bit_count(), LANES)


@FEWER
@given(questions())
def test_time_courses(question):
    plain, markers, phases, process = question
    times, levels = [0, 0.25, 0.5, 0.7, 2], plain.levels(markers)
    found = sample(process, RUNS, times=times)
    for place, time in enumerate(times):
        for marker, mean in zip(markers, plain.at(time, phases) @ levels, strict=True):
            top = len(process.markers[marker]) - 1
            assert found.levels[marker][place] / RUNS == pytest.approx(mean, abs=0.03 * top)
    last = plain.at(2, phases)
    assert (found.runs, found.undecided) == (RUNS, 0)
    for shown in set(map(tuple, levels)):
        assert_likely(last[(levels == shown).all(axis=1)].sum(), found.fates[shown])


@FEWER
@given(questions(), st.sampled_from([None, PARTITIONS, PARTITIONS]))
def test_the_long_run(question, partitions):
    plain, markers, phases, process = question
    fates, means = plain.long_run(markers, phases)
    with patch.object(tuning, "LEAST_STEPS_TO_A_FATE", 300):
        found = sample(process, RUNS, partitions=partitions)
    for shown in {*fates, *found.fates}:
        assert_likely(fates.get(shown, 0), found.fates[shown], RUNS, found.undecided)
    for marker, mean in means.items():
        low, high = found.interval(marker, 0, top := len(process.markers[marker]) - 1)
        assert low - 0.02 * top <= mean <= high + 0.02 * top


def test_an_oscillation_is_undecided_until_proved_and_its_mean_is_weighed_by_time():
    process = process_of({"a": "!a", "b": "b"}, ["a", "b"], "b=25%", "a=9/1")
    unproved, proved = (sample(process, RUNS, partitions=each) for each in (None, PARTITIONS))
    assert (unproved.undecided, proved.undecided) == (RUNS, 0)
    assert unproved.interval("a", 0, 1) == (0, 1)
    assert_likely(0.25, proved.fates[None, 1])
    low, high = proved.interval("a", 0, 1)
    assert 0.88 < low < 0.9 < high < 0.92


def test_a_cycle_that_outlasts_the_runs_is_not_taken_for_an_attractor():
    process = process_of({"a": "!a & !out", "out": "out | a"}, ["a"], rate="out=1e-300")
    with patch.object(tuning, "LEAST_STEPS_TO_A_FATE", 100):
        found = sample(process, 1300, partitions=PARTITIONS)
        assert (found.fates, found.levels) == ({(0,): 1300}, {"a": (0,)})
        process = process_of(
            {"a": "!a & !x & !y", "x": "x | a & !y", "y": "y | a & !x"}, ["x"], rate="x,y=1e-300"
        )
        assert sample(process, 100, partitions=PARTITIONS).undecided == 100


def test_the_largest_rates_mean_at_once_and_still_compete():
    rules = {"a": "!b", "b": "!a", "c": "a", "d": "1", "slow": "1"}
    rates = {"a": 1.5e308, "b": 0.5e308, "d": 1.7e308, "slow": 1e-308}
    found = sample(process_of(rules, [*rules], rate=rates), RUNS, times=[0, 1e-9, 1])
    assert found.levels["d"] == (0, RUNS, RUNS)
    assert found.levels["slow"] == (0, 0, 0)
    assert_likely(0.75, found.levels["a"][1])
    assert_likely(0.75 * 0.6321205588, found.levels["c"][2])


def test_runs_are_independent_within_and_between_batches():
    """Runs that shared their choices would make the counts vary more than a binomial's."""
    process = process_of({"a": "!b", "b": "!a"}, ["a"], rate="a=1.3")
    runs, chance = 70_000, 1.3 / 2.3
    hits = [sample(process, runs, seed).fates[1,] for seed in range(30)]
    spread = sum((each - runs * chance) ** 2 for each in hits) / (runs * chance * (1 - chance))
    assert 12 < spread < 55


def test_rare_fates_take_no_memory_and_still_count_in_the_means():
    rules = {f"x{n}": f"x{n}" for n in range(40)}
    process = process_of(rules, [*rules], ",".join(f"{node}=10%" for node in rules))
    found = sample(process, 40_000)
    assert len(found.fates) < 1500 < found.unlisted
    assert (found.runs, found.undecided) == (40_000, 0)
    low, high = found.estimate((0,) * 40).interval
    assert low < 0.9**40 < high < low + 0.004
    assert_likely(0.1, found.levels["x7"][0], 40_000)


def test_a_proof_that_is_too_hard_holds_up_no_other():
    def partitions(system, markers):
        if "b" in markers:
            raise TooHardError
        return PARTITIONS(system, markers)

    process = process_of({"a": "!a & !s", "b": "!b & s", "s": "s"}, ["a", "b"], "s=75%")
    found = sample(process, 1000, partitions=partitions)
    assert list(found.fates) == [(None, 0)]
    assert_likely(0.75, found.undecided, 1000)
