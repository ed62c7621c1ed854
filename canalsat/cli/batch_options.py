"""What the commands that run many tasks share."""

from typing import TYPE_CHECKING, Annotated, NoReturn

import typer
from typer import Option

from canalsat.cli.running import Run

if TYPE_CHECKING:
    from canalsat.network.result import Result

Workers = Annotated[
    int | None,
    Option("--workers", metavar="N", help="Run N tasks at once. Default: one for each core."),
]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run the tasks on this Dask scheduler."),
]
TaskTimeout = Annotated[
    float | None,
    Option("--task-timeout", metavar="SECONDS", help="Leave a task undecided after this long."),
]
TaskMemory = Annotated[
    str | None,
    Option(
        "--max-memory",
        metavar="SIZE",
        help="For each task, such as 4GB. Default: an equal part of half of the machine's.",
    ),
]


def finish(run: Run, result: "Result", status: int | None, text: str | None = None) -> NoReturn:
    """Print the result, and exit with `status` if that overrides the usual one."""
    try:
        run.finish(result, text)
    except typer.Exit as usual:
        raise typer.Exit(status or usual.exit_code) from None
