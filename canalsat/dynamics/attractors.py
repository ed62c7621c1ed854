"""`attractors`: every fixed point and cycle, with the proof that none is missing."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_FLOOR
from functools import partial
from typing import Unpack

from canalsat.certificates.claims.attractors import AttractorsClaim, Cycle
from canalsat.certificates.claims.claim import Case
from canalsat.certificates.writing import Place, certified, destination
from canalsat.dynamics.artefacts import Artefacts, of_attractors
from canalsat.dynamics.core.listing import only_total_left
from canalsat.dynamics.core.results import Attractor, Census, Profile, Wanted
from canalsat.dynamics.core.system import System
from canalsat.dynamics.naming import Namer
from canalsat.dynamics.update import update_for, update_named
from canalsat.engines import progress
from canalsat.engines.budget import Budget, Job, interrupted
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.engines.racing import Race, in_background
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InputError, Resource
from canalsat.network.model import Network, Pattern
from canalsat.network.numbers import readable
from canalsat.network.patterns import PatternLike, parse_nodes, parse_pattern
from canalsat.network.result import Certifiable

_MOST_CERTIFIED = 10_000


@dataclass(frozen=True, kw_only=True)
class Landscape(Certifiable, Census):
    """The result of `attractors`. With `fixed_points`, all of it is about fixed points alone.

    With a `start`, it is about what its completions can reach, and `space` counts those.
    """

    command = "attractors"
    _headline = ("count", "complete", "periods")
    basins_asked: bool
    markers: tuple[str, ...] = ()
    fixed_points: bool = False
    start: Pattern = field(default_factory=dict)
    artefacts: Artefacts = field(default_factory=Artefacts, repr=False, compare=False)

    def shown_by(self, attractor: Attractor) -> Profile | None:
        """The state of each marker in an attractor, or None if that was not worked out."""
        profile = {**attractor.profile, **self.network.holds}
        return None if attractor.steady is None else {m: profile[m] for m in self.markers}

    @property
    def space(self) -> int:
        return self.network.size(self.start)


@analysis()
def attractors(
    model: ModelLike,
    *,
    from_: PatternLike = None,
    basins: bool = False,
    limit: int = 100,
    markers: str | Sequence[str] | None = None,
    fixed_points: bool = False,
    no_sizes: bool = False,
    sizes_timeout: float | None = None,
    certificate: Place = None,
    **options: Unpack[DynamicOptions],
) -> Landscape:
    """Count every attractor and list up to `limit` of them, with `basins` their basins' sizes.

    With `from_`, only those that its completions can reach, and basins among those completions.
    `markers` are the nodes to describe them by. `fixed_points` seeks only those, which is quicker.
    Counting the states of an asynchronous attractor can take very long: `no_sizes` leaves that out,
    and `sizes_timeout` gives it so many seconds. A size that is then missing is None.
    `certificate` names a folder for all of them and a proof of it, which `check` confirms.

    >>> [a.basin for a in attractors("budding-yeast", basins=True).attractors]
    [1764, 151, 109, 9, 7, 7, 1]
    """
    if limit < 0:
        raise InputError(f"--limit: cannot list {limit} attractors. Give 0 or more.")
    setting = Setting.of(model, options)
    network = setting.network
    marked = () if markers is None else parse_nodes(network, markers, "--markers")
    dynamics = update_for(setting.update, "attractors", "attractors", network)
    start = parse_pattern(network, from_)
    if certificate is not None and start:
        raise InputError(
            "--certificate: there is none for the attractors that a start can reach. Leave out "
            "--from, or certify where the start ends with `canalsat verify`."
        )
    if certificate is not None:
        update_for(setting.update, "--certificate", "attractors_evidence")
    if (folder := destination(certificate)) and basins and fixed_points:
        raise InputError(
            "--certificate: a proof of the basins needs every attractor. Leave out --fixed-points "
            "or --basins."
        )
    seconds = 0 if no_sizes else sizes_timeout
    memory = setting.budget.memory
    wanted = Wanted(limit, basins, setting.seed, memory, fixed_points, seconds is not None, start)
    job = partial(_named, network, wanted, setting.update)
    cheap = [partial(in_background, job, "first_attractors")] * dynamics.has("first_attractors")
    advise = partial(_advise, network, wanted)
    found, stopped = _census(
        partial(job, "attractors"), setting.budget, seconds or 0, cheap, advise
    )
    listed = tuple(sorted(found.attractors, key=_rank))[:limit]
    landscape = Landscape(
        **vars(replace(found, periods=dict(sorted(found.periods.items())), attractors=listed)),
        network=network,
        basins_asked=basins,
        markers=marked,
        fixed_points=fixed_points,
        start=start,
        update=setting.update,
        stopped=stopped,
    )
    if folder and not stopped and landscape.count > _MOST_CERTIFIED:
        raise InputError(
            f"--certificate: there are {readable(landscape.count)} attractors, and a certificate "
            f"lists at most {_MOST_CERTIFIED:,}. Hold the inputs with --inputs off or --hold, or "
            "leave out --certificate."
        )
    every = replace(wanted, limit=landscape.count, basins=False)
    landscape = certified(landscape, folder, partial(_case, landscape, every), setting.budget)
    return replace(landscape, artefacts=of_attractors(network, listed, setting.budget))


def _census(
    job: Job[Census],
    budget: Budget,
    seconds: float,
    cheap: Sequence[Job[Census]] = (),
    advise: Callable[[Census], None] = lambda _: None,
) -> tuple[Census, Resource | None]:
    """The fullest census, and what ran out. Optional sizes get so many seconds, and are not owed.

    The `cheap` searches begin if the job is slow.
    """
    advise(found := Census())
    waiting = False
    with Race([partial(_to_the_end, job)], budget, cheap) as race:
        for census in race:
            if census is None:
                break
            if (census.complete, census.count) >= (found.complete, found.count):
                advise(found := census)
            if found.only_sizes_left and not waiting:
                race.end_within(seconds)
                waiting = True
    return found, None if waiting and not interrupted.is_set() else race.stopped


def _to_the_end(job: Job[Census]) -> Iterator[Census | None]:
    yield from job()
    yield None


def _case(landscape: Landscape, wanted: Wanted) -> Case:
    """The listed attractors in their order, and then the others, `wanted.limit` in all."""
    network, every = landscape.network, list(landscape.attractors)
    system, dynamics = System.of(network), update_named(landscape.update)
    if len(every) < wanted.limit:
        *_, census = dynamics.attractors(system, wanted)
        known = {frozenset(state.items()) for attractor in every for state in attractor.states}
        every += (a for a in census.attractors if frozenset(a.states[0].items()) not in known)
    levels = network.coding.single_levels
    cycles = tuple(Cycle(levels(each.states[0]), len(each.states), each.basin) for each in every)
    evidence = (
        {} if wanted.fixed_points else dynamics.attractors_evidence(system, every, wanted.seed)
    )
    return AttractorsClaim(network.shown, cycles, wanted.fixed_points), evidence


def _rank(attractor: Attractor) -> tuple[object, ...]:
    first = tuple(attractor.states[0].values())
    return -(attractor.basin or 0), attractor.name is None, attractor.size or math.inf, first


def _advise(network: Network, wanted: Wanted, census: Census) -> None:
    """A word for whoever is still waiting."""
    remedy = "Ctrl-C or --timeout SECONDS ends the search with what is proved."
    given = {*network.shown.holds, *network.coding.single_levels(wanted.start)}
    if inputs := sum(node not in given for node in network.shown.inputs):
        remedy += (
            f" Each setting of the {inputs:,} free inputs has attractors of its own: hold them "
            "with --inputs off, or some with --hold."
        )
    found = f"Attractors found so far: {readable(census.count, ROUND_FLOOR)}."
    if census.complete:
        found += " All are found; their states or basins are being counted."
    else:
        found = (
            f"{found} There may be more." if census.count else "No attractor has been found yet."
        )
    is_full = 0 < wanted.limit <= len(census.attractors) and not (census.complete or wanted.basins)
    progress.report(advice=f"{found} {remedy}", notice=only_total_left(wanted.limit) * is_full)


def _named(network: Network, wanted: Wanted, update: str, part: str) -> Iterator[Census]:
    """What one of an update's searches finds, under the names of stored patterns."""
    system, dynamics = System.of(network), update_named(update, network)
    namer = Namer(network, partial(dynamics.attractor_from, system))
    for census in _surveyed(getattr(dynamics, part), system, wanted):
        yield replace(census, attractors=tuple(map(namer, census.attractors)))


def _surveyed(
    search: Callable[[System, Wanted], Iterable[Census]], system: System, wanted: Wanted
) -> Iterator[Census]:
    """What a start fixes for good is left out, so one that sets only inputs costs nothing."""
    known, rest = system.confined(wanted.start) if wanted.start else ({}, system)
    if not known or not rest:
        yield from search(system, wanted)
        return

    def whole(part: Pattern) -> Pattern:
        states = {**known, **part}
        return {node: states[node] for node in system.nodes if node in states}

    def placed(each: Attractor) -> Attractor:
        steady = None if each.known_steady is None else whole(each.known_steady)
        return replace(each, states=tuple(map(whole, each.states)), known_steady=steady)

    start = {node: state for node, state in wanted.start.items() if node not in known}
    for census in search(rest, replace(wanted, start=start)):
        yield replace(census, attractors=tuple(map(placed, census.attractors)))
