"""The ranking of mutants as a table, as CSV and as JSON."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from canalsat.batch.scan import Mutant, Scan
from canalsat.formats.spreadsheet import Row
from canalsat.views.batch import limit_reached, resumption
from canalsat.views.page import Json, Page, Table
from canalsat.views.words import percent, plural, shorten

_EFFECTS = {
    "abolished": "zero",
    "smaller": "smaller",
    "same": "the same",
    "larger": "larger",
    None: "undecided",
}


def _effect(mutant: Mutant, unmutated: Mutant) -> str | None:
    """How the share compares with the unmutated one, where the bounds of the two prove it."""
    (lower, upper), (least, most) = mutant.bounds, unmutated.bounds
    if upper < least:
        return "smaller" if upper else "abolished"
    if lower > most:
        return "larger"
    return "same" if mutant.exact and unmutated.exact else None


def _ranked(scan: Scan) -> Iterator[tuple[int | None, Mutant]]:
    """Equal shares have the same rank, and a mutant with only bounds has none."""
    first: dict[Fraction, int] = {}
    for place, mutant in enumerate(scan.mutants, 1):
        yield None if mutant.share is None else first.setdefault(mutant.share, place), mutant


def _share(mutant: Mutant) -> str:
    lower, upper = map(percent, mutant.bounds)
    return lower if mutant.exact else f"between {lower} and {upper}"


def describe(scan: Scan) -> Page:
    claim = f"converge to {shorten(scan.target)}"
    if scan.within is not None:
        claim += f" within {plural(scan.within, 'step')}"
    effects = Counter(_effect(mutant, scan.unmutated) for mutant in scan.mutants)
    counts = [f"{words} in {effects[e]:,}" for e, words in _EFFECTS.items() if effects[e]]
    page: Page = [
        f"Unmutated, {_share(scan.unmutated)} of the states "
        f"{'that fit the pattern ' if scan.start else ''}{claim}. "
        + (
            f"Of {plural(len(scan.mutants), 'mutant')}, that share is {', '.join(counts)}."
            if counts
            else "No node is left to mutate."
        )
    ]
    exact, bounded = [], []
    for rank, mutant in _ranked(scan):
        held = mutant.node or "", "on" if mutant.state else "off"
        effect = _effect(mutant, scan.unmutated) or "?"
        if rank:
            exact.append((str(rank), *held, _share(mutant), f"{mutant.lower:,}", effect))
        else:
            why = f"internal error: {mutant.fault}" if mutant.fault else f"out of {mutant.stopped}"
            bounded.append((*held, *map(percent, mutant.bounds), effect, why))
    if exact:
        page.append(Table(("rank", "node", "held", "share", "states", "basin"), exact))
    if bounded:
        headers = "node", "held", "at least", "at most", "basin", "reason"
        page.append(Table(headers, bounded, "Proved bounds, where the count did not finish:"))
    if scan.unmutated.fault:
        page.append(f"Internal error on the unmutated network: {scan.unmutated.fault}")
    return page + resumption(scan)


def advice(scan: Scan) -> str:
    return limit_reached(scan, "mutant")


def _fields(scan: Scan, rank: int | None, mutant: Mutant) -> Json:
    lower, upper = map(float, mutant.bounds)
    return {
        "rank": rank,
        "node": mutant.node,
        "state": mutant.state,
        "exact": mutant.exact,
        "share": lower if mutant.exact else None,
        "share_lower": lower,
        "share_upper": upper,
        "lower": str(mutant.lower),
        "upper": str(mutant.upper),
        "space": str(mutant.space),
        "effect": None if mutant.node is None else _effect(mutant, scan.unmutated),
        "stopped": mutant.stopped,
        "fault": mutant.fault,
    }


def to_json(scan: Scan) -> Json:
    return {
        "target": scan.target,
        "from": scan.start,
        "within": scan.within,
        "exact": all(mutant.exact for mutant in (scan.unmutated, *scan.mutants)),
        "unmutated": _fields(scan, None, scan.unmutated),
        "mutants": [_fields(scan, rank, mutant) for rank, mutant in _ranked(scan)],
    }


def to_rows(scan: Scan) -> Iterator[Row]:
    """A header, the unmutated network with no node, and the mutants by rank."""
    unmutated = _fields(scan, None, scan.unmutated)
    yield list(unmutated)
    yield list(unmutated.values())
    for rank, mutant in _ranked(scan):
        yield list(_fields(scan, rank, mutant).values())
