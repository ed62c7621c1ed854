"""`canalsat models`."""

import json

import typer

import canalsat
from canalsat.cli.running import Run, command


@command()
def models(run: Run) -> None:
    """List the bundled models and their patterns."""
    from canalsat.views.files.models import describe, to_json

    if run.given["json"]:
        typer.echo(json.dumps(to_json(canalsat.models())))
    else:
        run.show(describe(canalsat.models()))
