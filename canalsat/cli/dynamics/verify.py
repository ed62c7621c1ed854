"""`canalsat verify`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.DYNAMIC)
def verify(
    run: Run,
    to: options.To,
    from_: options.From = None,
    within: options.Within = None,
    minimal: Annotated[
        bool, Option("--minimal", help="Also require that no enput can be dropped.")
    ] = False,
    certificate: options.Certificate = None,
) -> None:
    """Prove or refute that a pattern converges to a target."""
    run.finish(
        run.ask(
            canalsat.verify,
            to,
            from_=from_,
            within=within,
            minimal=minimal,
            certificate=certificate,
        )
    )
