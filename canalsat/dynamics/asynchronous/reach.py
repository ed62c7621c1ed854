"""Whether a journey can be made under asynchronous update, and by how many states.

A trap space that rules out a target says no, and a random walk says yes. After those, three ways
take turns on the nodes that bear on the question: SAT for a path, saturation forwards for a proof,
and saturation backwards, which decides either way.
"""

import random
import time
from collections.abc import Iterator
from itertools import islice

from canalsat.dynamics.asynchronous.graph import Graph
from canalsat.dynamics.asynchronous.journey_sets import JourneySets, Pausing
from canalsat.dynamics.asynchronous.sweeps import RandomSweeps, by_sat, shortened
from canalsat.dynamics.asynchronous.walks import after
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.journey import Journey, JourneyOutcome, Passage, Prospects
from canalsat.dynamics.core.trap_spaces import enclosing_lanes, span
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd
from canalsat.engines.effort import checkpoint
from canalsat.engines.lanes import lanes_on
from canalsat.network.errors import InternalError

_LANES, _WALKS_COMPARED, _NEWS_SECONDS = 2048, 4, 0.5
_ONES = (1 << _LANES) - 1


def outcome(journey: Journey) -> JourneyOutcome:
    if barrier := journey.trapped():
        return barrier
    return journey.widened(_by_walks(journey.reduced) or searched(journey.reduced))


def _walks(journey: Journey) -> RandomSweeps:
    source, system, start = random.Random(journey.seed), journey.system, journey.start
    rows = [_ONES * start[n] if n in start else source.getrandbits(_LANES) for n in system.nodes]
    return RandomSweeps(journey, system.proper_rows(rows), _ONES, source)


def _by_walks(journey: Journey) -> Passage | None:
    walks = _walks(journey)
    for _ in walks.sweeps(tuning.RANDOM_SWEEPS):
        if walks.arrived:
            break
    lanes = islice(lanes_on(walks.arrived), _WALKS_COMPARED)
    passages = (shortened(journey, *walks.walk(lane)) for lane in lanes)
    return min(passages, key=lambda passage: len(passage.path), default=None)


def searched(journey: Journey) -> JourneyOutcome:
    """The way that has had the least time goes on, until one of them decides."""
    progress.report(f"Searching the orders of updates of {len(journey.system):,} nodes")
    lead = tuning.SAT_LEAD_SECONDS_PER_NODE * len(journey.system)
    spent = {by_sat(journey): -lead, _forwards(journey): 0.0, _backwards(journey): 0.0}
    while spent:
        checkpoint()
        way, began = min(spent, key=spent.__getitem__), time.process_time()
        try:
            next(way)
            spent[way] += time.process_time() - began
        except StopIteration as end:
            found: JourneyOutcome | None = end.value
            if found is not None:
                return found
            del spent[way]
    raise InternalError("a search ended without an answer")


def _forwards(journey: Journey) -> Pausing[JourneyOutcome | None]:
    """All that the start can reach. If that makes the journey, another way is to find the path."""
    sets, closed = JourneySets(journey), list[Bdd]()
    states = sets.origin
    for target in sets.targets:
        graph = Graph(sets.manager, sets.moves.rules, ~target & ~sets.avoid)
        for _, states in graph.forward(states):  # noqa: B020
            if len(closed) == len(sets.targets) - 1 and not states <= ~target:
                return None
            yield
        closed.append(states)
        states &= target
    return sets.barrier(closed) if states == sets.manager.false else None


def _backwards(journey: Journey) -> Pausing[JourneyOutcome | None]:
    sets = JourneySets(journey)
    for _ in sets.search():
        if not sets.can[0] <= ~sets.origin:
            break
        yield
    else:
        return sets.barrier([~states for states in sets.can[:-1]])
    first, path, origin = dict[str, int](), [], sets.origin
    for target, onward in zip(sets.targets, sets.can[1:], strict=True):
        state, leg = sets.moves.route(origin, target & onward, ~sets.avoid)
        first, origin = first or state, sets.manager.cube(after(state, leg))
        path += leg
    return shortened(journey, first, path)


def prospects(journey: Journey) -> Iterator[Prospects]:
    """First how many can, then how many are sure to."""
    reduced = journey.reduced
    if _can_miss(reduced):
        yield Prospects(always=False)
    sets, due = JourneySets(reduced), time.monotonic() + _NEWS_SECONDS

    def count(states: Bdd) -> int:
        completions = sets.manager.restrict(states, reduced.start)
        return journey.system.count(sets.manager, completions, journey.start)

    for _ in sets.search():
        if time.monotonic() > due:
            yield Prospects(can_at_least=count(sets.can[0]))
            due = time.monotonic() + _NEWS_SECONDS
    yield Prospects(can=count(sets.can[0]))
    yield Prospects(sure=count(sets.sure()))


def _can_miss(journey: Journey) -> bool:
    """Whether a walk meets an avoided state too soon, or a trap space outside the last target."""
    walks = _walks(journey)
    for _ in walks.sweeps(tuning.RANDOM_SWEEPS):
        if walks.strayed:
            return True
    spans = enclosing_lanes(journey.system, walks.rows, dict.fromkeys(walks.rows, _ONES), _ONES)
    return bool(walks.strayed or _ONES & ~span(journey.tests[-2], spans, 0, _ONES)[1])
