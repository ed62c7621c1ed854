"""Sampling a process in batches. Each has its own seed, so it does not matter who runs which."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import accumulate, pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from canalsat.dynamics.chain.process import Partitions, Process, Shown
from canalsat.dynamics.chain.sampler.clock import Course, follow, time_averages
from canalsat.dynamics.chain.sampler.fates import Fates, Trap, tally
from canalsat.dynamics.chain.sampler.runs import Changes, Runs
from canalsat.dynamics.chain.sampler.sample import Batch, Sample
from canalsat.dynamics.core import tuning
from canalsat.engines.effort import TooHardError, effort_limit

PROVING_SECONDS = 5.0
_SENT_SINGLY = 32
"""After so many trap spaces, a sample is sent only once for so many more."""
_AVERAGED_RUNS, _AVERAGED_STEPS, _AVERAGED_STEPS_PER_NODE = 512, 400, 10
"""So many of a batch's unsettled runs are averaged over time, each for so many steps."""


def samples(
    process: Process,
    work: Iterable[Batch],
    seed: int = 0,
    times: Sequence[float] | None = None,
    partitions: Partitions | None = None,
    proving_seconds: float = PROVING_SECONDS,
) -> Iterator[Sample]:
    """All that is known after each batch, at some `times` or else of the long run.

    Runs whose markers do not settle stay undecided, unless `partitions` proves their phenotype.
    At the end, that goes on until `proving_seconds` have gone on proofs that did not finish.
    """
    sampler = _Sampler(process, seed)
    for batch in work:
        began = time.process_time()
        yield sampler.add_courses(batch, times) if times else sampler.add_fates(batch)
        if partitions:
            spent = time.process_time() - began
            yield from sampler.prove(partitions, spent * tuning.PROVING_SHARE_OF_SAMPLING)
    if partitions:
        yield from sampler.prove(partitions, proving_seconds)


class _Sampler:
    def __init__(self, process: Process, seed: int) -> None:
        self._process, self._seed = process, seed
        self._phases = [(start, Changes(process, holds)) for start, holds in process.phases]
        self._rows = [process.system.lanes.row[node] for node in process.marker_nodes]
        ends = accumulate((len(codes) - 1 for codes in process.markers.values()), initial=0)
        self._own = dict(zip(process.markers, starmap(slice, pairwise(ends)), strict=True))
        self._fates = Fates(process, self._phases[-1][1])
        self._unproved: Counter[Trap] = Counter()
        self._efforts: dict[Trap, float] = defaultdict(lambda: tuning.SECONDS_FOR_A_FIRST_PROOF)
        self._counted: dict[Trap, NDArray[np.int64]] = {}
        """How many runs the averages in a trap space stand for, and their sum for each marker."""
        self._sample = Sample()

    def _runs(self, batch: Batch) -> Runs:
        return Runs(self._process, batch[1], f"{self._seed} {batch[0]}")

    def add_courses(self, batch: Batch, times: Sequence[float]) -> Sample:
        runs, course = self._runs(batch), Course(self._rows, times)
        follow(runs, self._phases, times[-1], course)
        counts = course.counts
        levels = {
            m: tuple(map(sum, zip(*counts[own], strict=True))) for m, own in self._own.items()
        }
        ends = tally(self._process, runs.states(runs.ones, self._rows))
        self._sample += replace(ends, levels=levels)
        return self._sample

    def add_fates(self, batch: Batch) -> Sample:
        runs = self._runs(batch)
        follow(runs, self._phases, self._phases[-1][0], Course((), ()))
        settled, traps = self._fates.settle(runs)
        self._sample += settled
        if traps:
            self._sample += self._averaged(runs, traps)
        for trap, number in Counter(traps).items():
            self._unproved[trap] += number
            for marker, (low, high) in self._fates.ranges(trap).items():
                self._sample.doubt[marker] += number * (high - low)
        return self._sample

    def _averaged(self, runs: Runs, traps: Sequence[Trap]) -> Sample:
        """What the runs whose markers have not settled add to the means. Some stand for all."""
        states, count = runs.states(runs.ones), runs.count
        chosen = runs.random.permutation(count)[:_AVERAGED_RUNS].tolist()
        runs.become([states[lane] for lane in chosen])
        steps = _AVERAGED_STEPS + _AVERAGED_STEPS_PER_NODE * len(runs.rows)
        shares = time_averages(runs, self._phases[-1][1], self._rows, steps)
        weights = np.bincount(np.arange(count) % runs.count)
        means = np.array([shares[own].sum(axis=0) for own in self._own.values()])
        # Rounding at random gives whole numbers without a bias.
        sums = (means * weights + runs.random.random(means.shape)).astype(np.int64)
        for lane, counted in zip(chosen, np.vstack([weights, sums]).T, strict=True):
            self._counted[traps[lane]] = counted + self._counted.get(traps[lane], 0)
        own = dict(zip(self._own, sums, strict=True))
        variance = {marker: math.ceil(each.var() * runs.count) for marker, each in own.items()}
        levels = {marker: (int(each.sum()),) for marker, each in own.items()}
        return Sample(count, levels=levels, variance=Counter(variance))

    def _decide(self, trap: Trap, shown: Shown | None) -> None:
        """A steady marker's proved level replaces its average, which may be of a passing cycle."""
        runs, counted = self._unproved.pop(trap), self._counted.pop(trap, None)
        if shown is None:
            return
        weight, *sums = [0] * (len(shown) + 1) if counted is None else counted.tolist()
        levels: dict[str, tuple[int]] = {}
        doubt: Counter[str] = Counter()
        ranges = self._fates.ranges(trap).items()
        for (marker, (low, high)), level, total in zip(ranges, shown, sums, strict=True):
            if level is not None:
                levels[marker] = (level * weight - total,)
            if level is not None or self._fates.is_minimal(trap):
                doubt[marker] -= runs * (high - low)
        self._sample += Sample(0, Counter({shown: runs}), levels, doubt)

    def prove(self, partitions: Partitions, seconds: float) -> Iterator[Sample]:
        """Decide the runs in trap spaces of one phenotype, until so much time has been in vain.

        The most runs for the effort come first, and a hard trap space gets more each time.
        """
        unproved, efforts = self._unproved, self._efforts
        queue = sorted((efforts[trap] / runs, trap) for trap, runs in unproved.items())
        decided = 0
        while queue and seconds > 0:
            _, trap = heappop(queue)
            try:
                with effort_limit(efforts[trap]):
                    shown = self._fates.phenotype(trap, partitions)
            except TooHardError:
                seconds -= efforts[trap]
                efforts[trap] *= 3
                if efforts[trap] < seconds:
                    heappush(queue, (efforts[trap] / unproved[trap], trap))
                continue
            self._decide(trap, shown)
            if (decided := decided + 1) < _SENT_SINGLY or not decided % _SENT_SINGLY:
                yield self._sample
        yield from [self._sample] * (decided > _SENT_SINGLY)
