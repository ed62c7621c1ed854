"""`canalsat attractors`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def attractors(
    model: options.Model,
    basins: Annotated[bool, Option("--basins", help="Count each basin exactly.")] = False,
    limit: Annotated[int, Option("--limit", metavar="N", help="List at most N.")] = 100,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    plot: options.Plot = None,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Find every fixed point and cycle."""
    run = Run(timeout, as_json, plot)
    network = run.load(model, format, hold, no_default_holds)
    result = canalsat.attractors(
        network,
        basins=basins,
        limit=limit,
        timeout=run.seconds_left,
        max_memory=max_memory,
        seed=seed,
    )
    run.finish(result)
