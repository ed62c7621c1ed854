"""CSV that loads in pandas and R, and that a spreadsheet will not run as a formula."""

import csv
from collections.abc import Iterable, Sequence
from typing import IO, TypeAlias

Row: TypeAlias = Sequence[str | int | float | None]


def write_csv(file: IO[str], rows: Iterable[Row]) -> None:
    """Write rows as they come. None is an empty cell; text that could be a formula gets a `'`."""
    csv.writer(file, lineterminator="\n").writerows(
        [f"'{cell}" if _looks_like_formula(cell) else cell for cell in row] for row in rows
    )


def _looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
