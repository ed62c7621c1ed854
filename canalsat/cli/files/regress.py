"""`canalsat regress`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import canalsat
from canalsat.cli import batch_options, options
from canalsat.cli.running import BAD_INPUT, INTERNAL_ERROR, Run


def regress(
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
    as_json: options.Json = False,
    workers: batch_options.Workers = None,
    scheduler: batch_options.Scheduler = None,
    timeout: options.Timeout = None,
    task_timeout: batch_options.TaskTimeout = None,
    max_memory: batch_options.TaskMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Check that no model in a folder has changed its behaviour."""
    run = Run(timeout, as_json)
    result = canalsat.regress(
        folder,
        save=save,
        against=against,
        junit=junit,
        workers=workers,
        scheduler=scheduler,
        timeout=run.seconds_left,
        task_timeout=task_timeout,
        max_memory=max_memory,
        seed=seed,
    )
    status = None
    if result.of_kind("fault"):
        status = INTERNAL_ERROR
    elif not result.failed and any(not f.excused for f in result.of_kind("unreadable")):
        status = BAD_INPUT
    batch_options.finish(run, result, status)
