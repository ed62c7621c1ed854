"""`canalsat unfold`."""

import canalsat
from canalsat.cli import options
from canalsat.cli.running import Run


def unfold(
    model: options.Model,
    from_: options.From = "",
    plot: options.Plot = None,
    hold: options.Hold = None,
    no_default_holds: options.NoDefaultHolds = False,
    format: options.Format = None,
    as_json: options.Json = False,
    timeout: options.Timeout = None,
    max_memory: options.MaxMemory = None,
) -> None:
    """Follow a partial configuration step by step."""
    run = Run(timeout, as_json, plot)
    network = run.load(model, format, hold, no_default_holds)
    run.finish(canalsat.unfold(network, from_, timeout=run.seconds_left, max_memory=max_memory))
