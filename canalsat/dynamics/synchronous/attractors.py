"""Every cycle of a network, and the largest basins among them."""

import heapq
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.fixed_points import fixed_points
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.listing import list_then_count
from canalsat.dynamics.core.reduction import feedback_core, stages
from canalsat.dynamics.core.results import Attractor, Census, Fate, Wanted
from canalsat.dynamics.core.system import System
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.counting.variants import VariantCounter
from canalsat.dynamics.synchronous.cycles import count_cycles, list_cycles
from canalsat.dynamics.synchronous.from_start import count_cycles_from, followed, list_fixed_points
from canalsat.engines import progress
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_BYTES_PER_ROW = 100
_SAMPLES = 500
_LONGEST_REPLAY = 100_000


def fate_of(system: System, state: Pattern) -> Fate | None:
    """Replay a full state on the plain simulator; None if it has not repeated after very long."""
    run = system.simulator.run(system.simulator.pack(state), _LONGEST_REPLAY)
    cycle = tuple(map(system.simulator.unpack, run.cycle))
    return Fate(len(run.transient), Attractor(cycle)) if cycle else None


def cycle_from(system: System, state: Pattern) -> Expression:
    return Expression.any_of(_cycle(system, state, from_least=False).states)


def _cycle(system: System, state: Pattern, from_least: bool = True) -> Attractor:
    """The attractor that a state runs into. Nodes that it leaves out start off."""
    cycle = system.simulator.run(system.simulator.pack(state)).cycle
    first = cycle.index(min(cycle)) * from_least
    return Attractor(tuple(map(system.simulator.unpack, cycle[first:] + cycle[:first])))


