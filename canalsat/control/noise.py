"""Where a network ends after one enput has been noisy: exactly on a Markov chain, or by trials.

The disrupted nodes are overwritten at every step, so a state of the chain leaves them out, and has
two successors: one with the enput intact and one with it broken. The chain does not depend on the
noise level, so it is built once for a whole sweep.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from math import prod
from operator import or_
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from canalsat.dynamics.core.trajectories import CycleFinder
from canalsat.engines import progress
from canalsat.engines.columns import columns, row_of
from canalsat.network.model import Pattern

Indices: TypeAlias = NDArray[np.intp]

_TRIALS_AT_ONCE = 2**14
_LEVELS_AT_ONCE = 32
_STEPS_BETWEEN_CHECKS = 64


@dataclass(frozen=True)
class Experiment:
    """From any completion of `start`, steps 0 to `steps` each put in `intact` or `broken`.

    `unknown` has, for each node that `start` leaves open, its equally likely states.
    """

    start: Pattern
    intact: Pattern
    broken: Pattern
    steps: int
    unknown: Sequence[Sequence[Pattern]]


@dataclass(frozen=True)
class Chain:
    """The first `starts` of its states are equally likely at step 0.

    `successors` and `fates` have a row for the enput intact and one for it broken. States that are
    first reached at the last step need no successors, and come last.
    """

    starts: int
    steps: int
    successors: Indices
    fates: Indices

    @staticmethod
    def of(finder: CycleFinder, experiment: Experiment, max_states: int) -> "Chain | None":
        """The chain, or None if more than `max_states` states can be reached."""
        start, intact = experiment.start, experiment.intact
        if (starts := prod(map(len, experiment.unknown))) > max_states:
            return None
        base = int.from_bytes(first := finder.column(start), "little")
        options = (
            [int.from_bytes(finder.column(state), "little") for state in node]
            for node in experiment.unknown
        )
        keys = (reduce(or_, states, base) for states in product(*options))
        frontier = [key.to_bytes(len(first), "little") for key in keys]
        index = {key: number for number, key in enumerate(frontier)}
        settings = intact, experiment.broken
        successors: tuple[list[int], list[int]] = [], []
        for _ in range(experiment.steps):
            progress.report(f"Markov chain: {len(index):,} states")
            fresh = []
            for setting, numbers in zip(settings, successors, strict=True):
                for key in finder.moved(frontier, setting, 1, intact):
                    if key not in index:
                        index[key] = len(index)
                        fresh.append(key)
                    numbers.append(index[key])
                if len(index) > max_states:
                    return None
            if not (frontier := fresh):
                break
        progress.report(f"Markov chain: following {len(index):,} states to their attractors")
        fates = [finder.numbers(finder.moved(list(index), s, 0, {})) for s in settings]
        edges = np.array(successors, np.intp)
        return Chain(starts, experiment.steps, edges, np.array(fates))

    @property
    def size(self) -> int:
        return len(self.fates[0])

    def probabilities(self, noise: float) -> dict[int, float]:
        """The probability of each attractor that has any, by its number."""
        mass = np.zeros(self.size)
        mass[: self.starts] = 1 / self.starts
        for step in range(self.steps):
            before, mass = mass, _spread(mass, self.successors, noise, self.size)
            if not step % _STEPS_BETWEEN_CHECKS and np.array_equal(before, mass):
                break
        shares = _spread(mass, self.fates, noise, 0)
        return {int(fate): float(shares[fate]) for fate in np.flatnonzero(shares)}


def _spread(
    mass: NDArray[np.float64], targets: Indices, noise: float, size: int
) -> NDArray[np.float64]:
    sources = mass[: targets.shape[1]]
    weights = np.multiply.outer((1 - noise, noise), sources)
    return np.asarray(np.bincount(targets.ravel(), weights.ravel(), size), np.float64)


def sample(
    finder: CycleFinder, experiment: Experiment, levels: Sequence[float], trials: int, seed: int
) -> Iterator[list[Counter[int]]]:
    """For each level, how many trials ended in each attractor, again after each batch.

    Each level draws its own random numbers, so its result does not depend on the other levels.
    """
    generators = [np.random.default_rng([abs(seed), *z.as_integer_ratio()]) for z in levels]
    tallies = [Counter[int]() for _ in levels]
    for done in range(0, trials, _TRIALS_AT_ONCE):
        progress.report(f"sampling: {done:,} of {trials:,} trials")
        count = min(_TRIALS_AT_ONCE, trials - done)
        for first in range(0, len(levels), _LEVELS_AT_ONCE):
            part = slice(first, first + _LEVELS_AT_ONCE)
            batch = _trials(finder, experiment, levels[part], generators[part], count)
            for tally, fates in zip(tallies[part], batch, strict=True):
                tally.update(fates)
        yield tallies


def _trials(
    finder: CycleFinder,
    experiment: Experiment,
    levels: Sequence[float],
    generators: Sequence[np.random.Generator],
    count: int,
) -> Iterator[list[int]]:
    """The attractor of each of `count` trials, for each level. All levels step together."""
    lanes, width = finder.system.lanes, (count + 7) // 8 * 8
    ones = (1 << width * len(levels)) - 1
    drawn = [rng.integers(0, 256, (len(lanes.nodes), width // 8), np.uint8) for rng in generators]
    rows = [row_of(np.unpackbits(row)) for row in np.hstack(drawn)]
    for states in (node for node in experiment.unknown if len(node[0]) > 1):
        chosen = np.concatenate([rng.integers(len(states), size=width) for rng in generators])
        for bit in states[0]:
            rows[lanes.row[bit]] = row_of(np.array([state[bit] for state in states])[chosen])
    lanes.put(rows, experiment.start, ones)
    for step in range(experiment.steps + 1):
        rows = lanes.put(lanes.step(rows, ones) if step else rows, experiment.intact, ones)
        draws = enumerate(zip(generators, levels, strict=True))
        hit = sum(row_of(rng.random(count) < noise) << i * width for i, (rng, noise) in draws)
        for node, state in experiment.broken.items():
            rows[lanes.row[node]] ^= hit * (state != experiment.intact[node])
    ends = columns(rows, width * len(levels))
    return (finder.numbers(ends[first : first + count]) for first in range(0, len(ends), width))
