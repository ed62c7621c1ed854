"""`attractors`: every fixed point and cycle, with the proof that none is missing."""

import random
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Unpack

from canalsat.dynamics.fates import Attractor, name_of
from canalsat.dynamics.reduction import Rules, core, stages
from canalsat.dynamics.synchronous.basin_bdd import basin_size
from canalsat.dynamics.synchronous.cycles import count_cycles, list_cycles
from canalsat.dynamics.synchronous.enumeration import enumerate_landscape
from canalsat.engines.bdd import automata
from canalsat.engines.budget import run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import named_patterns
from canalsat.network.result import Analysis
from canalsat.network.simulator import Simulator

_LISTED_BEFORE_COUNTING = 300
_MAX_ROWS = 2**24
_BYTES_PER_ROW = 100
_SAMPLES = 200


@dataclass(frozen=True, kw_only=True)
class Landscape(Analysis):
    """The result of `attractors`.

    `periods` counts the attractors of each period, listed or not. Unless `complete`, it counts
    only those found so far.
    """

    command = "attractors"
    _headline = ("count", "complete", "periods")
    complete: bool
    periods: Mapping[int, int]
    attractors: tuple[Attractor, ...]
    basins_asked: bool

    @property
    def count(self) -> int:
        return sum(self.periods.values())

    @property
    def space(self) -> int:
        return 1 << len(self.network.free)


@dataclass(frozen=True)
class _Found:
    complete: bool = False
    periods: Mapping[int, int] = field(default_factory=dict)
    attractors: tuple[Attractor, ...] = ()


@analysis()
def attractors(
    model: ModelLike,
    *,
    basins: bool = False,
    limit: int = 100,
    **options: Unpack[DynamicOptions],
) -> Landscape:
    """Count every attractor and list up to `limit` of them, with `basins` their basins' sizes.

    >>> [a.basin for a in attractors("budding-yeast", basins=True).attractors]
    [1764, 151, 109, 9, 7, 7, 1]
    """
    if limit < 0:
        raise InputError(f"--limit: cannot list {limit} attractors. Give 0 or more.")
    setting = Setting.of(model, options)
    network = setting.network
    max_rows = min(_MAX_ROWS, setting.budget.memory // _BYTES_PER_ROW)
    job = partial(_survey, network, basins, limit, max_rows, setting.seed)
    found, stopped = run(job, setting.budget, _Found())
    return Landscape(
        network=network,
        complete=found.complete,
        periods=dict(sorted(found.periods.items())),
        attractors=tuple(sorted(found.attractors, key=_rank)),
        basins_asked=basins,
        stopped=stopped,
    )


def _rank(attractor: Attractor) -> tuple[object, ...]:
    first = tuple(attractor.states[0].values())
    return -(attractor.basin or 0), attractor.name is None, attractor.period, first


class _Lifter:
    """Turns a state of an attractor of the core into the attractor of the whole network."""

    def __init__(self, network: Network, settled: Pattern) -> None:
        self._simulator = Simulator(network.updates)
        self._settled = settled
        self._patterns = named_patterns(network)

    def __call__(self, state: Pattern, basin: int | None = None) -> Attractor:
        cycle = self._simulator.run(self._simulator.pack({**self._settled, **state})).cycle
        first = cycle.index(min(cycle))
        states = tuple(map(self._simulator.unpack, cycle[first:] + cycle[:first]))
        return Attractor(states, name_of(states, self._patterns), basin)


def _survey(
    network: Network, basins: bool, limit: int, max_rows: int, seed: int
) -> Iterator[_Found]:
    rules = automata(network.updates)
    first, *later = stages(rules, {})
    last = later[-1] if later else first
    lift = _Lifter(network, last.known)
    # Basins are counted at step 0, where nothing has settled yet.
    small = core(first if basins else last)
    if enumeration := enumerate_landscape(small, max_rows):
        scale = len(rules) - len(small)
        listed = enumeration.largest(limit)
        lifted = (lift(state, size << scale if basins else None) for state, size in listed)
        yield _Found(True, enumeration.count_by_period(), tuple(lifted))
        return
    found = _Found()
    for found in _search(core(last), lift, limit):
        yield found
    if basins:
        yield from _with_basins(network, found, seed)


def _search(rules: Rules, lift: _Lifter, limit: int) -> Iterator[_Found]:
    periods: Counter[int] = Counter()
    listed: list[Attractor] = []
    for count, cycle in enumerate(list_cycles(rules), 1):
        periods[len(cycle)] += 1
        if count <= limit:
            listed.append(lift(cycle[0]))
        # Sending every result so far each time would take quadratic time.
        if count < 32 or count % (count // 8) == 0:
            yield _Found(False, periods, tuple(listed))
        if count > max(limit, _LISTED_BEFORE_COUNTING):
            yield _Found(False, periods, tuple(listed))
            for period, total in count_cycles(rules):
                periods[period] = total
                yield _Found(False, periods, tuple(listed))
            break
    yield _Found(True, periods, tuple(listed))


def _with_basins(network: Network, found: _Found, seed: int) -> Iterator[_Found]:
    """Count the basins, small ones first. If all are listed, the largest is what remains."""
    listed = _by_sampled_basin(network, found.attractors, seed)
    remaining = 1 << len(network.free)
    for index, attractor in enumerate(listed):
        if index + 1 == sum(found.periods.values()):
            size = remaining
        else:
            size = basin_size(network.updates, Expression.any_of(attractor.states))
        remaining -= size
        listed[index] = replace(attractor, basin=size)
        yield replace(found, attractors=tuple(listed))


def _by_sampled_basin(
    network: Network, listed: tuple[Attractor, ...], seed: int
) -> list[Attractor]:
    simulator, source = Simulator(network.updates), random.Random(seed)
    starts = (source.getrandbits(len(network.free)) for _ in range(_SAMPLES))
    hits = Counter(min(simulator.run(start).cycle) for start in starts)
    return sorted(listed, key=lambda attractor: hits[simulator.pack(attractor.states[0])])
