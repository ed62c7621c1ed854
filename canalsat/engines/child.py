"""Child processes that run one job and send back what it yields.

Linux forks, which takes milliseconds. Elsewhere a fresh interpreter reads the pickled job.
`multiprocessing` lost on two counts: its spawn mode re-runs an unguarded user script, and a
daemonic process, such as a Dask worker, may not use it at all.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import IO, Any, Literal, TypeAlias

import psutil

from canalsat.engines import progress
from canalsat.network.errors import InputError, InternalError, OutOfBudgetError

Kind: TypeAlias = Literal["value", "progress", "error", "memory", "done", "died"]
Message: TypeAlias = "tuple[Child, Kind, Any]"

FORKS = sys.platform == "linux"
_PR_SET_PDEATHSIG = 1
_starting = threading.Lock()
"""Keeps one thread's child from inheriting the open pipe of another's."""


class Child:
    """A running job."""

    def __init__(self, job: Callable[[], Iterable[object]]) -> None:
        self._popen: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self.status: int | None = None
        with _starting:
            self.pid, self._pipe = self._fork(job) if FORKS else self._spawn(job)

    def _fork(self, job: Callable[[], Iterable[object]]) -> tuple[int, IO[bytes]]:
        parent = os.getpid()
        read, write = os.pipe()
        pid = os.fork()
        if not pid:
            try:
                _starting.release()
                os.close(read)
                _serve(job, os.fdopen(write, "wb"), parent)
            finally:
                os._exit(1)
        os.close(write)
        return pid, os.fdopen(read, "rb")

    def _spawn(self, job: Callable[[], Iterable[object]]) -> tuple[int, IO[bytes]]:
        self._popen = subprocess.Popen(
            [sys.executable, "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        assert self._popen.stdin and self._popen.stdout
        with self._popen.stdin as pipe:
            pickle.dump(job, pipe)
        return self._popen.pid, self._popen.stdout

    def forward(self, inbox: "SimpleQueue[Message]") -> None:
        """Pass everything that the job sends to `inbox`, ending with "died"."""

        def read() -> None:
            try:
                while True:
                    kind, payload = pickle.load(self._pipe)
                    inbox.put((self, kind, payload))
            except MemoryError:
                inbox.put((self, "memory", None))
            except Exception:
                inbox.put((self, "died", None))

        self._reader = threading.Thread(target=read, daemon=True)
        self._reader.start()

    def memory(self) -> int:
        try:
            return psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return 0

    def end(self) -> None:
        """Kill the process if it still runs, and collect it."""
        if self.status is not None:
            return
        if self._popen:
            self._popen.kill()
            self.status = self._popen.wait()
        else:
            os.kill(self.pid, signal.SIGKILL)
            self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        if self._reader:
            self._reader.join(1)
        if not (self._reader and self._reader.is_alive()):
            self._pipe.close()


def _die_with(parent: int) -> None:
    def watch() -> None:
        while psutil.pid_exists(parent):
            time.sleep(0.5)
        os._exit(1)

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=watch, daemon=True).start()


def _serve(job: Callable[[], Iterable[object]], pipe: IO[bytes], parent: int) -> None:
    def send(kind: Kind, payload: object = None) -> None:
        pipe.write(pickle.dumps((kind, payload)))
        pipe.flush()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with(parent)
    try:
        with progress.listening(lambda text: send("progress", text)):
            for value in job():
                send("value", value)
        send("done")
    except (InputError, InternalError, OutOfBudgetError) as error:
        send("error", error)
    except Exception as error:
        # dd reports a failed allocation in CUDD as a NULL pointer.
        if isinstance(error, MemoryError) or "NULL" in str(error):
            send("memory")
        else:
            fault = InternalError(f"{type(error).__name__}: {error}")
            fault.add_note(traceback.format_exc())
            send("error", fault)
    os._exit(0)


if __name__ == "__main__":
    _results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _serve(pickle.load(sys.stdin.buffer), _results, int(sys.argv[1]))
