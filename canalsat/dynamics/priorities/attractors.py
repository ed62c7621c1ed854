"""The attractors under priority classes: all that a start can reach, and those that runs are in."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.fixed_points import fixed_points
from canalsat.dynamics.core.results import Attractor, Census, Ending, Wanted
from canalsat.dynamics.core.system import System
from canalsat.dynamics.priorities.exploring import Exploration
from canalsat.dynamics.priorities.graph import PriorityGraph
from canalsat.dynamics.priorities.moves import ClassList, RankedMoves, leaves_no_choice
from canalsat.engines import progress
from canalsat.engines.columns import bits_of, columns
from canalsat.engines.lanes import Rows, differing
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern


def _point(state: Pattern) -> Attractor:
    return Attractor.around(state, 1, state)


def _census(classes: ClassList, sizes: Counter[int], listed: Sequence[Attractor]) -> Census:
    cyclic = leaves_no_choice(classes)
    counts = sorted((+sizes).items())
    return Census(
        periods={size: number for size, number in counts if cyclic or size == 1},
        aperiodic={size: number for size, number in counts if not cyclic and size > 1},
        attractors=tuple(listed),
    )


def survey(classes: ClassList, system: System, wanted: Wanted) -> Iterator[Census]:
    """What random runs find, if the graph is large. Then all attractors, and then their basins."""
    if wanted.fixed_points and not wanted.start and not wanted.basins:
        for found in fixed_points(system, wanted.limit):
            yield replace(found, attractors=tuple(_point(a.states[0]) for a in found.attractors))
        return
    moves, found = RankedMoves(classes, system), Census()
    explore = Exploration if wanted.basins else Exploration.of_attractors
    ahead = explore(moves, wanted.start, wanted.seed)
    if not ahead.small:
        yield (found := _sampled(ahead, wanted))
    kept = max(wanted.limit, tuning.ATTRACTORS_LISTED_FOR_BASINS * wanted.basins)
    for later in _search(ahead.graph, kept, wanted.fixed_points):
        if later.count >= found.count:
            found = later
            yield replace(found, attractors=found.attractors[: wanted.limit])
    listed = list(found.attractors[: None if found.count <= kept else wanted.limit])
    for place, each in enumerate(listed if wanted.basins and wanted.limit else ()):
        progress.report("Counting basins", place, len(listed))
        certain, possible = ahead.graph.basins(ahead.graph.just(each.states[0]))
        listed[place] = replace(each, basin=certain, known_possible=possible)
        ranked = sorted(listed, key=lambda attractor: -(attractor.basin or 0))[: wanted.limit]
        yield replace(found, attractors=tuple(ranked), largest=place + 1 == found.count)


def _sampled(ahead: Exploration, wanted: Wanted) -> Census:
    resting = (state for _, state in ahead.runs.ends() if not ahead.moves.successors(state))
    found = {tuple(state.values()): _point(state) for state in resting}
    for graph in filter(None, (probe.small for _, probe in ahead.probes)):
        for states in islice(graph.attractors(), 1):
            if graph.count(states) == 1 or not wanted.fixed_points:
                least = min(tuple(state.values()) for state in graph.members(states))
                found[least] = graph.described(states)
    sizes = Counter(each.size or 0 for each in found.values())
    return _census(ahead.moves.classes, sizes, list(found.values())[: wanted.limit])


def _search(graph: PriorityGraph, limit: int, only_fixed: bool) -> Iterator[Census]:
    points, classes = graph.fixed_points(), graph.moves.classes
    sizes = Counter({1: graph.count(points)})
    listed = list(map(_point, islice(graph.members(points), limit)))
    yield _census(classes, sizes, listed)
    for number, states in enumerate(() if only_fixed else graph.oscillating(), 1):
        sizes[graph.count(states)] += 1
        listed += [graph.described(states)] if len(listed) < limit else []
        # To send the whole list after each find would take quadratic time.
        if number < 32 or number.bit_count() <= 2:
            yield _census(classes, sizes, listed)
    yield replace(_census(classes, sizes, listed), complete=True)


def attractor_from(classes: ClassList, system: System, state: Pattern) -> Expression:
    graph = Exploration(RankedMoves(classes, system), state).graph
    first, *others = islice(graph.attractors(), 2)
    if others:
        raise InputError(
            "--to: under these priority classes, the state after attractor: can end in more than "
            "one attractor. Give a state of the one that you mean; `attractors --json` under the "
            "same update lists one for each."
        )
    return graph.expression(first)


def endings(classes: ClassList, system: System, rows: Rows, count: int, _: int) -> Iterator[Ending]:
    """The attractors that runs are in. A trap space says too little, since nodes can starve."""
    moves, lanes, ones = RankedMoves(classes, system), system.lanes, (1 << count) - 1
    moving = differing(rows, lanes.step(rows, ones))
    for column, runs in Counter(columns(rows, count, ones ^ moving)).items():
        yield Ending(point := bits_of(column, lanes.nodes), point, runs)
    while moving:
        progress.report("Finding where the runs have ended", count - moving.bit_count(), count)
        graph = Exploration(moves, lanes.state(rows, moving.bit_length() - 1)).graph
        for states in graph.oscillating():
            if inside := moving & graph.lanes_in(states, rows, count):
                yield Ending(graph.steady(states), next(graph.members(states)), inside.bit_count())
        moving &= ~graph.lanes_in(graph.everything, rows, count)
