"""`canalsat modules`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def modules(
    model: options.Model,
    seeds: Annotated[int, Option("--seeds", metavar="N", help="Try up to N seed states.")] = 2,
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
) -> None:
    """Find pathway modules: a few held states and what they settle."""
    run = Run(timeout, as_json, plot)
    network = run.load(model, format, hold, no_default_holds)
    result = canalsat.modules(network, seeds=seeds, timeout=run.seconds_left, max_memory=max_memory)
    run.finish(result)
