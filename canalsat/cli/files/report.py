"""`canalsat report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from canalsat.cli import options
from canalsat.cli.running import Run


def report(
    model: options.Model,
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE.html", help="The file to write.")
    ],
    to: Annotated[
        str | None, Option("--to", metavar="TARGET", help="Add this target's basin, MCs and power.")
    ] = None,
    from_: Annotated[
        str | None,
        Option("--from", metavar="PATTERN", help="Add its convergence, unfolding and disruption."),
    ] = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 100,
    max_memory: options.MaxMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Write the findings, figures and tables as one HTML file."""
    run = Run(timeout, as_json)
    from canalsat.engines.budget import Budget
    from canalsat.views.files.report import compose, model_words
    from canalsat.views.sections import Study

    network = run.load(model, format, hold, no_default_holds)
    study = Study(
        network, model_words(model, format, hold or (), no_default_holds), to, from_, seed
    )
    run.finish(compose(study, output, Budget.of(run.seconds_left, max_memory)))
