"""`canalsat verify`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def verify(
    model: options.Model,
    to: options.To,
    from_: options.From = "",
    within: options.Within = None,
    minimal: Annotated[
        bool, Option("--minimal", help="Also require that no enput can be dropped.")
    ] = False,
    certificate: Annotated[
        Path | None,
        Option("--certificate", metavar="DIR", help="Write a proof that `check` confirms."),
    ] = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Prove or refute that a pattern converges to a target."""
    run = Run(timeout, as_json)
    network = run.load(model, format, hold, no_default_holds)
    result = canalsat.verify(
        network,
        to,
        from_=from_,
        within=within,
        minimal=minimal,
        certificate=certificate,
        timeout=run.seconds_left,
        max_memory=max_memory,
        seed=seed,
    )
    run.finish(result)
