"""Progress on standard error: one line that updates on a terminal, an occasional line in a log."""

import shutil
import sys
import time

_QUIET_SECONDS = 2.0
_TERMINAL_SECONDS, _LOG_SECONDS = 0.2, 10.0


class StatusLine:
    """Shows the latest progress report once the work has turned out to be long.

    It draws only when called. A spinner thread could hold a lock while an analysis forks.
    """

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._text = "working"
        self._shown = 0

    def __call__(self, text: str) -> None:
        self._text = text or self._text
        now = time.monotonic()
        if now < self._due:
            return
        line = f"[{now - self._started:.0f} s] {self._text}"
        if sys.stderr.isatty():
            line = line[: shutil.get_terminal_size().columns - 1]
            self.clear()
            print(line, end="\r", file=sys.stderr, flush=True)
            self._shown, self._due = len(line), now + _TERMINAL_SECONDS
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = now + _LOG_SECONDS

    def clear(self) -> None:
        if self._shown:
            print(" " * self._shown, end="\r", file=sys.stderr, flush=True)
            self._shown = 0


status_line = StatusLine()
