"""The states of each phenotype under synchronous update, as BDDs over all nodes, inputs too.

A marker has a basin for staying at each of its states, and oscillates from every other state.
A phenotype's basin is an intersection of those, so no attractor is ever listed.
"""

import random
from collections.abc import Iterator
from functools import reduce
from operator import or_

from canalsat.dynamics.core.causes import Causes
from canalsat.dynamics.core.chance import Chance
from canalsat.dynamics.core.results import Attractor, Markers, Partition, Profile
from canalsat.dynamics.core.system import System
from canalsat.dynamics.synchronous.counting.basin_bdd import RelatedBasins
from canalsat.dynamics.synchronous.counting.splitting import Splitter
from canalsat.dynamics.synchronous.from_start import Followed, followed
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automaton
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

_RUNS, _LONGEST_RUN = 40, 2000


def partitions(
    system: System, markers: Markers, start: Pattern | None = None, splitting: bool = False
) -> Iterator[Partition]:
    """The states sorted by what one marker ends as, then by two, and last by all."""
    manager, start = Manager(), start or {}
    if runs := followed(system, start):
        yield _of_runs(manager, runs, markers)
        return

    targets = [Expression.any_of([code]) for codes in markers.values() for code in codes]
    found: Iterator[Bdd] = map(RelatedBasins(manager, system, start), targets)
    if splitting:
        found = iter(
            Splitter(manager).basins(System(rules=system.rules), [*map(automaton, targets)], start)
        )
    parts: list[tuple[Profile, Bdd]] = [({}, manager.true)]
    for done, (marker, codes) in enumerate(markers.items()):
        progress.report(done=done, total=len(markers))
        basins = [next(found) for _ in codes]
        ends = [*enumerate(basins), (None, ~reduce(or_, basins))]
        parts = [
            ({**shown, marker: state}, both)
            for shown, states in parts
            for state, basin in ends
            if (both := states & basin) != manager.false
        ]
        certain = [system.valid_among(manager, states, start) for _, states in parts]
        yield Partition(manager, [shown for shown, _ in parts], certain)


def _of_runs(manager: Manager, runs: Followed, markers: Markers) -> Partition:
    basins: dict[tuple[int | None, ...], Bdd] = {}
    for cycle, completions in runs:
        steady = (Attractor(cycle).steady or {}).items()
        shown = tuple(
            next((level for level, code in enumerate(codes) if code.items() <= steady), None)
            for codes in markers.values()
        )
        cubes = map(manager.cube, completions)
        basins[shown] = reduce(or_, cubes, basins.get(shown, manager.false))
    profiles = [dict(zip(markers, shown, strict=True)) for shown in basins]
    return Partition(manager, profiles, list(basins.values()))


def decided_patterns(
    system: System, watched: list[str], seed: int, start: Pattern
) -> Iterator[tuple[Pattern, Pattern]]:
    """Parts of random states that settle their cycles, with what is steady on those."""
    part, chance = system.upstream((*watched, *system.valid.inputs)), Chance(1, random.Random(seed))
    simulator, causes = part.simulator, Causes(part)
    for _ in range(_RUNS):
        first = part.lanes.state(chance.states(system, start, part.nodes), 0)
        if (run := simulator.run(simulator.pack(first), _LONGEST_RUN)).cycle:
            cycle = Attractor(tuple(map(simulator.unpack, run.cycle)))
            yield causes.origin(run), cycle.steady or {}
