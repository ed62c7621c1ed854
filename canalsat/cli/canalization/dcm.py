"""`canalsat dcm`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def dcm(
    model: options.Model,
    node: Annotated[
        str | None, Option("--node", metavar="NODE", help="Only this node's canalizing map.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="Write .svg, .png, .pdf, .dot or .graphml."),
    ] = None,
    highlight: Annotated[
        str | None,
        Option("--highlight", metavar="SEEDS", help="Mark the pathway module of this pattern."),
    ] = None,
    mcculloch_pitts: Annotated[
        bool, Option("--mcculloch-pitts", help="Two layers of t-units in place of fused fibres.")
    ] = False,
    effective: Annotated[
        bool, Option("--effective", help="The effective graph: edges weighted by effectiveness.")
    ] = False,
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 60,
    max_memory: options.MaxMemory = None,
) -> None:
    """Draw or export the dynamics canalization map."""
    run = Run(timeout, as_json, plot)
    result = canalsat.dcm(
        run.load(model, format, hold, no_default_holds),
        node=node,
        highlight=highlight,
        mcculloch_pitts=mcculloch_pitts,
        effective=effective,
        output=output,
        timeout=run.seconds_left,
        max_memory=max_memory,
    )
    run.finish(result)
