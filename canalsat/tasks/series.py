"""Many small pieces of work, taken in turn by one process, so that they can share what they learn.

A task supervises that process. A piece that outlasts its time, or its memory, costs the process its
life, and a new one goes on with the next piece.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from canalsat.engines import progress
from canalsat.engines.budget import Budget, stream
from canalsat.engines.racing import Shortenable
from canalsat.network.errors import OutOfBudgetError
from canalsat.tasks.pool import Pool
from canalsat.tasks.task import Task, TaskEnd, digest

_SECONDS_BETWEEN_NEWS = 0.1


class Piece(NamedTuple):
    """`key` tells its result from all others of the command. `item` is what the work is given."""

    key: str
    label: str
    item: Any


@dataclass(frozen=True)
class Series:
    """`work` gives ever better results for an item, within `seconds`. A task takes `size` items."""

    work: Callable[[Any], Iterable[Any]]
    seconds: float
    size: int
    nouns: str

    def run(self, pool: Pool, pieces: Sequence[Piece]) -> list[TaskEnd]:
        """How each piece ended. Those of a run that is cut short are saved one by one."""
        journal, ends = pool.journal, dict[str, TaskEnd]()
        for piece in pieces:
            if journal and (saved := journal.get(self._task([piece]))):
                ends[piece.key] = saved.value[0]
        pool.resumed += len(ends)
        rest = [piece for piece in pieces if piece.key not in ends]
        parts = [rest[first : first + self.size] for first in range(0, len(rest), self.size)]
        pool.resumed += sum(len(p) - 1 for p in parts if journal and journal.get(self._task(p)))
        tasks = pool.run(list(map(self._task, parts)), f"batches of {self.nouns}")
        for part, task in zip(parts, tasks, strict=True):
            ends |= {piece.key: replace(task, value=None) for piece in part}
            for piece, end in zip(part, task.value or (), strict=False):
                ends[piece.key] = end
                if journal and pool.unfinished and not end.fault:
                    journal.add(self._task([piece]), TaskEnd((end,)))
        return [ends[piece.key] for piece in pieces]

    def _task(self, pieces: Sequence[Piece]) -> Task:
        key = digest(self.nouns, self.seconds, [piece.key for piece in pieces])
        work = partial(self._supervise, [piece.item for piece in pieces])
        return Task(key, f"from {pieces[0].label} on", work, math.inf)

    def _supervise(self, items: Sequence[Any], budget: Budget) -> Iterator[tuple[TaskEnd, ...]]:
        ends: list[TaskEnd] = []
        while len(ends) < len(items) and budget.seconds_left:
            value, sent = None, time.monotonic()
            turn = Shortenable(budget.deadline, budget.memory, [sent + self.seconds])
            try:
                with closing(stream([partial(self._in_turn, items[len(ends) :])], turn)) as news:
                    for finished, latest in news:
                        if not finished:
                            value = latest
                            continue
                        ends.append(TaskEnd(value))
                        value = None
                        turn.ends[0] = time.monotonic() + self.seconds
                        if time.monotonic() > sent + _SECONDS_BETWEEN_NEWS:
                            yield tuple(ends)
                            sent = time.monotonic()
            except OutOfBudgetError as error:
                ends += [TaskEnd(value, error.resource)] * bool(budget.seconds_left)
            except Exception as error:
                ends.append(TaskEnd(value, fault=str(error) or type(error).__name__))
            del ends[len(items) :]
            yield tuple(ends)
        if len(ends) < len(items):
            raise OutOfBudgetError("time")
        if any(end.stopped == "memory" for end in ends):
            raise OutOfBudgetError("memory")

    def _in_turn(self, items: Sequence[Any]) -> Iterator[tuple[bool, Any]]:
        with progress.listening(None):
            for item in items:
                yield from ((False, value) for value in self.work(item))
                yield True, None
