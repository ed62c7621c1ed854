"""Several configurations of one network: as panels on the model's grid, or else as a matrix."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from canalsat.network.model import Grid, Network
from canalsat.views.figures.parts.cells import PITCH, UNKNOWN, Cell, draw_cell, draw_key, held
from canalsat.views.figures.parts.sheet import (
    GREY,
    LINE,
    LONGEST_UPRIGHT,
    PAGE_WIDTH,
    Sheet,
    label,
    widest,
    wrap,
)
from canalsat.views.words import plural

MOST_ROWS = 32
_MOST_PANELS = 24
_BAND = 56
_BANDS = 3
_TALL_BAND = 64
_GAP = 20


class Configuration(NamedTuple):
    """A node that `cells` leaves out is held or unknown."""

    title: str
    cells: Mapping[str, Cell]


def grid_of(network: Network) -> Grid | None:
    """The model's grid, if it has a place for every free node."""
    grid = network.grid
    placed = {node for row in grid.nodes for node in row} if grid else set()
    return grid if placed.issuperset(network.free) else None


def capacity(network: Network) -> int:
    """How many configurations make a readable figure."""
    return _MOST_PANELS if grid_of(network) else MOST_ROWS


def column_heads(
    sheet: Sheet, left: float, top: float, names: Sequence[str], pitch: float = PITCH
) -> float:
    """Write upright names over columns that start at `left`, and return where they end."""
    bottom = top + widest(map(label, names))
    for column, name in enumerate(names):
        sheet.text(left + (column + 0.5) * pitch, bottom, label(name), upright=True)
    return bottom + 3


def bands(nodes: Sequence[str], most: int = _BAND) -> list[Sequence[str]]:
    """The nodes in as few lines of equal length as will fit the page."""
    lines = max(1, -(-len(nodes) // most))
    length = max(1, -(-len(nodes) // lines))
    return [nodes[first : first + length] for first in range(0, len(nodes), length)]


def draw_states(
    sheet: Sheet,
    top: float,
    network: Network,
    configurations: Sequence[Configuration],
    unknown: str = "unknown",
) -> None:
    """Draw them from `top` down, with the key to their symbols."""
    if not configurations:
        return
    holds = {node: held(state) for node, state in network.holds.items()}
    if grid := grid_of(network):
        full = [Configuration(title, {**holds, **cells}) for title, cells in configurations]
        nodes = [node for row in grid.nodes for node in row if node is not None]
        _panels(sheet, top, grid, full)
    else:
        full = list(configurations)
        names = widest(map(label, network.free))
        stride = names + 5 + len(full) * PITCH + _GAP
        tall = names > LONGEST_UPRIGHT
        room = _TALL_BAND * max(1, int(1.3 * PAGE_WIDTH // stride)) if tall else _BAND * _BANDS
        nodes = _informative(sheet, network, full, room)
        (_columns if tall else _rows)(sheet, top, nodes, full)
    draw_key(sheet, (cells.get(node, UNKNOWN) for _, cells in full for node in nodes), unknown)


def _informative(
    sheet: Sheet, network: Network, configurations: Sequence[Configuration], room: int
) -> list[str]:
    """All free nodes if they fit on a line; else those ever known, first those that differ most."""
    nodes = list(network.free)
    if len(nodes) <= _BAND:
        return nodes
    columns = {node: [cells.get(node, UNKNOWN) for _, cells in configurations] for node in nodes}
    shown = [node for node in nodes if set(columns[node]) != {UNKNOWN}]
    if idle := len(nodes) - len(shown):
        sheet.note(f"Left out: {plural(idle, 'node')} with no state in any of these.")
    if len(shown) <= room:
        return shown
    varying = [node for node in shown if len(set(columns[node])) > 1]
    if varying and len(varying) < len(shown):
        sheet.note(f"Left out: {plural(len(shown) - len(varying), 'node')} alike in all of these.")
        shown = varying
    if len(shown) > room:
        commonest = {n: max(map(columns[n].count, set(columns[n]))) for n in shown}
        kept = set(sorted(shown, key=commonest.__getitem__)[:room])
        which = f"{room} that differ most" if varying else f"first {room}"
        sheet.note(f"Of {len(shown):,} nodes, the {which} are drawn.")
        shown = [node for node in shown if node in kept]
    return shown


def _rows(
    sheet: Sheet, top: float, nodes: Sequence[str], configurations: Sequence[Configuration]
) -> None:
    left = widest(title for title, _ in configurations) + 5
    for band in bands(nodes):
        y = column_heads(sheet, left, top, band) + PITCH / 2
        for title, cells in configurations:
            sheet.text(left - 5, y, title, "right")
            for column, node in enumerate(band):
                draw_cell(sheet, left + (column + 0.5) * PITCH, y, cells.get(node, UNKNOWN))
            y += PITCH
        top = y + 10


def _columns(
    sheet: Sheet, top: float, nodes: Sequence[str], configurations: Sequence[Configuration]
) -> None:
    left = 0.0
    for band in bands(nodes, _TALL_BAND):
        left += widest(map(label, band)) + 5
        y = column_heads(sheet, left, top, [title for title, _ in configurations]) + PITCH / 2
        for node in band:
            sheet.text(left - 5, y, label(node), "right")
            for column, (_, cells) in enumerate(configurations):
                draw_cell(sheet, left + (column + 0.5) * PITCH, y, cells.get(node, UNKNOWN))
            y += PITCH
        left += len(configurations) * PITCH + _GAP


def _panels(sheet: Sheet, top: float, grid: Grid, configurations: Sequence[Configuration]) -> None:
    indent = widest(map(label, grid.rows)) + 4
    inner = len(grid.columns) * PITCH
    titles = [wrap(title, max(inner, 90)) for title, _ in configurations]
    stride = indent + max(inner, widest(line for lines in titles for line in lines)) + _GAP
    across = max(1, int((PAGE_WIDTH + _GAP) // stride))
    for column in range(min(across, len(configurations))):
        heads = column_heads(sheet, column * stride + indent, top, grid.columns)
    top = heads
    for first in range(0, len(configurations), across):
        for column, (_, cells) in enumerate(configurations[first : first + across]):
            left, y = column * stride + indent, top + PITCH / 2
            for name, row in zip(grid.rows, grid.nodes, strict=True):
                sheet.text(left - 4, y, label(name), "right", colour=GREY)
                for place, node in enumerate(row):
                    if node is not None:
                        draw_cell(sheet, left + (place + 0.5) * PITCH, y, cells.get(node, UNKNOWN))
                y += PITCH
            for number, line in enumerate(titles[first + column]):
                sheet.text(left + 1, y + 1 + number * LINE, line)
        top = sheet.bottom + 12
