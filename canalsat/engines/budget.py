"""Hard limits on time and memory.

Neither a BDD operation nor CaDiCaL can be interrupted, so every analysis is a *job*: a generator
of ever better results, run in a child process. The parent keeps what arrives and kills the child
when the budget ends, so whatever was proved by then survives.
"""

import math
import re
import sys
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TypeAlias, TypeVar

import psutil

from canalsat.engines import progress
from canalsat.engines.child import FORKS, Child, Message
from canalsat.network.errors import InputError, InternalError, OutOfBudgetError, Resource

T = TypeVar("T")
Job: TypeAlias = Callable[[], Iterable[T]]
"""Make it a `functools.partial` of a module-level generator, so that it can be pickled."""

Memory: TypeAlias = int | float | str | None
"""A memory limit as the API takes it: megabytes, or text such as "4GB"."""

_POLL_SECONDS = 0.02
_INTERPRETER_BYTES = 64 * 2**20
_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


@dataclass(frozen=True)
class Budget:
    """A moment on the monotonic clock, possibly infinite, and a number of bytes."""

    deadline: float
    memory: int

    @staticmethod
    def of(timeout: float | None = None, max_memory: Memory = None) -> "Budget":
        """Start the clock. By default there is no deadline, and half of the machine's memory."""
        if timeout is not None and not timeout > 0:
            raise InputError(f"--timeout: {timeout} is no time. Give seconds above zero.")
        return Budget(time.monotonic() + (timeout or math.inf), _bytes(max_memory))

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def part(self, share: float = 1.0, at_most: float = math.inf) -> "Budget":
        """A budget that ends after a share of the time left, or after `at_most` seconds."""
        return Budget(time.monotonic() + min(self.seconds_left * share, at_most), self.memory)


def _bytes(limit: Memory) -> int:
    if limit is None:
        return psutil.virtual_memory().total // 2
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", str(limit).strip().lower())
    if not match or not float(match[1]):
        raise InputError(f"--max-memory: cannot read {limit!r}. Give a size such as 500MB or 4GB.")
    return int(float(match[1]) * _UNITS[match[2] or "m"])


def stream(jobs: Sequence[Job[T]], budget: Budget) -> Generator[T, None, None]:
    """Run the jobs side by side and yield their results as they come.

    Raises `OutOfBudgetError` at the end if any job was cut short. When together they use too much
    memory, the largest is dropped and the others go on. Close the generator to stop early.
    """
    inbox: SimpleQueue[Message] = SimpleQueue()
    running: list[Child] = []
    # A fork shares its parent's pages, which in a notebook may be gigabytes. Of those, only an
    # interpreter's worth counts, and only once.
    shared = psutil.Process().memory_info().rss if FORKS else 0
    room = budget.memory - min(shared, _INTERPRETER_BYTES)
    short_of_memory = False
    next_poll = time.monotonic() + _POLL_SECONDS
    try:
        running.extend(Child(job) for job in jobs)
        for child in running:
            child.forward(inbox)
        while running:
            if not budget.seconds_left:
                raise OutOfBudgetError("time")
            if time.monotonic() >= next_poll:
                next_poll = time.monotonic() + _POLL_SECONDS
                progress.report("")
                used = {child: max(0, child.memory() - shared) for child in running}
                if sum(used.values()) > room:
                    largest = max(used, key=used.__getitem__)
                    largest.end()
                    running.remove(largest)
                    short_of_memory = True
            try:
                child, kind, payload = inbox.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if kind == "value":
                yield payload
            elif kind == "progress":
                progress.report(payload)
            elif kind == "error":
                raise payload
            elif child in running:
                child.end()
                running.remove(child)
                if kind == "died" and not _starved(child):
                    raise InternalError(f"the solver process ended with status {child.status}")
                short_of_memory |= kind != "done"
    finally:
        for child in running:
            child.end()
    if short_of_memory:
        raise OutOfBudgetError("memory")


def _starved(child: Child) -> bool:
    """Whether the system, and not a fault, ended a child: its memory killer or `ulimit -v`."""
    if sys.platform == "win32":
        return False
    import resource
    import signal

    limited = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
    return limited or child.status == -signal.SIGKILL


def run(job: Job[T], budget: Budget, start: T) -> tuple[T, Resource | None]:
    """The job's last result, or `start` if it gave none, and what ran out if anything did."""
    try:
        with closing(stream([job], budget)) as results:
            for result in results:
                start = result
    except OutOfBudgetError as error:
        return start, error.resource
    return start, None
