"""Time courses: a panel for each marker, above a strip for every node that changes."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from matplotlib.figure import Figure
from matplotlib.path import Path

from canalsat.dynamics.simulate import Simulation
from canalsat.views.dynamics.simulate import is_one_run, origin, unit
from canalsat.views.figures.parts.sheet import (
    BLUE,
    GREY,
    RULE,
    SKY,
    Pen,
    Point,
    Sheet,
    box,
    label,
    polygon,
)
from canalsat.views.words import plural

ACROSS, _PANEL, _GAP, _STRIP = 320, 38, 11, 9
_MOST_PANELS, _MOST_STRIPS, _MOST_STEPS, _SHADES = 12, 60, 2000, 50


def draw(result: Simulation) -> Figure:
    sheet, steps = Sheet(), min(result.steps, _MOST_STEPS)
    pitch = ACROSS / (steps + 1)
    panels = result.markers[:_MOST_PANELS]
    for place, node in enumerate(panels):
        _panel(sheet, place * (_PANEL + _GAP), result, node, steps, pitch)
    swing = {node: max(course) - min(course) for node, course in result.activity.items()}
    changing = [node for node in swing if swing[node]]
    drawn = set(sorted(changing, key=lambda node: -swing[node])[:_MOST_STRIPS])
    top = len(panels) * (_PANEL + _GAP)
    for place, node in enumerate(node for node in changing if node in drawn):
        shares = [mean / result.network.coding.top(node) for mean in result.activity[node]]
        _strip(sheet, top + place * _STRIP, node, shares[: steps + 1], pitch)
    bottom = top + len(drawn) * _STRIP
    if drawn:
        sheet.shape(box(0, top, ACROSS, bottom), Pen(stroke=RULE, layer=3))
    power = 10 ** math.floor(math.log10(max(steps / 10, 1)))
    stride = next(power * factor for factor in (1, 2, 5, 10) if steps <= 10 * power * factor)
    ticks = {(time + 0.5) * pitch: f"{time:,}" for time in range(0, steps + 1, stride)}
    draw_axis(sheet, bottom, ticks, unit(result))
    runs = "One run" if result.exact else "One random run"
    runs = runs if is_one_run(result) else f"Mean of {result.runs:,} random runs"
    sheet.note(f"{runs} from {origin(result)}.")
    if not is_one_run(result) and panels:
        sheet.note("Bands are 95% intervals.")
    sheet.note("Strips go from white, off, to black, fully on.")
    if len(result.markers) > len(panels):
        sheet.note(f"The first {len(panels)} markers have a panel.")
    if len(drawn) < len(swing):
        sheet.note(f"Not drawn: {plural(len(swing) - len(drawn), 'node')} with the least change.")
    if steps < result.steps:
        sheet.note(f"Of {result.steps:,} steps, the first {steps:,} are drawn.")
    return sheet.finish("Time courses of", result)


def _panel(
    sheet: Sheet, top: float, result: Simulation, node: str, steps: int, pitch: float
) -> None:
    highest = result.network.coding.top(node)

    def points(values: Sequence[float]) -> list[Point]:
        """One run holds a state for a whole step, and so is drawn as stairs."""
        sides = (0, 1) if is_one_run(result) or not steps else (0.5,)
        heights = (top + _PANEL * (1 - value / highest) for value in values[: steps + 1])
        return [((t + side) * pitch, y) for t, y in enumerate(heights) for side in sides]

    band = () if is_one_run(result) else map(points, zip(*result.intervals(node), strict=True))
    draw_panel(sheet, (top, top + _PANEL), node, highest, points(result.activity[node]), *band)


def draw_panel(
    sheet: Sheet, ys: Point, node: str, highest: int, curve: list[Point], *band: list[Point]
) -> None:
    """A marker's frame between two heights, with any `curve`, and any `band` between two lines."""
    for level, y in zip((highest, 0), ys, strict=True):
        sheet.line([(0, y), (ACROSS, y)])
        sheet.text(ACROSS + 4, y, str(level), size=7, colour=GREY)
    sheet.text(-5, sum(ys) / 2, label(node), "right", bold=True)
    if band:
        sheet.shape(polygon(*band[0], *reversed(band[1])), Pen(SKY))
    if curve:
        sheet.shape(Path(curve), Pen(stroke=BLUE, width=1.1, layer=3))


def _strip(sheet: Sheet, top: float, node: str, shares: Sequence[float], pitch: float) -> None:
    sheet.text(-5, top + _STRIP / 2, label(node), "right", size=7)
    time = 0
    for shade, run in groupby(round(share * _SHADES) for share in shares):
        first, time = time, time + len(list(run))
        grey = f"{round(255 - 238 * shade / _SHADES):02x}"
        if shade:
            cell = box(first * pitch, top + 0.5, time * pitch, top + _STRIP - 0.5)
            sheet.shape(cell, Pen(f"#{grey * 3}"))


def draw_axis(sheet: Sheet, y: float, ticks: Mapping[float, str], name: str) -> None:
    for x, text in ticks.items():
        sheet.line([(x, y), (x, y + 3)], GREY)
        sheet.text(x, y + 10, text, "center")
    sheet.text(ACROSS / 2, y + 23, name, "center", size=9)
