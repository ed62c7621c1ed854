"""`canalsat basin`."""

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def basin(
    model: options.Model,
    to: options.To,
    from_: options.From = "",
    within: options.Within = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 60,
    max_memory: options.MaxMemory = None,
    seed: options.Seed = 0,
) -> None:
    """Count the states that converge to a target."""
    run = Run(timeout, as_json)
    network = run.load(model, format, hold, no_default_holds)
    result = canalsat.basin(
        network,
        to,
        from_=from_,
        within=within,
        timeout=run.seconds_left,
        max_memory=max_memory,
        seed=seed,
    )
    run.finish(result)
