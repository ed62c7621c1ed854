"""`canalsat modules`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.ANALYSIS, "plot")
def modules(
    run: Run,
    seeds: Annotated[int, Option("--seeds", metavar="N", help="Try up to N seed states.")] = 2,
) -> None:
    """Find pathway modules: a few held states and what they settle."""
    run.finish(run.ask(canalsat.modules, seeds=seeds))
