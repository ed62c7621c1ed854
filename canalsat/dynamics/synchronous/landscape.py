"""Every cycle of a network, and the largest basins among them."""

import heapq
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from canalsat.dynamics.census import Census, Wanted
from canalsat.dynamics.fates import Attractor, name_of, naming_patterns, unchanging
from canalsat.dynamics.fixed_points import fixed_points
from canalsat.dynamics.reduction import Rules, core, stages
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.cycles import count_cycles, list_cycles
from canalsat.engines import progress
from canalsat.engines.bdd import automata, count_states
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import Simulator

_LISTED_BEFORE_COUNTING = 300
_LISTED_FOR_BASINS = 1_000
"""Where there are more, only those that random states reach compete for the largest basins."""
_MAX_ROWS = 2**24
_BYTES_PER_ROW = 100
_SAMPLES = 500


class _Lifter:
    """Turns a state of an attractor of the core into the attractor of the whole network."""

    def __init__(self, network: Network, settled: Pattern) -> None:
        self._simulator = Simulator(network.updates)
        self._settled = settled
        self._patterns = naming_patterns(network)

    def __call__(self, state: Pattern, basin: int | None = None) -> Attractor:
        cycle = self._simulator.run(self._simulator.pack({**self._settled, **state})).cycle
        first = cycle.index(min(cycle))
        states = tuple(map(self._simulator.unpack, cycle[first:] + cycle[:first]))
        return Attractor(states, name_of(states, self._patterns), basin)


def survey(network: Network, wanted: Wanted) -> Iterator[Census]:
    # NumPy takes longer to load than most questions about convergence take to answer.
    from canalsat.dynamics.synchronous.enumeration import enumerate_landscape

    rules = automata(network.updates)
    first, *later = stages(rules, {})
    last = later[-1] if later else first
    lift = _Lifter(network, last.known)
    # Basins are counted at step 0, where nothing has settled yet.
    small = core(first if wanted.basins else last)
    rows = min(_MAX_ROWS, wanted.memory // _BYTES_PER_ROW)
    # The table would count codes that are no levels.
    fits = not wanted.fixed_points and not (wanted.basins and network.valid.inputs)
    if fits and (enumeration := enumerate_landscape(small, rows)):
        scale = len(rules) - len(small)
        listed = enumeration.largest(wanted.limit)
        lifted = (lift(state, size << scale if wanted.basins else None) for state, size in listed)
        yield Census(True, enumeration.count_by_period(), tuple(lifted), wanted.basins)
        return
    counting = wanted.basins and wanted.limit > 0
    found, kept = Census(), max(wanted.limit, _LISTED_FOR_BASINS * counting)
    search = fixed_points(network, kept) if wanted.fixed_points else _search(core(last), lift, kept)
    for found in search:
        yield replace(found, attractors=found.attractors[: wanted.limit])
    if counting and found.count:
        yield from _largest_basins(network, found, lift, wanted)


def _search(rules: Rules, lift: _Lifter, limit: int) -> Iterator[Census]:
    periods: Counter[int] = Counter()
    listed: list[Attractor] = []
    for count, cycle in enumerate(list_cycles(rules), 1):
        periods[len(cycle)] += 1
        if count <= limit:
            listed.append(lift(cycle[0]))
        # Sending every result so far each time would take quadratic time.
        if count < 32 or count % (count // 8) == 0:
            yield Census(False, periods, tuple(listed))
        if count > max(limit, _LISTED_BEFORE_COUNTING):
            yield Census(False, periods, tuple(listed))
            for period, total in count_cycles(rules):
                periods[period] = total
                yield Census(False, periods, tuple(listed))
            break
    yield Census(True, periods, tuple(listed))


def _largest_basins(
    network: Network, found: Census, lift: _Lifter, wanted: Wanted
) -> Iterator[Census]:
    """Count basins, the likeliest first, until too few states are left for a larger one.

    A basin lies within one setting of the inputs, and the last attractor there has what remains.
    """
    inputs = unchanging(network)
    all_known = len(found.attractors) == found.count
    known = found.attractors if all_known else found.attractors[: wanted.limit]
    queue = _likeliest_first(network, known, lift, wanted.seed)
    if wanted.fixed_points:
        queue = [attractor for attractor in queue if attractor.period == 1]
    if not all_known:
        del queue[2 * wanted.limit :]
    elif len(queue) <= wanted.limit:
        queue.reverse()  # All are wanted, so the largest, often the hardest, may be what remains.
    environments: dict[tuple[int, ...], list[Attractor]] = {}
    for attractor in queue:
        environments.setdefault(tuple(attractor.states[0][n] for n in inputs), []).append(attractor)
    whole = network.size(dict.fromkeys(inputs, 0))
    left = dict.fromkeys(environments, whole)
    elsewhere = 0 if len(environments) * whole == network.size() else whole
    counted: list[Attractor] = []
    for done, attractor in enumerate(queue):
        setting = tuple(attractor.states[0][node] for node in inputs)
        if len(counted) == wanted.limit and left[setting] <= (counted[-1].basin or 0):
            continue
        progress.report(f"counting basins: {done:,} of {len(queue):,}", done, len(queue))
        size = left[setting]
        if wanted.fixed_points or not all_known or attractor is not environments[setting][-1]:
            start = dict(zip(inputs, setting, strict=True))
            basin = basin_bdd(network.updates, Expression.any_of(attractor.states), start)
            size = count_states(*basin, network, start)
        left[setting] -= size
        counted.append(replace(attractor, basin=size))
        counted = heapq.nlargest(wanted.limit, counted, key=lambda a: a.basin or 0)
        yield replace(found, attractors=(*counted, *queue[done + 1 :])[: wanted.limit])
    largest = all_known or max(elsewhere, *left.values()) <= (counted[-1].basin or 0)
    yield replace(found, attractors=tuple(counted), largest=largest)


def _likeliest_first(
    network: Network, known: Sequence[Attractor], lift: _Lifter, seed: int
) -> list[Attractor]:
    """The known attractors and those that random states reach, by how many do."""
    simulator, source = Simulator(network.updates), random.Random(seed)
    starts = (source.getrandbits(len(network.free)) for _ in range(_SAMPLES))
    hits = Counter(min(simulator.run(start).cycle) for start in starts)
    by_state = {simulator.pack(attractor.states[0]): attractor for attractor in known}
    by_state |= {state: lift(simulator.unpack(state)) for state in hits if state not in by_state}
    return [by_state[state] for state in sorted(by_state, key=lambda state: -hits[state])]
