"""Tasks on the workers of a Dask scheduler.

A task travels with its parsed network, so workers need no shared disk. It runs in a child of the
worker, which therefore outlives the task's crash; and Dask hands a dead worker's tasks to others.
"""

import asyncio
import logging
import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any

from canalsat.batch.tasks import Outcome, Work, perform
from canalsat.engines.budget import Budget
from canalsat.engines.memory import machine_memory
from canalsat.network.errors import InputError
from canalsat.network.release import VERSION

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 1.0
_WITHOUT_WORKERS_SECONDS = 120
_RESUME = "`regress` and `scan` then resume where they stopped."


def _prepare() -> str:
    """Import what tasks need before any thread forks, and say which canalsat this is."""
    for module in ("regress", "scan", "interventions"):
        import_module(f"canalsat.batch.{module}")
    import_module("numpy")
    return VERSION


def _on_worker(work: bytes, seconds: float, memory: int | None, version: str) -> Outcome:
    if (installed := _prepare()) != version:
        return Outcome(fault=f"a worker has canalsat {installed} instead of {version}")
    worker = import_module("distributed").get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled"

    # The machine's half is shared among its cores; a worker's limit is per thread already.
    memory = memory or min(Budget.of().memory, machine_memory() // 2 // (os.cpu_count() or 1))

    return perform(pickle.loads(work), seconds, memory, cancelled)


async def _greet(distributed: Any, address: str) -> None:
    """Shake hands. A `Client` would wait for ever on a port that accepts and stays silent."""
    security = distributed.Security().get_connection_args("client")
    connecting = distributed.comm.connect(address, **security)
    await (await asyncio.wait_for(connecting, _CONNECT_SECONDS)).close()


class DaskWorkers:
    """`most` limits the tasks in flight, which otherwise fill every thread of the cluster."""

    def __init__(self, address: str, memory: int | None, most: int | None) -> None:
        self._where = f"--scheduler {address}"
        self._memory = memory
        self._most = most
        self._futures: dict[str, Any] = {}
        self._threads = 0
        self._next_census = 0.0
        self._last_staffed = time.monotonic()
        self._cleanup = ExitStack()
        try:
            self._client = self._connect(address)
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def _connect(self, address: str) -> Any:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'canalsat[cluster]'"
            ) from None
        if not address.strip():
            raise InputError("--scheduler: the address is empty. Give one as tcp://HOST:8786.")
        # Dask logs a traceback for each failure that is reported here in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            self._cleanup.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            with ThreadPoolExecutor(1) as thread:
                thread.submit(asyncio.run, _greet(distributed, address)).result()
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"{self._where}: cannot reach it ({str(error) or 'no answer'}). Check that "
                "`dask scheduler` runs there, and give the address that it prints, as in "
                "tcp://HOST:8786."
            ) from None
        self._cleanup.callback(client.close)
        return client

    def _check_versions(self) -> None:
        wanted = VERSION
        advice = f"Install canalsat[cluster] {wanted} for the scheduler and for every worker."
        try:
            versions = {"the scheduler": self._client.run_on_scheduler(_prepare)}
            versions |= self._client.run(_prepare, on_error="return")
        except Exception as error:
            raise InputError(f"{self._where}: it cannot run canalsat ({error}). {advice}") from None
        for name, version in versions.items():
            # A worker that has just died answers with an OSError, and is none of our business.
            if version != wanted and not isinstance(version, OSError):
                raise InputError(f"{self._where}: {name} answers {version!r}. {advice}")

    def slots(self) -> int:
        now = time.monotonic()
        if now >= self._next_census:
            self._next_census = now + _CENSUS_SECONDS
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if self._threads:
                self._last_staffed = now
            elif now > self._last_staffed + _WITHOUT_WORKERS_SECONDS:
                raise InputError(
                    f"{self._where}: it has had no worker for {_WITHOUT_WORKERS_SECONDS} s. "
                    f"Start some with `dask worker`. {_RESUME}"
                )
        if self._client.status != "running":
            raise self._lost()
        return min(self._threads, self._most or self._threads)

    def _lost(self) -> InputError:
        return InputError(f"{self._where}: the connection was lost. Start it again. {_RESUME}")

    def start(self, work: Work, seconds: float, done: Callable[[Outcome], None]) -> None:
        def finish(future: Any) -> None:
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome(fault=f"Dask lost the task: {type(error).__name__}: {error}")
            self._futures.pop(future.key, None)
            if self._client.status == "running":
                done(outcome)

        # As bytes, since Dask would otherwise walk through every gate in search of its own keys.
        arguments = pickle.dumps(work), seconds, self._memory, VERSION
        try:
            future = self._client.submit(_on_worker, *arguments, pure=False)
        except Exception:
            raise self._lost() from None
        self._futures[future.key] = future
        future.add_done_callback(finish)

    def close(self) -> None:
        with suppress(Exception):
            self._cleanup.close()
