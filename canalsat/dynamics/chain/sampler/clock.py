"""Runs against the clock: through the phases of a process, and as averages over time."""

import math
from collections.abc import Sequence

import numpy as np

from canalsat.dynamics.chain.sampler.runs import Attempt, Changes, Floats, Runs
from canalsat.engines.columns import flags_by_row, flags_of, row_of


class Course:
    """How many runs have each of some `rows` on, at each of some `times`."""

    def __init__(self, rows: Sequence[int], times: Sequence[float]) -> None:
        self.rows, self.times = rows, np.array(times, float)
        self._changes = np.zeros((len(rows), len(times) + 1), np.int64)

    def add(self, time: float, runs: Runs, sign: int) -> None:
        """Count all the runs in, or out, from a time on."""
        counts = [sign * runs.rows[row].bit_count() for row in self.rows]
        self._changes[:, self.times.searchsorted(time)] += np.array(counts, np.int64)

    def note(self, runs: Runs, attempt: Attempt, lanes: int, clocks: Floats, marks: Floats) -> None:
        """Count the changes that some lanes are about to make. `marks` are the times as clocks."""
        for place, row in enumerate(self.rows):
            if flips := attempt.flips.get(row, 0) & lanes:
                flipping, on = flags_by_row([flips, runs.rows[row]], runs.count).view(bool)
                (which,) = flipping.nonzero()
                signs = np.where(on[which], -1, 1)
                np.add.at(self._changes[place], marks.searchsorted(clocks[which]), signs)

    @property
    def counts(self) -> list[list[int]]:
        found: list[list[int]] = self._changes.cumsum(axis=1)[:, :-1].tolist()
        return found


def follow(runs: Runs, phases: Sequence[tuple[float, Changes]], end: float, course: Course) -> None:
    """Take all runs from time 0 to the `end`, at which a phase may just begin."""
    begun = [phase for phase in phases if phase[0] <= end]
    course.add(0, runs, 1)
    for (start, changes), stop in zip(begun, [*(time for time, _ in begun[1:]), end], strict=True):
        course.add(start, runs, -1)
        changes.lanes.put(runs.rows, changes.holds, runs.ones)
        course.add(start, runs, 1)
        if stop > start:
            _advance(runs, changes, start, stop - start, course)


def _advance(runs: Runs, changes: Changes, start: float, duration: float, course: Course) -> None:
    """Each run has its own clock, which goes from 0 to 1."""
    power, marks = math.log2(changes.unit) + math.log2(duration), (course.times - start) / duration
    clocks, running = np.zeros(runs.count), runs.ones
    arrived: list[bytes] = []
    while running:
        attempt = runs.draw(changes, running)
        waits = runs.random.standard_exponential(runs.count)
        waits /= runs.rates(attempt, power)
        clocks += waits
        late = row_of(clocks > 1) & attempt.able
        running = attempt.able ^ late
        course.note(runs, attempt, running, clocks, marks)
        runs.apply(attempt, but=late)
        if running and runs.is_sparse(running):
            arrived += runs.states(runs.ones ^ running)
            clocks = clocks[flags_of(running, runs.count)]
            runs.become(runs.states(running))
            running = runs.ones
    if arrived:
        runs.become(arrived + runs.states(runs.ones))


def time_averages(runs: Runs, changes: Changes, rows: Sequence[int], steps: int) -> Floats:
    """For each row and run, the share of the time that it is on. The first steps do not count."""
    for _ in range(steps // 4):
        runs.apply(runs.draw(changes, runs.ones))
    time_on, time = np.zeros((len(rows), runs.count)), np.zeros(runs.count)
    able = runs.ones
    for _ in range(steps):
        attempt = runs.draw(changes, able)
        stays = 1 / runs.rates(attempt, 0)
        time += stays
        time_on += flags_by_row([runs.rows[row] for row in rows], runs.count) * stays
        runs.apply(attempt)
        able = attempt.able
    moving = flags_of(able, runs.count) & (time > 0)
    at_rest = flags_by_row([runs.rows[row] for row in rows], runs.count).astype(float)
    return np.asarray(np.divide(time_on, time, out=at_rest, where=moving))
