"""What can be said of a basin while its exact count is still running, or has failed.

The union of proved minimal configurations is a lower bound. The same search, aimed at everything
outside the target, gives states that provably end elsewhere, and so an upper bound. Random states
give an estimate, which is kept apart from both.

Cutting rarely visited nodes out of the pull-back's BDD gave weaker bounds in the same time.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from canalsat.engines.bdd import Manager
from canalsat.macro.query import Query
from canalsat.macro.search import covering_mcs
from canalsat.macro.statistics import wilson_interval
from canalsat.network.expression import Builder, Expression
from canalsat.network.simulator import Simulator, Trajectory, upstream

_LARGEST_UNION_NODES = 50_000
_SAMPLES, _SAMPLES_AT_ONCE = 10_000, 100
_SAMPLES_FOR_ATTRACTORS = 20


@dataclass(frozen=True)
class Estimate:
    """Of `samples` uniformly random states, `hits` converged. This proves nothing."""

    hits: int
    samples: int

    @property
    def share(self) -> float:
        return self.hits / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Wilson interval of the share."""
        return wilson_interval(self.share, self.samples)


@dataclass(frozen=True)
class Evidence:
    """So many states are proved to converge, and so many proved not to."""

    converging: int = 0
    failing: int = 0
    estimate: Estimate | None = None

    def __or__(self, later: "Evidence") -> "Evidence":
        converging, failing = self.converging, self.failing
        estimate = later.estimate or self.estimate
        return Evidence(max(converging, later.converging), max(failing, later.failing), estimate)


def lower_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    target = query.target.condition(query.network)
    for covered, whole in _unions(query, target, query.within, seed):
        yield Evidence(covered, query.space - covered if whole else 0)


def upper_bounds(query: Query, seed: int) -> Iterator[Evidence]:
    for covered, _ in _unions(query, _Sampler(query, seed).elsewhere(), None, seed):
        yield Evidence(failing=covered)


def estimates(query: Query, seed: int) -> Iterator[Evidence]:
    sampler, hits = _Sampler(query, seed), 0
    for samples in range(1, _SAMPLES + 1):
        steps = sampler.draw().settles(sampler.inside)
        hits += steps is not None and (query.within is None or steps <= query.within)
        if samples % _SAMPLES_AT_ONCE == 0:
            yield Evidence(estimate=Estimate(hits, samples))


def _unions(
    query: Query, target: Expression, within: int | None, seed: int
) -> Iterator[tuple[int, bool]]:
    """The states covered by more and more MCs, and whether that is the whole basin."""
    manager = Manager()
    union, covered = manager.false, 0
    for configuration in covering_mcs(query.network.updates, target, query.start, within, seed):
        union |= manager.cube(configuration)
        covered = manager.count(union, len(query.network.free) - len(query.start))
        yield covered, False
        if len(union) > _LARGEST_UNION_NODES:
            return
    yield covered, True


class _Sampler:
    def __init__(self, query: Query, seed: int) -> None:
        self._target = query.target.condition(query.network)
        self._simulator = simulator = Simulator(
            upstream(query.network.updates, self._target.inputs)
        )
        self.inside = simulator.predicate(self._target)
        self._given = simulator.pack(query.start)
        self._unknown = simulator.mask(node for node in simulator.nodes if node not in query.start)
        self._random = random.Random(seed)

    def draw(self) -> Trajectory:
        """The trajectory of a random completion of the start."""
        bits = self._random.getrandbits(len(self._simulator.nodes))
        return self._simulator.run(bits & self._unknown | self._given)

    def elsewhere(self) -> Expression:
        """A target whose basin is disjoint from ours: the outside, and cycles that cross over."""
        crossing = {
            state
            for _ in range(_SAMPLES_FOR_ATTRACTORS)
            if not all(map(self.inside, cycle := self.draw().cycle))
            for state in filter(self.inside, cycle)
        }
        builder = Builder()
        inside = builder.embed(self._target, map(builder.input, self._target.inputs))
        states = (builder.cube(self._simulator.unpack(state)) for state in sorted(crossing))
        return builder.build(builder.any([inside ^ 1, *states]))
