"""A basin's size in words."""

from dataclasses import asdict
from fractions import Fraction

from canalsat.dynamics.basin import Basin
from canalsat.dynamics.estimates import Estimate
from canalsat.network.numbers import digits
from canalsat.network.result import SYNCHRONOUS
from canalsat.views.blocks import Json, Page, Table
from canalsat.views.words import (
    at_least,
    at_most,
    capital,
    count,
    exactly,
    listing,
    percent,
    plural,
    shorten,
    state_space,
    state_word,
)


def describe(basin: Basin) -> Page:
    claim = f"to {shorten(basin.target)}"
    if basin.within is not None:
        claim += f" within {plural(basin.within, 'step')}"
    space = state_space(basin.network, basin.start)
    verbs = "converges", "converge"
    if basin.update != SYNCHRONOUS:
        verbs = (
            ("can converge",) * 2
            if basin.possible
            else ("is sure to converge", "are sure to converge")
        )
    if basin.share is not None:
        states = capital(exactly(basin.lower, f"state {verbs[0]}", f"states {verbs[1]}"))
        answer = f"{states} {claim}: {percent(basin.share)} of {space}."
        if basin.update != SYNCHRONOUS and not basin.possible and basin.share < 1:
            answer += " --possible also counts those that may or may not."
        return [answer, *_why_empty(basin)]
    page: Page = [
        f"The count did not finish. Of {space}, the number that {verbs[1]} {claim} is proved "
        "to be:",
        table(basin),
    ]
    if estimate := basin.estimate:
        low, high = map(percent, estimate.interval)
        page.append(
            f"Estimate, not a proof: {percent(estimate.share)} of {estimate.samples:,} random "
            f"states converge (95% confidence interval {low} to {high})."
        )
    return page


def _why_empty(basin: Basin) -> list[str]:
    if (why := basin.why_empty) is None:
        return []
    attractor = "attractor within reach" if basin.start else "attractor"
    reasons = []
    if why.oscillating:
        verb = "oscillate" if why.oscillating[1:] else "oscillates"
        reasons.append(f"{listing(why.oscillating)} {verb} in every {attractor}.")
    for node, state in why.never.items():
        reasons.append(f"No {attractor} ever has {node} {state_word(basin.network, node, state)}.")
    if why.visited:
        reasons.append(
            "Some attractors pass through the target, but none stays in it. To count the states "
            "that end in those, put recurrent: before the target."
        )
    elif why.visited is False and not why.never:
        reasons.append(f"No {attractor} ever enters the target.")
    return [" ".join(reasons)] if reasons else []


def table(basin: Basin) -> Table:
    bounds = [("at least", at_least, basin.lower), ("at most", at_most, basin.upper)]
    if basin.exact:
        bounds = [("exactly", count, basin.lower)]
    rows = [(word, spell(n), percent(Fraction(n, basin.space))) for word, spell, n in bounds]
    return Table(("bound", "states", "share"), rows)


def estimate_json(estimate: Estimate | None) -> Json | None:
    if estimate is None:
        return None
    return {"share": estimate.share, "interval": estimate.interval, "samples": estimate.samples}


def to_json(basin: Basin) -> Json:
    return {
        "target": basin.target,
        "from": basin.start,
        "within": basin.within,
        "possible": basin.possible,
        "exact": basin.exact,
        "lower": digits(basin.lower),
        "upper": digits(basin.upper),
        "space": digits(basin.space),
        "estimate": estimate_json(basin.estimate),
        **({"why_empty": asdict(basin.why_empty)} if basin.why_empty else {}),
    }
