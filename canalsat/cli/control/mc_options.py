"""The options that `mcs` and `power` share."""

from typing import Annotated

from typer import Option

Smallest = Annotated[
    bool, Option("--smallest", help="Only the MCs with the fewest enputs. Applies last.")
]
Through = Annotated[
    list[str] | None,
    Option("--through", metavar="PATTERN", help="Only MCs that cover a state of its trajectory."),
]
Compatible = Annotated[
    list[str] | None,
    Option("--compatible", metavar="PATTERN", help="Only MCs that do not contradict it."),
]
Beta = Annotated[
    int | None,
    Option("--beta", metavar="B", help="Only two-symbol MCs that stand for B or more MCs."),
]
