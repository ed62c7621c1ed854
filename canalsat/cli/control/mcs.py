"""`canalsat mcs`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import canalsat
from canalsat.cli import options
from canalsat.cli.control import mc_options
from canalsat.cli.running import Run

_LISTED_AS_TEXT = 10
_SECONDS, _SEARCH_SECONDS = 60, 45


def mcs(
    model: options.Model,
    to: options.To,
    smallest: mc_options.Smallest = False,
    through: mc_options.Through = None,
    compatible: mc_options.Compatible = None,
    two_symbol: Annotated[
        bool, Option("--two-symbol", help="Merge MCs whose nodes can switch places.")
    ] = False,
    beta: mc_options.Beta = None,
    search: Annotated[
        bool, Option("--search", help="Find some MCs by SAT, where all are out of reach.")
    ] = False,
    paper_search: Annotated[
        bool, Option("--paper-search", help="Search at random by unfolding, as the paper does.")
    ] = False,
    delta: Annotated[
        int | None,
        Option("--delta", metavar="N", help="Leave a seed after N fruitless tries. Default: 20."),
    ] = None,
    rho: Annotated[
        int | None,
        Option("--rho", metavar="N", help="Stop after N fruitless seeds. Default: 10,000."),
    ] = None,
    limit: Annotated[
        int | None,
        Option(
            "--limit",
            metavar="N",
            help="List at most N (default: 10, more with --json), or search for N (default: 100).",
        ),
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE.csv", help="Write all of them.")
    ] = None,
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: Annotated[
        float | None,
        Option(
            "--timeout",
            metavar="SECONDS",
            help="Stop after this long, with what is proved. Default: 60, or 45 for a search.",
        ),
    ] = None,
    max_memory: options.MaxMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Find the minimal configurations that converge to a target."""
    searching = search or paper_search
    if timeout is None:
        timeout = _SEARCH_SECONDS if searching else _SECONDS
    run = Run(timeout, as_json, plot)
    brief = limit is None and not as_json
    if brief and not searching and not plot:
        limit = _LISTED_AS_TEXT
    result = canalsat.mcs(
        run.load(model, format, hold, no_default_holds),
        to,
        smallest=smallest,
        through=through,
        compatible=compatible,
        two_symbol=two_symbol,
        beta=beta,
        search=search,
        paper_search=paper_search,
        delta=delta,
        rho=rho,
        limit="auto" if limit is None else limit,
        output=output,
        timeout=run.seconds_left,
        max_memory=max_memory,
        seed=seed,
    )
    first = replace(result, configurations=result.configurations[:_LISTED_AS_TEXT])
    run.finish(result, canalsat.to_text(first) if brief else None)
