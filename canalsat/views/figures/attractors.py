"""Attractors, and the sizes of their basins."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from matplotlib.figure import Figure

from canalsat.dynamics.attractors import Landscape
from canalsat.dynamics.fates import Attractor
from canalsat.views.figures.parts.cells import Cell, known
from canalsat.views.figures.parts.sheet import BLUE, GREY, Pen, Sheet, box, label, subject, widest
from canalsat.views.figures.parts.states import Configuration, capacity, draw_states
from canalsat.views.words import percent, plural

_AXIS = 260
_PITCH = 13
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw(result: Landscape) -> Figure:
    sheet, room = Sheet(), capacity(result.network)
    shown = {
        _title(n, attractor): attractor for n, attractor in enumerate(result.attractors[:room])
    }
    if not shown:
        sheet.text(0, 0, "No attractor is listed.")
    elif len(shown) < result.count:
        at_least = "" if result.complete else "at least "
        sheet.note(f"Of {at_least}{result.count:,} attractors, the first {len(shown)} are drawn.")
    basins = {title: attractor.basin for title, attractor in shown.items() if attractor.basin}
    if basins:
        _basins(sheet, basins, result.space)
    if result.basins_asked and len(basins) < len(shown):
        sheet.note(f"Not counted: {plural(len(shown) - len(basins), 'basin')}.")
    rows = _rows(shown, each_state=sum(len(a.states) for a in shown.values()) <= room)
    draw_states(sheet, sheet.bottom + 16 * bool(basins), result.network, rows)
    what = "Attractors and basins" if basins else "Attractors"
    return sheet.finish(f"{what} of {subject(result)}", result)


def _title(index: int, attractor: Attractor) -> str:
    return f"{index + 1}" + (f": {label(attractor.name)}" if attractor.name else "")


def _rows(shown: Mapping[str, Attractor], each_state: bool) -> Sequence[Configuration]:
    rows = []
    for title, attractor in shown.items():
        period, states = len(attractor.states), attractor.states
        if period > 1 and each_state:
            rows += [
                Configuration(f"{title}, state {n} of {period}", {x: known(s[x]) for x in s})
                for n, s in enumerate(states, 1)
            ]
        else:
            cells = {
                node: known(first) if all(s[node] == first for s in states) else Cell("cycling")
                for node, first in states[0].items()
            }
            rows.append(Configuration(title + f", period {period:,}" * (period > 1), cells))
    return rows


def _basins(sheet: Sheet, basins: Mapping[str, int], space: int) -> None:
    """Bars on a logarithmic axis, since basins differ by many orders of magnitude."""
    logarithms = {title: math.log10(size) for title, size in basins.items()}
    low, high = math.ceil(min(logarithms.values())) - 1, math.ceil(max(logarithms.values()))
    low = max(low, 0)
    stride = max(1, math.ceil((high - low) / 7))
    high = low + stride * max(1, math.ceil((high - low) / stride))
    left, bottom = widest(basins) + 5, len(basins) * _PITCH

    def x_of(logarithm: float) -> float:
        return left + _AXIS * (logarithm - low) / (high - low)

    for power in range(low, high + 1, stride):
        sheet.line([(x_of(power), 0), (x_of(power), bottom + 3)])
        tick = f"10{str(power).translate(_SUPERSCRIPTS)}" if power else "1"
        sheet.text(x_of(power), bottom + 10, tick, "center", colour=GREY)
    for row, (title, size) in enumerate(basins.items()):
        y = (row + 0.5) * _PITCH
        sheet.text(left - 5, y, title, "right")
        sheet.shape(box(left - 1, y - 4, x_of(logarithms[title]), y + 4), Pen(BLUE))
        sheet.text(left + _AXIS + 8, y, percent(Fraction(size, space)))
    sheet.text(left + _AXIS / 2, bottom + 23, "states in the basin (logarithmic)", "center")
