"""Standard output and error, which may be narrow, closed or full."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO

_LEAST_COLUMNS = 20


def columns(stream: TextIO | io.TextIOBase) -> int | None:
    """The width to fit, if this is a terminal or COLUMNS is set."""
    width = shutil.get_terminal_size((0, 0)).columns if "COLUMNS" in os.environ else 0
    if not width and stream.isatty():
        with suppress(OSError, ValueError):
            width = os.get_terminal_size(stream.fileno()).columns
    return max(width, _LEAST_COLUMNS) if width else None


class Outlet(io.TextIOBase):
    """A stream whose failure stops nothing: the exit status and the files still matter.

    A reader that has left is no `failure`. With `wraps`, lines are broken to fit.
    """

    def __init__(self, stream: TextIO | None, wraps: bool = False) -> None:
        self.stream = stream or io.StringIO()
        self.failure: OSError | None = None
        self._wraps = wraps

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()

    def write(self, text: str) -> int:
        fitted = self._fitted(text) if self._wraps and isinstance(text, str) else text
        try:
            self.stream.write(fitted)
            self.stream.flush()
        except OSError as error:
            self._give_up(error)
        return len(text)

    def _fitted(self, text: str) -> str:
        width = columns(self)
        if not width or all(len(line) <= width and line.isascii() for line in text.split("\n")):
            return text
        from canalsat.views.terminal import wrapped

        return "\n".join(wrapped(line, width) for line in text.split("\n"))

    def _give_up(self, error: OSError) -> None:
        # Windows reports a closed pipe as EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            self.failure = error
        # What is still buffered would fail again at exit, and change the status.
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self.stream.fileno())
        self.stream = io.StringIO()


@contextmanager
def guarded() -> Iterator[Outlet]:
    """Put both streams behind outlets, and give that of standard output."""
    out, err = Outlet(sys.stdout), Outlet(sys.stderr, wraps=True)
    with redirect_stdout(out), redirect_stderr(err):
        yield out
