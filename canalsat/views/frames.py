"""`to_frame`: a result's table in pandas, with numbers as numbers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from canalsat.network.errors import InputError
from canalsat.network.result import Result
from canalsat.views.blocks import Number, Table
from canalsat.views.page import view_of

if TYPE_CHECKING:
    import pandas as pd


def to_frame(result: Result) -> "pd.DataFrame":
    """The table that the command prints, uncut and unrounded. A share runs from 0 to 1.

    Counts past 2^63 stay exact, as Python integers.
    """
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    table = _table(result)
    columns = [_series([row[place] for row in table.rows]) for place in range(len(table.headers))]
    return pd.concat(columns, axis=1, keys=[header or "#" for header in table.headers])


def _table(result: Result) -> Table:
    if not isinstance(result, Result):
        raise InputError(f"to_frame: {type(result).__name__} is not the result of an analysis.")
    view = view_of(result)
    page = [view.table(result)] if hasattr(view, "table") else view.describe(result)
    for block in page:
        if isinstance(block, Table):
            return block
    raise InputError(f"to_frame: this result of {result.command} has no table. Use to_json.")


def _series(cells: Sequence[str]) -> "pd.Series":
    import pandas as pd

    values = [c.value if isinstance(c, Number) else None if c == "-" else c for c in cells]
    known = [value for value in values if value is not None]
    if known and all(type(value) is int for value in known):
        small = all(-(2**63) <= int(value) < 2**63 for value in known)
        kind = "int64" if len(known) == len(values) else "Int64"
        return pd.Series(values, dtype=kind if small else object)
    return pd.Series(values, dtype=None if known else object)
