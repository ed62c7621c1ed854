"""`canalsat interventions`."""

from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.control.scan import Only
from canalsat.cli.running import Run, command


@command(*options.DYNAMIC, "workers", "scheduler", "csv", "plot")
def interventions(
    run: Run,
    to: options.To,
    from_: options.From = None,
    max_size: Annotated[
        int | None, Option("--max-size", metavar="K", help="Up to K holds in a set. Default: 2.")
    ] = None,
    smallest: Annotated[
        bool, Option("--smallest", help="Only the sets of the least size, whatever it is.")
    ] = False,
    among: Annotated[
        list[str] | None, Option("--among", metavar="NODES", help="Hold only these nodes: a,b,c.")
    ] = None,
    exclude: Annotated[
        list[str] | None, Option("--exclude", metavar="NODES", help="Hold none of these nodes.")
    ] = None,
    only: Only = None,
    temporary: Annotated[
        bool, Option("--temporary", help="Treatments that stop once the network has settled.")
    ] = False,
    limit: Annotated[
        int | None, Option("--limit", metavar="N", help="List only the first N, and count all.")
    ] = None,
    certificate: options.Certificate = None,
) -> None:
    """Find the knock-outs and over-expressions that force a fate."""
    sizes = {"max_size": max_size, "smallest": smallest, "limit": limit}
    candidates = {"among": among or None, "exclude": exclude or None, "only": only}
    keywords = {"from_": from_, "temporary": temporary, **sizes, **candidates}
    run.finish(run.ask(canalsat.interventions, to, **keywords, certificate=certificate))
