"""`canalsat scan`."""

import io
from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import batch_options, options
from canalsat.cli.running import INTERNAL_ERROR, Run
from canalsat.network.errors import InputError


def scan(
    model: options.Model,
    to: options.To,
    from_: options.From = "",
    within: options.Within = None,
    as_csv: Annotated[bool, Option("--csv", help="Print the ranking as CSV.")] = False,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    workers: batch_options.Workers = None,
    scheduler: batch_options.Scheduler = None,
    timeout: options.Timeout = None,
    task_timeout: batch_options.TaskTimeout = None,
    max_memory: batch_options.TaskMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Rank knock-outs and over-expressions by effect on a basin."""
    run = Run(timeout, as_json)
    from canalsat.formats.spreadsheet import write_csv
    from canalsat.network.patterns import read_pattern
    from canalsat.views.control.scan import to_rows

    if as_csv and as_json:
        raise InputError("--csv and --json each take all of the output. Choose one.")
    network = run.load(model, format, None, no_default_holds)
    background: dict[str, int] = {}
    for pattern in hold or ():
        named = read_pattern(network, pattern, "--hold")
        background = {**named.rest, **background, **named.states}
    result = canalsat.scan(
        network,
        to,
        from_=from_,
        within=within,
        hold=background,
        workers=workers,
        scheduler=scheduler,
        timeout=run.seconds_left,
        task_timeout=task_timeout,
        max_memory=max_memory,
        seed=seed,
    )
    text = None
    if as_csv:
        write_csv(table := io.StringIO(), to_rows(result))
        text = table.getvalue().removesuffix("\n")
    batch_options.finish(run, result, INTERNAL_ERROR if result.faults else None, text)
