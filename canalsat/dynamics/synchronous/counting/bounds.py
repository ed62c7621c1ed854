"""What can be said of a basin while its exact count is still running, or has failed.

The union of proved minimal configurations is a lower bound. The same search gives states that
provably end elsewhere, and so an upper bound. It is aimed once at everything outside the target,
and once at just the attractors that random states reach, since either can be the far better one.

The reasons for a few random trajectories give weak bounds, but at once.

Cutting rarely visited nodes out of the pull-back's BDD gave weaker bounds in the same time.
"""

import random
from collections.abc import Iterator

from canalsat.dynamics.estimates import Evidence
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.covering import converging_cubes
from canalsat.dynamics.synchronous.reasons import Reasons
from canalsat.dynamics.synchronous.recurrence import states_of
from canalsat.engines.bdd import Manager, automata, count_states
from canalsat.network.expression import Builder, Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator, State, Trajectory, upstream

_LARGEST_UNION_NODES = 50_000
_SAMPLES = 2_000
_SAMPLES_FOR_ATTRACTORS = 20
_SAMPLES_EXPLAINED = 8


def lower_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    target = states_of(query.network.updates, query.goal)
    for covered, whole in _unions(query, target, query.within, seed):
        yield Evidence(covered, query.space - covered if whole else 0)


def upper_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    for covered, _ in _unions(query, _Sampler(query, seed).elsewhere(), None, seed):
        yield Evidence(failing=covered)


def rival_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    for covered, _ in _unions(query, _Sampler(query, seed).rivals(), None, seed):
        yield Evidence(failing=covered)


def explained_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    sampler = _Sampler(query, seed)
    reasons = Reasons(automata(sampler.updates), sampler.simulator)
    converging, failing = _Union(query), _Union(query)
    for _ in range(_SAMPLES):
        trajectory = sampler.draw()
        steps = trajectory.settles(sampler.inside)
        if steps is None and failing.cubes < _SAMPLES_EXPLAINED:
            yield Evidence(failing=failing.add(reasons.of(trajectory)))
        # A reason fixes where its completions end, but not how soon.
        elif steps is not None and query.within is None and not converging.cubes:
            yield Evidence(converging.add(reasons.of(trajectory)))
        if converging.cubes and failing.cubes == _SAMPLES_EXPLAINED:
            return


BOUNDING_JOBS = (lower_bounds, upper_bounds, rival_bounds, explained_bounds)


def _unions(
    query: Query, target: Expression, within: int | None, seed: int
) -> Iterator[tuple[int, bool]]:
    """The states covered by more and more MCs, and whether that is the whole basin."""
    union, covered, has_mc = _Union(query), 0, False
    for cube, minimal in converging_cubes(query.network.updates, target, query.start, within, seed):
        # The first MC can take long, and until then any bound is better than none.
        if minimal or not has_mc:
            yield (covered := union.add(cube)), False
        has_mc |= minimal
        if union.full:
            return
    yield covered, True


class _Union:
    """Completions of a query's start, collected by the cube."""

    def __init__(self, query: Query) -> None:
        self.cubes = 0
        self._query, self._manager = query, Manager()
        self._states = self._manager.false

    @property
    def full(self) -> bool:
        return len(self._states) > _LARGEST_UNION_NODES

    def add(self, cube: Pattern) -> int:
        """Take in a pattern that agrees with the start, and count all completions so far."""
        start = self._query.start
        self.cubes += 1
        self._states |= self._manager.cube({n: s for n, s in cube.items() if n not in start})
        return count_states(self._manager, self._states, self._query.network, start)


class _Sampler:
    def __init__(self, query: Query, seed: int) -> None:
        self._target = states_of(query.network.updates, query.goal)
        self.updates = upstream(query.network.updates, self._target.inputs)
        self.simulator = simulator = Simulator(self.updates)
        self.inside = simulator.predicate(self._target)
        self._given = simulator.pack(query.start)
        self._unknown = simulator.mask(node for node in simulator.nodes if node not in query.start)
        self._random = random.Random(seed)

    def draw(self) -> Trajectory:
        """The trajectory of a random completion of the start."""
        bits = self._random.getrandbits(len(self.simulator.nodes))
        return self.simulator.run(bits & self._unknown | self._given)

    def elsewhere(self) -> Expression:
        """A target whose basin is disjoint from ours: the outside, and cycles that cross over."""
        builder = Builder()
        inside = builder.embed(self._target, map(builder.input, self._target.inputs))
        crossing = filter(self.inside, self._rival_states())
        states = (builder.cube(self.simulator.unpack(state)) for state in crossing)
        return builder.build(builder.any([inside ^ 1, *states]))

    def rivals(self) -> Expression:
        """Another such target: some attractors that are not inside ours."""
        return Expression.any_of(map(self.simulator.unpack, self._rival_states()))

    def _rival_states(self) -> list[State]:
        cycles = (self.draw().cycle for _ in range(_SAMPLES_FOR_ATTRACTORS))
        return sorted({s for cycle in cycles if not all(map(self.inside, cycle)) for s in cycle})
