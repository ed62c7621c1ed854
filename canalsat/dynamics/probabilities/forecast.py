"""One question about probabilities: the ways to answer it, and their answers put together."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_
from typing import TypeVar

from canalsat.dynamics.chain.process import Chances, Partitions, Phase, Process, Shown
from canalsat.dynamics.chain.sampler.sample import Batch, Sample, batches
from canalsat.dynamics.probabilities.outlook import Expectation, Outlook, Probability
from canalsat.dynamics.update import update_named
from canalsat.network.kinetics import Kinetics
from canalsat.network.model import Network


@dataclass(frozen=True)
class Forecast:
    """What the `markers` of a coded network do at some `times`, or without any in the long run.

    A marker may be held. Nodes that one of the `phases` holds or releases must be free.
    """

    network: Network
    kinetics: Kinetics
    markers: tuple[str, ...]
    update: str
    seed: int = 0
    phases: tuple[Phase, ...] = (Phase(),)
    times: tuple[float, ...] = ()

    @property
    def free_markers(self) -> list[str]:
        return [node for node in self.markers if node not in self.network.shown.holds]

    @cached_property
    def process(self) -> Process:
        return Process.of(self.network, self.kinetics, self.free_markers, self.phases)

    @property
    def _partitions(self) -> Partitions:
        return update_named(self.update).partitions[0]

    def chances(
        self, slow_basins: bool = False, most_states: float = math.inf
    ) -> Iterable[Chances]:
        """Ever better bounds. With `slow_basins`, it waits to know where a phenotype is certain."""
        if not self.free_markers:
            return [Chances({(): 1.0}, 0.0)]
        if self.times:
            from canalsat.dynamics.chain.time_course import time_course

            return time_course(self.process, self.times, most_states)
        from canalsat.dynamics.chain.long_run import long_run

        return long_run(self.process, self._partitions, most_states, slow_basins)

    def samples(self, work: Iterable[Batch]) -> Iterator[Sample]:
        """Ever more of these runs, with ever more of their fates proved."""
        from canalsat.dynamics.chain.sampler.sampling import samples

        return samples(self.process, work, self.seed, self.times, self._partitions)

    def is_finished(self, chances: Chances) -> bool:
        """Whether nothing is left to estimate."""
        return chances.exact and (chances.means_exact or not self.free_markers)

    def solve(self, most_states: float, runs: int) -> Outlook:
        """The answer in this process: exact if so many states do, or else bounds and so many runs.

        It has no budget of its own, so call it inside a job or a task.
        """
        chances = reduce(or_, self.chances(most_states=most_states), Chances())
        samples = () if self.is_finished(chances) else self.samples(batches(runs))
        return self.outlook(chances, reduce(lambda _, later: later, samples, Sample()))

    def outlook(self, chances: Chances, sample: Sample) -> Outlook:
        """What both say, with the held markers at their levels."""
        if self.is_finished(chances):
            sample = Sample()
        seen = [fate for fate, lower in chances.lower.items() if lower > 0]
        fates = dict.fromkeys((*seen, *(() if chances.exact else sample.fates)))
        phenotypes = [self._probability(fate, chances, sample) for fate in fates]
        phenotypes.sort(key=lambda p: (-round(p.value, 12), [*map(str, p.markers.values())]))
        means = {m: self._mean(m, chances.means.get(m), sample, -1) for m in self.markers}
        activity = {m: self._course(m, chances, sample) for m in self.markers if self.times}
        return Outlook(
            markers=self.markers,
            phenotypes=tuple(phenotypes),
            means=means,
            times=self.times,
            activity=activity,
            unaccounted=chances.unaccounted,
            states=chances.states,
            runs=sample.runs,
            undecided=sample.undecided,
        )

    def _probability(self, fate: Shown, chances: Chances, sample: Sample) -> Probability:
        levels = {**self.network.shown.holds, **dict(zip(self.free_markers, fate, strict=True))}
        lower = min(float(chances.lower.get(fate, 0.0)), 1.0)
        upper = min(lower + float(chances.unaccounted), 1.0)
        proved = Probability(lower, upper, markers={node: levels[node] for node in self.markers})
        if proved.exact or not sample.runs:
            return proved
        return _estimated(proved, sample.fates[fate] / sample.runs, sample.estimate(fate).interval)

    def _course(self, marker: str, chances: Chances, sample: Sample) -> tuple[Expectation, ...]:
        bounds = dict(enumerate(chances.activity.get(marker, ())))
        return tuple(self._mean(marker, bounds.get(t), sample, t) for t in range(len(self.times)))

    def _mean(
        self, marker: str, bounds: Sequence[float] | None, sample: Sample, time: int
    ) -> Expectation:
        top, held = self.network.coding.top(marker), self.network.shown.holds.get(marker)
        ends = (bounds or (0, top)) if held is None else (held, held)
        lower, upper = (min(max(float(end), 0.0), float(top)) for end in ends)
        proved = Expectation(lower, upper)
        if proved.exact or not sample.runs:
            return proved
        mean = sample.levels[marker][time] / sample.runs
        return _estimated(proved, mean, sample.interval(marker, time, top))


E = TypeVar("E", bound=Expectation)


def _estimated(proved: E, estimate: float, interval: tuple[float, float]) -> E:
    """Neither an estimate nor its interval goes beyond what is proved."""
    estimate, low, high = (min(max(x, proved.lower), proved.upper) for x in (estimate, *interval))
    if low == high:  # The runs were unlucky, and missed the bounds altogether.
        low, high = proved.lower, proved.upper
    return replace(proved, estimate=estimate, interval=(low, high))
