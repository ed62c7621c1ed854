"""`canalsat check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def check(
    certificate: Annotated[
        Path, Argument(metavar="DIR", help="A folder written by `verify --certificate`.")
    ],
    as_json: options.Json = False,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
) -> None:
    """Check a certificate, without any solver."""
    run = Run(timeout, as_json)
    run.finish(canalsat.check(certificate, timeout=run.seconds_left, max_memory=max_memory))