def survey(system: System, wanted: Wanted) -> Iterator[Census]:
    if wanted.start:
        yield from _survey_from_start(system, wanted)
        return
    # NumPy takes longer to load than most questions about convergence take to answer.
    from canalsat.dynamics.synchronous.enumeration import enumerate_landscape

    last = stages(system, {})[-1]
    # Basins are counted at step 0, where nothing has settled yet.
    small = feedback_core(system if wanted.basins else last.unsettled)
    rows = min(tuning.ENUMERATED_ROWS, wanted.memory // _BYTES_PER_ROW)
    # The table would count codes that are no levels.
    fits = not wanted.fixed_points and not (wanted.basins and system.valid.inputs)
    if fits and rows and (table := enumerate_landscape(small.rules, rows, wanted.limit)):
        periods, largest = table
        listed = tuple(
            replace(
                _cycle(system, {**last.known, **state}),
                basin=size << len(system) - len(small) if wanted.basins else None,
            )
            for state, size in largest
        )
        yield Census(complete=True, periods=periods, attractors=listed, largest=wanted.basins)
        return
    small = feedback_core(last.unsettled)
    search = partial(_search, system, last.known, list_cycles(small), count_cycles(small))
    yield from _with_basins(
        system, wanted, partial(fixed_points, system) if wanted.fixed_points else search
    )


def _survey_from_start(system: System, wanted: Wanted) -> Iterator[Census]:
    start, only_fixed = wanted.start, wanted.fixed_points
    if runs := followed(system, start):
        runs = [run for run in runs if len(run[0]) == 1 or not only_fixed]
        listed = tuple(
            replace(_cycle(system, cycle[0]), basin=len(completions) if wanted.basins else None)
            for cycle, completions in heapq.nlargest(wanted.limit, runs, lambda run: len(run[1]))
        )
        periods = Counter(len(cycle) for cycle, _ in runs)
        yield Census(complete=True, periods=periods, attractors=listed, largest=wanted.basins)
        return
    small = feedback_core(system)
    cycles = list_fixed_points(small, start) if only_fixed else list_cycles(small, start=start)
    counts = (each for each in count_cycles_from(small, start) if each[0] == 1 or not only_fixed)
    yield from _with_basins(system, wanted, partial(_search, system, {}, cycles, counts))


def _with_basins(
    system: System, wanted: Wanted, search: Callable[[int], Iterable[Census]]
) -> Iterator[Census]:
    counting = wanted.basins and wanted.limit > 0
    found, kept = Census(), max(wanted.limit, tuning.CYCLES_LISTED_FOR_BASINS * counting)
    for found in search(kept):
        yield replace(found, attractors=found.attractors[: wanted.limit])
    if counting and found.count:
        yield from _largest_basins(system, found, wanted)


def _search(
    system: System,
    known: Pattern,
    cycles: Iterable[list[Pattern]],
    counts: Iterable[tuple[int, int]],
    limit: int,
) -> Iterator[Census]:
    """`cycles` lists those of the nodes that are not `known`, and `counts` them by period."""
    periods, listed = Counter[int](), list[Attractor]()

    def first_states() -> Iterator[Pattern]:
        for cycle in cycles:
            periods[len(cycle)] += 1
            yield {**known, **cycle[0]}

    def totals() -> Iterator[int]:
        for period, count in counts:
            periods[period] = count
            yield periods.total()

    for complete, _, states in list_then_count(first_states(), limit, totals):
        listed += [_cycle(system, state) for state in states[len(listed) :]]
        yield Census(complete=complete, periods=periods, attractors=tuple(listed))


def _largest_basins(system: System, found: Census, wanted: Wanted) -> Iterator[Census]:
    """Count basins, the likeliest first, until too few states are left for a larger one.

    A basin lies within one setting of the inputs, so the last one there is found by subtraction.
    """
    inputs = system.inputs
    all_known = len(found.attractors) == found.count
    known = found.attractors if all_known else found.attractors[: wanted.limit]
    queue = _likeliest_first(system, known, wanted)
    if wanted.fixed_points:
        queue = [attractor for attractor in queue if attractor.period == 1]
    if not all_known:
        del queue[2 * wanted.limit :]
    elif len(queue) <= wanted.limit:
        queue.reverse()  # All are wanted, so the largest, often the hardest, may be what remains.
    environments: dict[tuple[int, ...], list[Attractor]] = {}
    for attractor in queue:
        environments.setdefault(tuple(attractor.states[0][n] for n in inputs), []).append(attractor)
    whole = system.size({**wanted.start, **dict.fromkeys(inputs, 0)})
    left = dict.fromkeys(environments, whole)
    elsewhere = 0 if len(environments) * whole == system.size(wanted.start) else whole
    counted, quickly = list[Attractor](), VariantCounter()
    for done, attractor in enumerate(queue):
        setting = tuple(attractor.states[0][node] for node in inputs)
        if len(counted) == wanted.limit and left[setting] <= (counted[-1].basin or 0):
            continue
        progress.report(f"counting basins: {done:,} of {len(queue):,}", done, len(queue))
        size = left[setting]
        if wanted.fixed_points or not all_known or attractor is not environments[setting][-1]:
            start = {**wanted.start, **dict(zip(inputs, setting, strict=True))}
            question = Question(system, Goal(Expression.any_of(attractor.states)), start)
            size = quickly(question) or system.count(*basin_bdd(question), start)
        left[setting] -= size
        counted.append(replace(attractor, basin=size))
        counted = heapq.nlargest(wanted.limit, counted, key=lambda a: a.basin or 0)
        yield replace(found, attractors=(*counted, *queue[done + 1 :])[: wanted.limit])
    largest = all_known or max(elsewhere, *left.values()) <= (counted[-1].basin or 0)
    yield replace(found, attractors=tuple(counted), largest=largest)


def _likeliest_first(system: System, known: Sequence[Attractor], wanted: Wanted) -> list[Attractor]:
    """The known attractors and those that random states reach, by how many do."""
    simulator, source = system.simulator, random.Random(wanted.seed)
    given, on = simulator.pack(dict.fromkeys(wanted.start, 1)), simulator.pack(wanted.start)
    starts = (source.getrandbits(len(system)) & ~given | on for _ in range(_SAMPLES))
    hits = Counter(min(simulator.run(start).cycle) for start in starts)
    by_state = {simulator.pack(attractor.states[0]): attractor for attractor in known}
    by_state |= {s: _cycle(system, simulator.unpack(s)) for s in hits if s not in by_state}
    return [by_state[state] for state in sorted(by_state, key=lambda state: -hits[state])]
