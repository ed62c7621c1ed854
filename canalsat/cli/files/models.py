"""`canalsat models`."""

import json

import typer

import canalsat
from canalsat.cli.options import Json


def models(as_json: Json = False) -> None:
    """List the bundled models and their patterns."""
    from canalsat.views.files.models import describe, to_json
    from canalsat.views.page import as_text

    bundled = canalsat.models()
    typer.echo(json.dumps(to_json(bundled)) if as_json else as_text(describe(bundled)))
