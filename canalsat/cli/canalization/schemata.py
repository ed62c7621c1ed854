"""`canalsat schemata`."""

import io
from typing import Annotated

from typer import Argument, Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run
from canalsat.network.errors import InputError

_LISTED_AS_TEXT = 20


def schemata(
    model: options.Model,
    nodes: Annotated[
        list[str] | None,
        Argument(metavar="[NODE]...", help="Show these nodes' schemata. Default: every rule."),
    ] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print the measures as CSV.")] = False,
    limit: Annotated[
        int | None,
        Option(
            "--limit",
            metavar="N",
            help="List at most N schemata for a transition. Default: 20, or 1,000 with --json.",
        ),
    ] = None,
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 60,
    max_memory: options.MaxMemory = None,
) -> None:
    """Find each rule's schemata, and measure its canalization."""
    run = Run(timeout, as_json, plot)
    from canalsat.formats.spreadsheet import write_csv
    from canalsat.micro.canalization import LISTED
    from canalsat.views.canalization.schemata import to_rows

    if as_csv and as_json:
        raise InputError("--csv and --json each take all of the output. Choose one.")
    if limit is None:
        limit = LISTED if as_json else _LISTED_AS_TEXT
    result = canalsat.schemata(
        run.load(model, format, hold, no_default_holds),
        nodes or (),
        limit=limit,
        timeout=run.seconds_left,
        max_memory=max_memory,
    )
    if as_csv:
        write_csv(table := io.StringIO(), to_rows(result))
        run.finish(result, table.getvalue().removesuffix("\n"))
    run.finish(result)
