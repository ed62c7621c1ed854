"""How likely each phenotype is, and for a time course each marker's mean over time."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.path import Path

from canalsat.dynamics.probabilities.analysis import Probabilities
from canalsat.views.dynamics.phenotypes import letter
from canalsat.views.dynamics.probabilities import (
    chance,
    moment,
    most_telling,
    schedule,
    some_markers,
)
from canalsat.views.figures.parts.cells import draw_key
from canalsat.views.figures.parts.sheet import BLUE, INK, PALE, RED, SKY, Pen, Point, Sheet, box
from canalsat.views.figures.phenotypes import PITCH, draw_grid
from canalsat.views.figures.simulate import ACROSS, draw_axis, draw_panel
from canalsat.views.words import plural, series

_BAR, _PANEL, _GAP = 200, 44, 12
_MOST_PHENOTYPES, _MOST_PANELS = 24, 12


def draw(result: Probabilities) -> Figure:
    sheet = Sheet()
    if not result.phenotypes:
        sheet.text(0, 0, "No phenotype was found.")
    elif result.times and result.times[-1]:
        _courses(sheet, result)
    else:
        _fates(sheet, result)
    kinetics = result.kinetics
    sheet.note(
        *schedule(result),
        f"Start: {series(kinetics.start_from) or 'a random state'}.",
        f"Rates: {series(kinetics.rates_from) or 'all 1'}.",
    )
    return sheet.finish("Time courses of" if result.times else "Fate probabilities of", result)


def _fates(sheet: Sheet, result: Probabilities) -> None:
    shown = result.phenotypes[:_MOST_PHENOTYPES]
    cells, left, top = draw_grid(
        sheet, result.network, 0, result.markers, [p.markers for p in shown]
    )
    for row, each in enumerate(shown):
        y, (low, high) = top + row * PITCH, each.span
        sheet.text(-PITCH, y, letter(row), "right", bold=True)
        bar = (each.lower, BLUE) if each.estimate is None else (each.estimate, SKY)
        for layer, (share, colour) in enumerate(((1, PALE), bar), 1):
            sheet.shape(box(left, y - 4.5, left + _BAR * share, y + 4.5), Pen(colour, layer=layer))
        if not each.exact:
            ends = [(left + _BAR * end, y) for end in (low, high)]
            for line in (ends, *([(x, y - 2.5), (x, y + 2.5)] for x, _ in ends)):
                sheet.shape(Path(line), Pen(stroke=INK, layer=3))
        sheet.text(left + _BAR + 5, y, chance(each))
    draw_key(sheet, cells, "either state")
    what = "having a phenotype at time 0" if result.times else "ending in a phenotype"
    if result.exact:
        sheet.note(f"A bar is the exact probability of {what}.")
    elif result.runs:
        undecided = f", {result.undecided:,} of them undecided" * bool(result.undecided)
        sheet.note(
            f"A bar estimates the probability of {what}, from {plural(result.runs, 'random run')}"
            f"{undecided}. Whiskers are 95% intervals."
        )
    else:
        sheet.note(f"Whiskers are proved bounds on the probability of {what}.")
    if rarer := len(result.phenotypes) - len(shown):
        sheet.note(f"Not drawn: {plural(rarer, 'rarer phenotype')}.")


def _courses(sheet: Sheet, result: Probabilities) -> None:
    panels, end = most_telling(result, _MOST_PANELS), result.times[-1]
    for place, node in enumerate(panels):
        _panel(sheet, place * (_PANEL + _GAP), result, node)
    bottom = len(panels) * (_PANEL + _GAP) - _GAP
    for time, _ in result.phases[1:]:
        sheet.line([(ACROSS * (time / end), y) for y in (-4, bottom)], RED, dashed=True)
    power = 10 ** math.floor(math.log10(max(end, 1e-300)) - 1)
    stride = next((power * f for f in (1, 2, 5, 10) if end <= 10 * power * f), end)
    times = (step * stride for step in range(int(end / stride + 1e-9) + 1))
    draw_axis(sheet, bottom, {ACROSS * (time / end): moment(time) for time in times}, "time")
    levels = any(node in result.network.levels for node in panels)
    what = "mean level" if levels else "probability of being on"
    if result.exact:
        sheet.note(f"Each curve is a marker's exact {what}.")
    elif result.runs:
        runs = plural(result.runs, "random run")
        sheet.note(f"Each curve estimates a marker's {what}, from {runs}. Bands are 95% intervals.")
    else:
        sheet.note(f"Each band has proved bounds on a marker's {what}.")
    if len(result.markers) > len(panels):
        sheet.note(f"Drawn are {some_markers(result, len(panels))}.")


def _panel(sheet: Sheet, top: float, result: Probabilities, node: str) -> None:
    highest, course = result.network.coding.top(node), result.activity[node]
    jumps = {time for time, holds in result.phases[1:] if node in holds}

    def points(values: Sequence[float]) -> list[Point]:
        """A hold takes effect at once, and so is drawn as a step."""
        found: list[Point] = []
        for time, value in zip(result.times, values, strict=True):
            x = ACROSS * (time / result.times[-1])
            found += [(x, found[-1][1])] if time in jumps else []
            found.append((x, top + _PANEL * (1 - value / highest)))
        return found

    band = () if result.exact else map(points, zip(*(each.span for each in course), strict=True))
    curve = points([each.value for each in course]) if result.exact or result.runs else []
    draw_panel(sheet, (top, top + _PANEL), node, highest, curve, *band)
