"""A basin's size in words."""

from fractions import Fraction

from canalsat.dynamics.basin import Basin
from canalsat.views.page import Json, Page, Table
from canalsat.views.words import percent, plural, shorten, state_space


def describe(basin: Basin) -> Page:
    claim = f"to {shorten(basin.target)}"
    if basin.within is not None:
        claim += f" within {plural(basin.within, 'step')}"
    space = state_space(basin.network, basin.start)
    if basin.share is not None:
        states = plural(basin.lower, "state converges", "states converge")
        return [f"Exactly {states} {claim}: {percent(basin.share)} of {space}."]
    bounds = (("at least", basin.lower), ("at most", basin.upper))
    rows = [(word, f"{n:,}", percent(Fraction(n, basin.space))) for word, n in bounds]
    page: Page = [
        f"The count did not finish. Of {space}, the number that converge {claim} is proved to be:",
        Table(("bound", "states", "share"), rows),
    ]
    if estimate := basin.estimate:
        low, high = map(percent, estimate.interval)
        page.append(
            f"Estimate, not a proof: {percent(estimate.share)} of {estimate.samples:,} random "
            f"states converge (95% confidence interval {low} to {high})."
        )
    return page


def to_json(basin: Basin) -> Json:
    estimate = basin.estimate
    return {
        "target": basin.target,
        "from": basin.start,
        "within": basin.within,
        "exact": basin.exact,
        "lower": str(basin.lower),
        "upper": str(basin.upper),
        "space": str(basin.space),
        "estimate": estimate
        and {"share": estimate.share, "interval": estimate.interval, "samples": estimate.samples},
    }
