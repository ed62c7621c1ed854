"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Model = Annotated[
    str, Argument(metavar="MODEL", help="A model file, or a name from `canalsat models`.")
]
To = Annotated[
    str,
    Option(
        "--to",
        metavar="TARGET",
        help="A pattern, an expression such as 'a & !b', or attractor:PATTERN.",
    ),
]
From = Annotated[
    str,
    Option("--from", metavar="PATTERN", help="States at step 0: a=1,b=0, a name, or @FILE."),
]
Within = Annotated[
    int | None, Option("--within", metavar="T", help="Require convergence within T steps.")
]
Hold = Annotated[
    list[str] | None,
    Option("--hold", metavar="PATTERN", help="Keep these nodes in these states at every step."),
]
NoDefaultHolds = Annotated[
    bool, Option("--no-default-holds", help="Lift the holds that come with the model.")
]
Format = Annotated[
    str | None,
    Option("--format", metavar="NAME", help="The model's format, if its content is ambiguous."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Timeout = Annotated[
    float | None,
    Option("--timeout", metavar="SECONDS", help="Stop after this long, with what is proved."),
]
MaxMemory = Annotated[
    str | None,
    Option("--max-memory", metavar="SIZE", help="Such as 4GB. Default: half of the machine's."),
]
Seed = Annotated[int, Option("--seed", metavar="N", min=0, help="The same seed repeats a run.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw the result: .svg, .png or .pdf.")
]
