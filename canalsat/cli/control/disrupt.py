"""`canalsat disrupt`."""

from typing import Annotated

from typer import Argument, Option

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command
from canalsat.network.errors import InputError


@command(*options.DYNAMIC, "plot")
def disrupt(
    run: Run,
    from_: Annotated[
        list[str],
        Option("--from", metavar="PATTERN", help="States at step 0. Open nodes start at random."),
    ],
    node: Annotated[
        list[str],
        Option("--node", metavar="NODE", help="A node, or a group enput such as 'a=1|b=1'."),
    ],
    # An option takes a fixed number of values, so further noise levels arrive as arguments.
    more: Annotated[list[str] | None, Argument(metavar="Z", hidden=True)] = None,
    noise: Annotated[
        list[str] | None,
        Option(
            "--noise",
            metavar="Z...",
            help="Chances of a break at each step. Default: the paper's 21, from 0.02 to 0.98.",
        ),
    ] = None,
    steps: Annotated[
        int, Option("--steps", metavar="M", help="Noise lasts from step 0 to step M.")
    ] = 500,
    trials: Annotated[
        int | None, Option("--trials", metavar="N", help="Estimate from N trials at each level.")
    ] = None,
    max_states: Annotated[
        int,
        Option("--max-states", metavar="N", help="Past N reachable states, run 10,000 trials."),
    ] = 250_000,
) -> None:
    """Find where the network ends when one enput is noisy."""
    if len(node) > 1:
        raise InputError("--node: a run disrupts one enput. Write a group enput as 'a=1|b=1'.")
    words = [run.given["model"], *(more or ())]
    run.given["model"] = next((word for word in words if _numbers(word) is None), words[-1])
    words.remove(run.given["model"])
    if words and not noise:
        raise InputError(f"unexpected argument {words[0]!r}. Noise levels come after --noise.")
    levels: list[float] = []
    for word in (*(noise or ()), *words):
        if (numbers := _numbers(word)) is None:
            raise InputError(f"--noise: {word!r} is no probability. Give numbers from 0 to 1.")
        levels += numbers
    sizes = {"steps": steps, "trials": trials, "max_states": max_states}
    run.finish(run.ask(canalsat.disrupt, from_, node[0], noise=levels or None, **sizes))


def _numbers(text: str) -> list[float] | None:
    try:
        return [float(word) for word in text.replace(",", " ").split()] or None
    except ValueError:
        return None
