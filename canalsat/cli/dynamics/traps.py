"""`canalsat traps`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.ANALYSIS)
def traps(
    run: Run,
    limit: Annotated[int, Option("--limit", metavar="N", help="List at most N.")] = 100,
) -> None:
    """Find the minimal trap spaces, which no timing leaves."""
    run.finish(run.ask(canalsat.traps, limit=limit))
