"""Ending a child when its parent dies.

A thread in the child cannot do it, since a solver holds Python's lock for as long as it runs.
"""

import ctypes
import os
import signal
import struct
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

_PR_SET_PDEATHSIG = 1
_EXTENDED_LIMITS, _KILL_ON_CLOSE, _MAY_LIMIT_AND_END = 9, 0x2000, 0x0101


def die_with(parent: int) -> None:
    """Call this in a fork. Linux then kills it when the thread that forked it ends."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def tie(child: int) -> Callable[[], object]:
    """Have the system kill a process when this one dies. Call the result to undo that."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        process = ctypes.c_void_p(kernel.OpenProcess(_MAY_LIMIT_AND_END, False, child))
        size = 144 if sys.maxsize > 2**32 else 112
        limits = struct.pack("16xI", _KILL_ON_CLOSE).ljust(size, b"\0")
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, size)
        kernel.AssignProcessToJobObject(job, process)
        kernel.CloseHandle(process)
        return lambda: kernel.CloseHandle(job)
    # A shell reads from a pipe that only this process holds open.
    watcher = subprocess.Popen(
        ["/bin/sh", "-c", 'read _ || kill -9 "$0"', str(child)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )

    def untie() -> None:
        with suppress(OSError):
            watcher.communicate(b"\n")

    return untie
