"""`canalsat power`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.control import mc_options
from canalsat.cli.running import Run


def power(
    model: options.Model,
    to: options.To,
    smallest: mc_options.Smallest = False,
    through: mc_options.Through = None,
    compatible: mc_options.Compatible = None,
    two_symbol: Annotated[
        bool, Option("--two-symbol", help="Include group enputs however many MCs there are.")
    ] = False,
    beta: mc_options.Beta = None,
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 60,
    max_memory: options.MaxMemory = None,
) -> None:
    """Rank the enputs by how much of a basin depends on them."""
    run = Run(timeout, as_json, plot)
    result = canalsat.power(
        run.load(model, format, hold, no_default_holds),
        to,
        smallest=smallest,
        through=through,
        compatible=compatible,
        two_symbol=two_symbol,
        beta=beta,
        timeout=run.seconds_left,
        max_memory=max_memory,
    )
    run.finish(result)
