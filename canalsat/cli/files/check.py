"""`canalsat check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.LIMITS)
def check(
    run: Run,
    certificate: Annotated[
        Path, Argument(metavar="DIR", help="A folder written by --certificate.")
    ],
) -> None:
    """Check a certificate, without any solver."""
    run.finish(run.ask(canalsat.check, certificate))
