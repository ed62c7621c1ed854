"""`canalsat convert`."""

from pathlib import Path
from typing import Annotated

import typer

import canalsat
from canalsat.cli.options import Format, Json, Model
from canalsat.cli.running import Run


def convert(
    model: Model,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Ends in .bnet, .sbml, .aeon or .cnet."
        ),
    ],
    as_: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="NAME",
            help="The format to write, whatever the extension: bnet, sbml, aeon, cnet, cnet-bns.",
        ),
    ] = None,
    format: Format = None,
    as_json: Json = False,
) -> None:
    """Write a model in another format."""
    result = canalsat.convert(model, output, format=format, as_=as_)
    for note in result.notes:
        typer.echo(f"Warning: {note}", err=True)
    Run(None, as_json).finish(result)
