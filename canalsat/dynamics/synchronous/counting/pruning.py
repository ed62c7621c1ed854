"""Bounds on a basin from a pull-back whose BDD is cut down to what random trajectories visit most.

What is cut becomes false, so the rest is a part of the basin. The same for the other states bounds
it from above. The losses of many cuts add up, so it pays where few nodes carry most trajectories.
"""

import heapq
import random
from collections.abc import Iterator
from functools import partial

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.counts import Evidence
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.synchronous.counting.frontier import Frontier, UnrolledGates
from canalsat.dynamics.synchronous.counting.separation import decisive_steps, separate
from canalsat.dynamics.synchronous.recurrence import target_states
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import choose


def pruned_bounds(question: Question) -> Iterator[Evidence]:
    """Ever closer, as more nodes are kept."""
    question = question.toward(target_states(question), question.within)
    if not (steps := decisive_steps(question, tuning.UNROLLED_STEPS)):
        return
    circuit = UnrolledGates(question, separate(question, steps))
    source = random.Random(question.seed)
    rows = circuit.sampled(
        tuning.PRUNING_SAMPLES, partial(source.getrandbits, tuning.PRUNING_SAMPLES)
    )
    visits = {name: rows[variable] for name, variable in circuit.variable.items()}
    for kept in tuning.PRUNED_NODES:
        for converging in (True, False):
            frontier = Frontier(circuit)
            frontier.states = frontier.states if converging else ~frontier.states
            for _ in frontier.pulled_back():
                if len(frontier.states) > tuning.SIMPLIFY_GROWTH * kept:
                    whole = frontier.manager.diagram(frontier.states)
                    frontier.states = frontier.manager.build(_pruned(whole, visits, kept))
            size = question.system.count(frontier.manager, frontier.states, question.start)
            yield Evidence(size) if converging else Evidence(failing=size)


def _pruned(diagram: Diagram, rows: dict[str, int], kept: int) -> Diagram:
    """With only the branches through which most samples pass on their way to true."""
    tests = [rows[name] for name in diagram.inputs]
    ones = (1 << tuning.PRUNING_SAMPLES) - 1
    passing, visits = {diagram.root: diagram.fold(tests, choose, 0, ones)}, dict[int, int]()
    for place in range(diagram.root, 1, -1):
        if lanes := passing.pop(place, 0):
            test, off, on = diagram.branches[place - 2]
            visits[place] = lanes.bit_count()
            passing[on] = passing.get(on, 0) | (taken := lanes & tests[test])
            passing[off] = passing.get(off, 0) | lanes ^ taken
    stays = {0, 1, *heapq.nlargest(kept, visits, key=visits.__getitem__)}
    branches = [
        branch if place in stays else (0, 0, 0) for place, branch in enumerate(diagram.branches, 2)
    ]
    return Diagram(diagram.inputs, tuple(branches), diagram.root)
