"""`canalsat check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, echo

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
    audit = run.ask(canalsat.check, certificate)
    for note in audit.network.notes:
        echo(f"Warning: {note}", err=True)
    run.finish(audit)
