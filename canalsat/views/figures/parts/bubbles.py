"""A share from 0 to 1 as a dot of that area, as the paper draws power."""

from fractions import Fraction

from canalsat.views.figures.parts.sheet import BLUE, INK, RED, RULE, WHITE, Pen, Sheet, circle

PITCH = 19.0
_RADIUS = 7.5
_SMALLEST = 1.1


def draw_bubble(sheet: Sheet, x: float, y: float, share: Fraction | float | None) -> None:
    """All and nothing differ from the rest in shape as well as colour. None is not computed."""
    if share is None:
        sheet.text(x, y, "?", "center")
    elif share == 1:
        sheet.shape(circle(x, y, _RADIUS), Pen(RED, INK))
        sheet.shape(circle(x, y, 2), Pen(WHITE, layer=3))
    elif share:
        sheet.shape(circle(x, y, max(_SMALLEST, _RADIUS * float(share) ** 0.5)), Pen(BLUE))
    else:
        sheet.line([(x - 1.5, y), (x + 1.5, y)], RULE)


def draw_scale(sheet: Sheet, what: str) -> None:
    y = sheet.bottom + 20
    x = sheet.left + sheet.text(sheet.left, y, f"{what}:") + 16
    for share in (1, 0.75, 0.5, 0.1, 0):
        draw_bubble(sheet, x, y, share)
        x += sheet.text(x + 11, y, f"{share:g}") + 30
