"""`canalsat regress`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import BAD_INPUT, INTERNAL_ERROR, Run, command


@command(*options.TASKS, *options.LIMITS, "seed")
def regress(
    run: Run,
    folder: Annotated[str, Argument(metavar="FOLDER", help="Its models may be in any format.")],
    save: Annotated[
        Path | None, Option("--save", metavar="FILE", help="Write the results as a baseline.")
    ] = None,
    against: Annotated[
        Path | None,
        Option("--against", metavar="FILE", help="Report what has changed since this baseline."),
    ] = None,
    junit: Annotated[
        Path | None, Option("--junit", metavar="FILE", help="Write the findings as JUnit XML.")
    ] = None,
) -> None:
    """Check that no model in a folder has changed its behaviour."""
    result = run.ask(canalsat.regress, folder, save=save, against=against, junit=junit)
    status = None
    if result.of_kind("fault"):
        status = INTERNAL_ERROR
    elif not result.failed and any(not f.excused for f in result.of_kind("unreadable")):
        status = BAD_INPUT
    run.finish(result, status=status)
