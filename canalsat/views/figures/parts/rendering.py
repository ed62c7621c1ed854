"""From a figure to the bytes of a file. Matplotlib is imported on first use."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
}
KINDS = tuple(_UNDATED)
_DPI = 300
_MOST_PIXELS = 40e6


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib's defaults in place of the user's, with text kept as text in SVG and PDF."""
    from matplotlib import style

    settings = {"svg.fonttype": "none", "svg.hashsalt": "canalsat", "pdf.fonttype": 42}
    # Hinting would make text in a PNG wider than it was measured.
    settings["text.hinting"] = "no_hinting"
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def render(figure: "Figure", kind: str) -> bytes:
    """The same bytes on every run."""
    dpi = min(_DPI, math.sqrt(_MOST_PIXELS / figure.get_figwidth() / figure.get_figheight()))
    with house_style():
        figure.savefig(data := io.BytesIO(), format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return data.getvalue()
