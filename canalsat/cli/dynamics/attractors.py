"""`canalsat attractors`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.DYNAMIC, "plot")
def attractors(
    run: Run,
    basins: Annotated[bool, Option("--basins", help="Count each basin exactly.")] = False,
    limit: Annotated[int, Option("--limit", metavar="N", help="List at most N.")] = 100,
) -> None:
    """Find every fixed point and cycle."""
    run.finish(run.ask(canalsat.attractors, basins=basins, limit=limit))
