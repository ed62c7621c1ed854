"""`canalsat unfold`."""

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run, command


@command(*options.ANALYSIS, "plot")
def unfold(
    run: Run,
    from_: options.From = None,
) -> None:
    """Follow a partial configuration step by step."""
    run.finish(run.ask(canalsat.unfold, from_))
