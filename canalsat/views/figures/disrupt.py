"""Disruption: the chance of each outcome at each noise level."""

from collections import defaultdict
from dataclasses import replace

from matplotlib.figure import Figure

from canalsat.control.disrupt import Disruption
from canalsat.views.control.disrupt import labels
from canalsat.views.figures.parts.bubbles import PITCH, draw_bubble, draw_scale
from canalsat.views.figures.parts.sheet import RULE, Pen, Sheet, box, label, subject, widest
from canalsat.views.words import listing, plural

_MOST_OUTCOMES = 12
_MOST_LEVELS = 30
_ALMOST = 1 - 1e-9


def draw(result: Disruption) -> Figure:
    sheet = Sheet()
    if result.results:
        _chart(sheet, result)
    else:
        sheet.text(0, 0, "No noise level was finished.")
    enput = listing((f"{label(node)}={state}" for node, state in result.intact.items()), 4)
    lifted = {node: s for node, s in result.network.holds.items() if node in result.intact}
    if lifted:
        sheet.note(f"The hold on {listing(map(label, lifted))} is lifted.")
    holds = {node: state for node, state in result.network.holds.items() if node not in lifted}
    shown = replace(result, network=result.network.holding(holds))
    return sheet.finish(f"Disruption of {enput} in {subject(result)}", shown)


def _chart(sheet: Sheet, result: Disruption) -> None:
    named = labels(result)
    rows = {number: row for row, number in enumerate(list(named)[:_MOST_OUTCOMES])}
    names = [label(named[number]) for number in rows]
    if others := len(named) - len(rows):
        names.append(plural(others, "other"))
    levels = sorted(result.results, key=lambda level: level.noise)
    if len(levels) > _MOST_LEVELS:
        sheet.note(f"Of {len(levels):,} noise levels, {_MOST_LEVELS} are drawn.")
        last = len(levels) - 1
        levels = [levels[place * last // (_MOST_LEVELS - 1)] for place in range(_MOST_LEVELS)]
    ticks = [f"{level.noise:g}" for level in levels]
    left, pitch, bottom = widest(names) + 5, max(PITCH, widest(ticks) + 6), len(names) * PITCH
    sheet.shape(box(left, 0, left + len(levels) * pitch, bottom), Pen(stroke=RULE))
    for row, name in enumerate(names):
        sheet.text(left - 5, (row + 0.5) * PITCH, name, "right")
    for column, (level, tick) in enumerate(zip(levels, ticks, strict=True)):
        shares: dict[int, float] = defaultdict(float)
        for outcome in level.outcomes:
            shares[rows.get(outcome.number, len(rows))] += outcome.probability
        x = left + (column + 0.5) * pitch
        sheet.text(x, bottom + 8, tick, "center")
        # A float rounds to 1 beside faint rivals, and only certainty gets the mark for it.
        for row in range(len(names)):
            share = 1 if shares.keys() == {row} else min(shares.get(row, 0), _ALMOST)
            draw_bubble(sheet, x, (row + 0.5) * PITCH, share)
    sheet.text(left + len(levels) * pitch / 2, bottom + 22, "noise ζ", "center", size=9)
    trials = levels[0].trials
    draw_scale(sheet, "probability" if trials is None else "estimated probability")
    sheet.note(f"Noise lasts from step 0 to step {result.steps:,}.")
    if trials is not None:
        margin = 0.98 / trials**0.5
        sheet.note(
            f"Estimates from {plural(trials, 'trial')} a level, each within {min(margin, 1):.2g} "
            "with 95% confidence."
        )
