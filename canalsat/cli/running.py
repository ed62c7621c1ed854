"""The start and the end of every analysis on the command line."""

import json
import math
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

import canalsat
from canalsat.cli.status import status_line
from canalsat.network.errors import OutOfBudgetError

if TYPE_CHECKING:
    from canalsat.network.model import Network
    from canalsat.network.result import Result

CLAIM_FAILS, BAD_INPUT, OUT_OF_BUDGET, INTERNAL_ERROR, INTERRUPTED = 1, 2, 3, 4, 130
_LOADING_GRACE_SECONDS = 1.0


class Run:
    """One command's clock and output. Create it first, so that `--timeout` covers everything."""

    def __init__(self, timeout: float | None, as_json: bool, plot: Path | None = None) -> None:
        self._started = time.monotonic()
        self._timeout = timeout
        self._as_json = as_json
        self._plot = plot
        if plot:
            from canalsat.views.figures.saving import check_figure_path

            check_figure_path(plot)

    @property
    def seconds_left(self) -> float | None:
        """What remains of `--timeout`. A bad value passes through, for the analysis to refuse."""
        if self._timeout is None or not self._timeout > 0:
            return self._timeout
        return max(1e-6, self._timeout - (time.monotonic() - self._started))

    def load(
        self, model: str, format: str | None, hold: list[str] | None, no_default_holds: bool
    ) -> "Network":
        """The model with its holds applied, after printing the reader's warnings."""
        from canalsat.network.patterns import apply_holds

        with _alarm(self.seconds_left):
            network = canalsat.load(model, format=format)
        for note in network.notes:
            typer.echo(f"Warning: {note}", err=True)
        network = apply_holds(network, None, no_default_holds)
        for pattern in hold or ():
            network = apply_holds(network, pattern)
        return network

    def finish(self, result: "Result", text: str | None = None) -> NoReturn:
        """Print the result, or `text` in its place, draw it if asked, and exit with its status."""
        from canalsat.views.page import to_json, to_text

        status_line.clear()
        if self._as_json:
            typer.echo(json.dumps(to_json(result)))
        else:
            typer.echo(to_text(result) if text is None else text)
        if self._plot:
            canalsat.plot(result, self._plot)
        raise typer.Exit(CLAIM_FAILS if result.failed else OUT_OF_BUDGET if result.stopped else 0)


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Interrupt Python code soon after the time is up, where the platform can."""
    if sys.platform == "win32" or seconds is None or not 0 < seconds < math.inf:
        yield
        return

    def ring(*_: object) -> NoReturn:
        raise OutOfBudgetError("time")

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, min(seconds + _LOADING_GRACE_SECONDS, 1e6))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
