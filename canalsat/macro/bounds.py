"""What can be said of a basin while its exact count is still running, or has failed.

The union of proved minimal configurations is a lower bound. The same search, aimed at everything
outside the target, gives states that provably end elsewhere, and so an upper bound. Random states
give an estimate, which is kept apart from both.

Cutting rarely visited nodes out of the pull-back's BDD gave weaker bounds in the same time.
"""

import random
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from canalsat.engines import progress
from canalsat.engines.bdd import Manager
from canalsat.macro.query import Query
from canalsat.macro.search import covering_mcs
from canalsat.macro.statistics import wilson_interval
from canalsat.network.expression import Builder, Expression
from canalsat.network.simulator import Simulator, upstream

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


def gather_evidence(query: Query, seed: int) -> Iterator[Evidence]:
    """Ever better bounds and estimates, giving each of the three the same time."""
    target = query.target.condition(query.network)
    updates = upstream(query.network.updates, target.inputs)
    sampler = _Sampler(query, updates, target, seed)
    sources = (_lower(query, target, seed), _upper(query, sampler, seed), sampler.estimates())
    spent = dict.fromkeys(sources, 0.0)
    while spent:
        source = min(spent, key=spent.__getitem__)
        started = time.process_time()
        with progress.listening(None):
            evidence = next(source, None)
        spent[source] += time.process_time() - started
        if evidence is None:
            del spent[source]
        else:
            yield evidence


def _lower(query: Query, target: Expression, seed: int) -> Iterator[Evidence]:
    for covered, whole in _unions(query, target, query.within, seed):
        yield Evidence(covered, query.space - covered if whole else 0)


def _upper(query: Query, sampler: "_Sampler", seed: int) -> Iterator[Evidence]:
    for covered, _ in _unions(query, sampler.elsewhere(), None, seed):
        yield Evidence(failing=covered)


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
    def __init__(
        self, query: Query, updates: Mapping[str, Expression], target: Expression, seed: int
    ) -> None:
        self._within, self._target = query.within, target
        self._simulator = Simulator(updates)
        self._inside = self._simulator.predicate(target)
        self._given = self._simulator.pack(query.start)
        self._unknown = self._simulator.mask(node for node in updates if node not in query.start)
        self._random = random.Random(seed)

    def _draw(self) -> int:
        return self._random.getrandbits(len(self._simulator.nodes)) & self._unknown | self._given

    def estimates(self) -> Iterator[Evidence]:
        hits = 0
        for samples in range(1, _SAMPLES + 1):
            steps = self._simulator.run(self._draw()).settles(self._inside)
            hits += steps is not None and (self._within is None or steps <= self._within)
            if samples % _SAMPLES_AT_ONCE == 0:
                yield Evidence(estimate=Estimate(hits, samples))

    def elsewhere(self) -> Expression:
        """A target whose basin is disjoint from ours: the outside, and cycles that cross over."""
        crossing = {
            state
            for _ in range(_SAMPLES_FOR_ATTRACTORS)
            if not all(map(self._inside, cycle := self._simulator.run(self._draw()).cycle))
            for state in filter(self._inside, cycle)
        }
        builder = Builder()
        inside = builder.embed(self._target, map(builder.input, self._target.inputs))
        states = (builder.cube(self._simulator.unpack(state)) for state in sorted(crossing))
        return builder.build(builder.any([inside ^ 1, *states]))
