"""Asynchronous update, as the analyses see it."""

import random
from collections.abc import Iterator, Sequence
from functools import partial

from canalsat.dynamics.asynchronous.attractors import attractor_states, destinations
from canalsat.dynamics.asynchronous.basins import basin_bdd, basin_counts, trap_counts
from canalsat.dynamics.asynchronous.census import Namer, census
from canalsat.dynamics.asynchronous.convergence import Escapes
from canalsat.dynamics.asynchronous.holding import AsynchronousTester
from canalsat.dynamics.asynchronous.routes import settle
from canalsat.dynamics.asynchronous.walks import Walker, after, replay
from canalsat.dynamics.census import Census, Wanted
from canalsat.dynamics.estimates import Evidence
from canalsat.dynamics.fates import Fate
from canalsat.dynamics.obstacles import Trial
from canalsat.dynamics.query import Query
from canalsat.dynamics.update import Fields, Update
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automata
from canalsat.engines.budget import After, Budget, Job
from canalsat.network.errors import InputError, InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import upstream

_HEAD_START_SECONDS = 2.0
_LEAST_WALKS = 2
_MEASURED_NODES = 24
"""A counterexample's attractor is measured if no more nodes than these can move in it."""


class PathFinder:
    """A `Decider` whose every escape comes with a path."""

    def __init__(self, query: Query) -> None:
        self._network = network = query.network
        self._goal, self._rules = query.goal, automata(network.updates)
        rules = upstream(self._rules, (*query.goal.inputs, *network.valid.inputs))
        self.nodes = tuple(rules)
        self._escapes = Escapes(rules, query.goal, network.valid)
        self._path: list[str] = []

    def escape(self, pattern: Pattern, within: int | None = None, tries: int = 0) -> Pattern | None:
        if (found := self._escapes.find(pattern, max(tries, _LEAST_WALKS))) is None:
            return None
        state, self._path = found
        return state

    def confirm(self, counterexample: Pattern) -> None:
        replay(self._network.updates, counterexample, self._path)

    def fate(self, counterexample: Pattern) -> Fate:
        progress.report("Following the counterexample into an attractor")
        rest, region = settle(self._rules, after(counterexample, self._path))
        walker = Walker(self._rules)
        visited = [walker.pack(counterexample)]
        for node in self._path + rest:
            visited.append(visited[-1] ^ walker.mask([node]))
        path = walker.path(visited)
        if replay(self._network.updates, counterexample, path) != region.state:
            raise InternalError("a counterexample's path does not end in its attractor")
        known = region.measure() if len(region.rules) <= _MEASURED_NODES else region.sketch()
        if known.size and region.meets(self._goal):
            raise InternalError("a counterexample's path ends inside the target")
        return Fate(len(path), Namer(self._network)(known), tuple(path))

    def details(self, converges: bool) -> Iterator[Fields]:
        return iter(())


class Asynchronous:
    """One node changes at a time, and any that disagrees with its rule may be the one."""

    has_trajectories = False

    def attractor(self, network: Network, state: Pattern) -> Expression:
        first, *others = destinations(network.updates, state)
        if others:
            raise InputError(
                "--to: under asynchronous update, the state after attractor: can end in more than "
                "one attractor. Give a state of the one that you mean; `attractors --update "
                "asynchronous --json` lists one for each."
            )
        return attractor_states(network.updates, first.state)

    def decider(self, query: Query, seed: int = 0, known: Pattern | None = None) -> PathFinder:
        return PathFinder(query)

    def tester(self, trial: Trial, holdable: Sequence[str]) -> AsynchronousTester:
        return AsynchronousTester(trial)

    def basin(self, query: Query, possible: bool = False) -> tuple[Manager, Bdd]:
        network = query.network
        return basin_bdd(network.updates, query.goal, query.start, possible, network.valid)

    def counting(
        self, query: Query, possible: bool, budget: Budget, seed: int
    ) -> Sequence[Job[Evidence] | After[Evidence]]:
        delay = min(_HEAD_START_SECONDS, budget.seconds_left / 3)
        return [partial(_counts, query, possible), After(delay, partial(_bounds, query))]

    def covering(self, query: Query, seed: int) -> Iterator[Pattern]:
        """Each is a state that is not covered yet, less every node that the basin can spare."""
        manager, basin = self.basin(query)
        valid = manager.build(query.network.valid.restrict(query.start))
        allowed, left, shuffler = basin | ~valid, basin, random.Random(seed)
        while left != manager.false:
            cube = manager.pick(left)
            for node in shuffler.sample(list(cube), len(cube)):
                state = cube.pop(node)
                if not manager.cube(cube) <= allowed:
                    cube[node] = state
            left &= ~manager.cube(cube)
            yield query.network.coding.proper(cube)

    def survey(self, network: Network, wanted: Wanted) -> Iterator[Census]:
        return census(network, wanted)


UPDATE: Update[Query] = Asynchronous()


def _counts(query: Query, possible: bool) -> Iterator[Evidence]:
    network = query.network
    for counts in basin_counts(network.updates, query.goal, query.start, possible, network.valid):
        yield Evidence(*counts)


def _bounds(query: Query) -> Iterator[Evidence]:
    for counts in trap_counts(query.network.updates, query.goal, query.start, query.network.valid):
        yield Evidence(*counts)
