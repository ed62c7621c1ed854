"""The symbol for one node's state, and the key to those in use. None depends on colour."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import Literal, NamedTuple, TypeAlias

from matplotlib.path import Path

from canalsat.micro.schema import Schema
from canalsat.views.figures.parts.sheet import (
    INK,
    PALE,
    WHITE,
    Pen,
    Sheet,
    box,
    circle,
    polygon,
    width,
)

Kind: TypeAlias = Literal["on", "off", "cycling", "unknown", "held on", "held off"]
PITCH = 11.0
_HALF = 4.5
_KINDS: tuple[Kind, ...] = ("on", "off", "cycling", "unknown", "held on", "held off")
_FILLED, _EMPTY = Pen(INK, INK), Pen(WHITE, INK)
_HASH = Pen(stroke="#9c9c9c", width=0.4, layer=3)


class Cell(NamedTuple):
    """`group` numbers the position-free mark that it carries, from 1; 0 is none."""

    kind: Kind
    group: int = 0


UNKNOWN = Cell("unknown")


def known(state: int) -> Cell:
    return Cell("on" if state else "off")


def held(state: int) -> Cell:
    return Cell("held on" if state else "held off")


def cells_of(schema: Schema) -> dict[str, Cell]:
    """One of the primes that a schema stands for, with marks on the nodes that may swap."""
    cells = {node: known(state) for node, state in schema.literals.items()}
    for number, group in enumerate(schema.groups, 1):
        shown = [known(1)] * group.on + [known(0)] * group.off + [UNKNOWN] * len(group.nodes)
        cells |= {n: Cell(cell.kind, number) for n, cell in zip(group.nodes, shown, strict=False)}
    return cells


def draw_cell(sheet: Sheet, x: float, y: float, cell: Cell) -> None:
    left, top, right, bottom = x - _HALF, y - _HALF, x + _HALF, y + _HALF
    if cell.kind in ("held on", "held off"):
        diamond = polygon((x, top), (right, y), (x, bottom), (left, y))
        sheet.shape(diamond, _FILLED if cell.kind == "held on" else _EMPTY)
    elif cell.group:
        pens = {"on": _FILLED, "off": _EMPTY, "unknown": Pen("#cfcfcf")}
        sheet.shape(circle(x, y, _HALF + 0.3), pens[cell.kind])
        letter = ascii_lowercase[cell.group - 1] if cell.group <= 26 else str(cell.group)
        colour = WHITE if cell.kind == "on" else INK
        sheet.text(x, y - 0.3, letter, "center", size=6.5, colour=colour)
    elif cell.kind == "unknown":
        sheet.shape(box(left, top, right, bottom), Pen(PALE))
        for side in (-1, 1):
            sheet.shape(Path([(x - 2, y + 0.8 * side), (x + 2, y + 0.8 * side)]), _HASH)
            sheet.shape(Path([(x + 0.8 * side - 0.4, y + 2), (x + 0.8 * side + 0.4, y - 2)]), _HASH)
    else:
        sheet.shape(box(left, top, right, bottom), _FILLED if cell.kind == "on" else _EMPTY)
        if cell.kind == "cycling":
            sheet.shape(polygon((left, bottom), (right, top), (right, bottom)), Pen(INK, layer=3))


def draw_key(sheet: Sheet, used: Iterable[Cell], unknown: str = "unknown") -> None:
    """A line under the drawing that explains the symbols in it."""
    cells = set(used)
    kinds = {cell.kind for cell in cells}
    entries = [(Cell(k), unknown if k == "unknown" else k) for k in _KINDS if k in kinds]
    if any(cell.group for cell in cells):
        entries.append((Cell("off", 1), "position-free"))
        sheet.note(
            "Circles with the same letter in one schema may switch places; a grey one is a "
            "wildcard."
        )
    x, y = sheet.left + PITCH / 2, sheet.bottom + 16
    for cell, meaning in entries:
        draw_cell(sheet, x, y, cell)
        sheet.text(x + 9, y, meaning)
        x += width(meaning) + 26
