"""Whether holds keep a journey from being made, for the thousands of sets that a search tries.

A path that gets through rests on few node states: those that cause its moves and that put it in
the targets. It gets through under any other holds that leave those states alone.
"""

import random
from collections.abc import Sequence
from functools import partial

from canalsat.dynamics.asynchronous.reach import searched
from canalsat.dynamics.asynchronous.sweeps import RandomSweeps, shortened
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.causes import ALL_NODES, Causes, Trace
from canalsat.dynamics.core.journey import Journey, Passage, states_along
from canalsat.dynamics.core.obstacles import Failures, Obstacle, Tester
from canalsat.engines.effort import effort_limit
from canalsat.engines.lanes import folded, lanes_on
from canalsat.network.model import Pattern

# What the least effort allows. Each further one allows four times as much.
_LANES, _SECONDS = 4096, 1.0
_MOST_LANES, _FEWEST_COPIES, _MOST_COPIES = 65_536, 8, 1024


class BlockTester(Tester):
    """A `Tester` for which holds fail if some path still makes the journey.

    `obstacle` is about the state that was given last.
    """

    def __init__(self, journey: Journey, holdable: Sequence[str]) -> None:
        self._journey, self._system = journey, journey.system
        self._causes = Causes(journey.system, journey.tests)
        self._random = random.Random(journey.seed)
        self._last = Passage({}, ())

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        count, lanes = len(candidates), self._system.lanes
        copies = min(_LANES * 4**effort, _MOST_LANES) // count
        copies = max(_FEWEST_COPIES, min(copies, _MOST_COPIES))
        holds = lanes.holding(candidates, copies)
        rows = holds.apply(lanes.random(count * copies, self._random, self._journey.start))
        free = {lanes.nodes[row]: kept & ~on for row, (kept, on) in holds.masks.items()}
        ones, everyone = (1 << count * copies) - 1, (1 << count) - 1
        walks = RandomSweeps(
            self._journey, self._system.proper_rows(rows), ones, self._random, free
        )
        for _ in walks.sweeps(tuning.RANDOM_SWEEPS):
            if folded(walks.arrived, count) == everyone:
                break

        def witness(place: int) -> Pattern:
            lane = next(n for n in range(place, count * copies, count) if walks.arrived >> n & 1)
            self._last = shortened(self._journey.holding(candidates[place]), *walks.walk(lane))
            return self._last.state

        return {place: partial(witness, place) for place in lanes_on(folded(walks.arrived, count))}

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        held = self._journey.holding(holds)
        with effort_limit(_SECONDS * 4**effort):
            found = held.trapped() or searched(held.reduced)
        if not isinstance(found, Passage):
            return None
        self._last = Passage(held.completion(found.state), found.path)
        return self._last.state

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        nodes, causes = self._system.nodes, self._causes
        states = list(states_along(*self._last))
        facts = [(nodes.index(node), step) for step, (node,) in enumerate(self._last.path)]
        facts += enumerate(self._journey.arrivals(states), len(nodes))
        facts += [(len(causes.functions) - 1, step) for step in range(len(self._last.path))]
        packed, trace = [*map(self._system.simulator.pack, states)], Trace(causes)
        for number, step in facts:
            trace.explain(number, packed[step], ALL_NODES)
        return Obstacle.of((trace.off | trace.on) & causes.mask(holds), trace)
