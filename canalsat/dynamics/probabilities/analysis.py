"""`probabilities`: how likely each phenotype is, in the long run or at a given time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise
from time import monotonic
from typing import Unpack

from canalsat.dynamics.chain.process import Chances, Phase
from canalsat.dynamics.chain.sampler.sample import Sample, batches
from canalsat.dynamics.core.counts import LOOKS
from canalsat.dynamics.phenotypes.markers import default_markers
from canalsat.dynamics.probabilities.forecast import Forecast
from canalsat.dynamics.probabilities.outlook import Outlook
from canalsat.dynamics.probabilities.schedule import AtLike, scheduled, times_up_to
from canalsat.dynamics.update import update_for
from canalsat.engines import progress
from canalsat.engines.budget import Budget, Job, interrupted
from canalsat.engines.memory import processors
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.engines.racing import Race, give_way
from canalsat.formats.loading import ModelLike
from canalsat.network.chances import RateLike, StartLike, kinetics_in_force
from canalsat.network.errors import InputError, Resource, worded
from canalsat.network.kinetics import Kinetics
from canalsat.network.model import Network
from canalsat.network.patterns import parse_nodes
from canalsat.network.result import STUDY_UPDATE, DynamicAnalysis

_MOST_RUNS = 10**10
_SECONDS, _SECONDS_FOR_MEANS = 9.0, 3.0
"""By default the search ends after so long, or so long after the phenotypes have become exact."""
_URGENT_RUNS, _DEFAULT_RUNS = 2**16, 2**18
"""An estimate from the first number comes before the exact search; the second is a luxury."""
_FEWEST_RUNS, _MANY_NODES = 2**13, 300
"""In a network with fewer nodes, fewer runs take about as long."""


@dataclass(frozen=True, kw_only=True)
class Probabilities(Outlook, DynamicAnalysis):
    """The result of `probabilities`. `network.holds` never change; `phases` have the other holds.

    `kinetics` has the rates and the start, and says where they and the markers came from.
    `sampled` says that `runs` were asked for, so that nothing was proved.
    """

    command = "probabilities"
    kinetics: Kinetics = field(repr=False, compare=False)
    phases: tuple[Phase, ...]
    seed: int
    sampled: bool

    def _in_levels(self, coding: object) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("kinetics", "phenotypes", "activity")}


@analysis(timeout=60, update=STUDY_UPDATE)
def probabilities(
    model: ModelLike,
    *,
    from_: StartLike = None,
    markers: str | Sequence[str] | None = None,
    rate: RateLike = None,
    time: float | None = None,
    at: AtLike = None,
    runs: int | None = None,
    exact: bool = False,
    **options: Unpack[DynamicOptions],
) -> Probabilities:
    """The probability of ending in each phenotype, or with `time` the markers' course until then.

    `from_`, `rate` and `markers` are laid over those of the model's files, and `at` changes the
    holds on the way. What is not exact in about 10 s gets bounds and an estimate. `exact` uses the
    whole budget instead, and `runs` only samples.

    >>> from canalsat import from_rules
    >>> switch = from_rules({"a": "!b", "b": "!a"})
    >>> found = probabilities(switch, from_="*=0", rate="a=3")
    >>> [(each.markers, round(each.value, 9)) for each in found.phenotypes]
    [({'a': 1, 'b': 0}, 0.75), ({'a': 0, 'b': 1}, 0.25)]
    """
    began = monotonic()
    if runs is not None and exact:
        raise InputError("--runs samples, and --exact does not. Choose one.")
    if runs is not None and not 0 < runs <= _MOST_RUNS:
        raise InputError(f"--runs: cannot make {runs} runs. Give 1 to {_MOST_RUNS:,}.")
    setting = Setting.of(model, options)
    update_for(setting.update, "probabilities", "has_rates")
    network, phases = scheduled(setting.network.shown, at, time)
    kinetics = kinetics_in_force(setting.network, from_, rate)
    if network is not setting.network.shown:
        kinetics = replace(kinetics, rates=kinetics_in_force(network, None, rate).rates)
    if markers is not None:
        watched = parse_nodes(network, markers, "--markers")
        kinetics = replace(kinetics, markers=watched, markers_from=(worded("--markers"),))
    elif time is not None and not kinetics.markers:
        kinetics = _watching_all(network, kinetics)
    if not (watched := kinetics.markers or default_markers(network)):
        raise InputError("--hold: every node is held, so nothing can happen. Leave one free.")
    times = times_up_to(time, phases)
    forecast = Forecast(
        network.coded, kinetics, watched, setting.update, setting.seed, phases, times
    )
    sampled = runs is not None and bool(forecast.free_markers)
    if runs and sampled:
        chances, (sample, stopped) = Chances(), _sampled(forecast, runs, setting.budget)
    else:
        patience = None if exact else began + _SECONDS
        chances, sample, stopped = _searched(forecast, patience, setting.budget)
    return Probabilities(
        **vars(forecast.outlook(chances, sample)),
        network=network,
        update=setting.update,
        kinetics=kinetics,
        phases=phases,
        seed=setting.seed,
        sampled=sampled,
        stopped=stopped,
    )


def _watching_all(network: Network, kinetics: Kinetics) -> Kinetics:
    """As in MaBoSS, the time course of a file that has no internal node is that of every node."""
    files = tuple(path.name for path in network.read_from if path.suffix.lower() == ".bnd")
    return replace(kinetics, markers=network.nodes, markers_from=files) if files else kinetics


def _searched(
    forecast: Forecast, until: float | None, budget: Budget
) -> tuple[Chances, Sample, Resource | None]:
    """Race the exact ways, and sample if they are slow. An estimate will do after `until`."""
    later: list[Job[Chances | Sample]] = [partial(_looks, forecast)]
    later += [partial(forecast.chances, slow_basins=True)] * (not forecast.times)
    chances, sample = Chances(), Sample()
    with Race([forecast.chances], budget, later) as race:
        for news in race:
            if isinstance(news, Sample):
                sample = news
            elif forecast.is_finished(chances := chances | news):
                return chances, sample, None
            if until and chances.exact:
                until = min(until, monotonic() + _SECONDS_FOR_MEANS)
            if until and sample.runs:
                race.end_within(until - monotonic())
    enough = until and (sample.runs or chances.exact) and not interrupted.is_set()
    return chances, sample, None if enough else race.stopped or "memory"


def _looks(forecast: Forecast) -> Iterator[Sample]:
    """Ever larger samples, of just the sizes at which the intervals allow a budget to stop."""
    if not forecast.free_markers:
        return
    least = _FEWEST_RUNS if len(forecast.process.system) < _MANY_NODES else 0
    sizes = [0, *(size for size in LOOKS if least <= size <= _DEFAULT_RUNS)]
    work = chain.from_iterable(batches(runs, first) for first, runs in pairwise(sizes))
    urgent = True
    with progress.listening(None):
        for sample in forecast.samples(work):
            if sample.runs in LOOKS:
                yield sample
            if urgent and not (urgent := sample.runs < _URGENT_RUNS):
                give_way()


def _sampled(forecast: Forecast, runs: int, budget: Budget) -> tuple[Sample, Resource | None]:
    """So many runs, on every core."""
    workers = len(list(islice(batches(runs), processors())))
    shares = [Sample()] * workers
    with Race(
        [partial(_share, forecast, runs, w, workers) for w in range(workers)], budget
    ) as race:
        for worker, sample in race:
            shares[worker] = sample
            progress.report("Sampling", sum(each.runs for each in shares), runs)
    return sum(shares, Sample()), race.stopped


def _share(forecast: Forecast, runs: int, worker: int, of: int) -> Iterator[tuple[int, Sample]]:
    """All that one worker has sampled so far."""
    for sample in forecast.samples(islice(batches(runs), worker, None, of)):
        yield worker, sample
