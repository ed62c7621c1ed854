"""An .xlsx workbook. A sheet is read as the text that Excel would save, a row to a line."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace

import openpyxl

from canalsat.formats.detection import holds_model, read_model
from canalsat.formats.limits import MAX_ELEMENTS
from canalsat.network.errors import InputError
from canalsat.network.model import Network
from canalsat.network.text import MAX_TEXT_BYTES, brief, too_large


def read(data: bytes, parts: Iterable[bytes], name: str, format: str | None) -> Network:
    """The model in the one sheet that holds rules. `parts` are the files inside the workbook."""
    elements = 0
    for part in parts:
        if b"<!ENTITY" in part.replace(b"\0", b""):
            raise InputError(f"{name}: XML entities are not read. Save the workbook again.")
        elements += part.count(b"<") - part.count(b"</") if b"<" in part[:8] else 0
        if elements > MAX_ELEMENTS:
            raise _too_many_cells(name)
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = {title: text for title, text in _sheets(data, name) if text.strip()}
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do.
        raise InputError(
            f"{name}: the workbook is damaged ({str(error)[:100]}). Save it again, or as CSV."
        ) from None
    models = [title for title, text in sheets.items() if holds_model(text, needs_operator=True)]
    if len(models) > 1:
        raise InputError(
            f"{name}: the sheets {brief(models[0])} and {brief(models[1])} both hold rules. Save "
            "one of them as a workbook or CSV file of its own."
        )
    title = models[0] if models else max(sheets, key=lambda t: len(sheets[t]), default="")
    network = read_model(sheets.pop(title, ""), f"{name}, sheet {brief(title)}", format)
    if not sheets:
        return network
    skipped = ", ".join(map(brief, list(sheets)[:12]))
    note = f"{name}: skipped {skipped}. To silence this, save the sheet {brief(title)} alone."
    return replace(network, notes=(*network.notes, note))


def _too_many_cells(name: str) -> InputError:
    return InputError(
        f"{name}: it has more cells and other XML elements than the limit of {MAX_ELEMENTS:,}. "
        "Save the sheet of rules alone."
    )


def _sheets(data: bytes, name: str) -> Iterator[tuple[str, str]]:
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    cells = size = 0
    for sheet in book.worksheets:
        # The stated dimensions may be wrong, and would then cut rows off.
        sheet.reset_dimensions()
        rows = []
        for values in sheet.iter_rows(values_only=True):
            if (cells := cells + 1 + len(values)) > MAX_ELEMENTS:
                raise _too_many_cells(name)
            if (size := size + sum(len(v) for v in values if isinstance(v, str))) > MAX_TEXT_BYTES:
                raise too_large(name, MAX_TEXT_BYTES)
            rows.append([_text(value) for value in values])
        used = {place for row in rows for place, cell in enumerate(row) if cell}
        lines = ("\t".join(c for place, c in enumerate(row) if place in used) for row in rows)
        yield sheet.title, "\n".join(lines)


def _text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if re.search('^[^#].*#|^[^#]*"', text) else text
