"""Lanes read the other way: a *column* is one lane's bits, as bytes with a bit for each row."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from canalsat.engines.lanes import Rows

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_SWAPS = (7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0)
"""These transpose a word as a square of 8 by 8 bits (Warren, Hacker's Delight, section 7-3)."""


def table_of(rows: Sequence[int], count: int) -> "NDArray[np.uint8]":
    """The column of each of `count` lanes, as a line of an array."""
    size = (count + 7) // 8
    lines = b"".join([row.to_bytes(size, "little") for row in rows or [0]])
    return _transposed(lines, size)[:count].copy()


def flags_by_row(rows: Sequence[int], count: int) -> "NDArray[np.uint8]":
    """A byte for each lane of each row."""
    import numpy as np

    size = (count + 7) // 8
    data = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
    return np.unpackbits(data.reshape(len(rows), size), axis=1, count=count, bitorder="little")


def flags_of(row: int, count: int) -> "NDArray[np.bool_]":
    return flags_by_row([row], count).reshape(count).view(bool)


def row_of(flags: "NDArray[np.bool_ | np.uint8]") -> int:
    """The other way round."""
    import numpy as np

    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def columns(rows: Sequence[int], count: int, chosen: int | None = None) -> list[bytes]:
    """The column of each of `count` lanes, or of just the `chosen` ones, in order."""
    table = table_of(rows, count)
    table = table if chosen is None else table[flags_of(chosen, count)]
    found: list[bytes] = table.view(f"V{table.shape[1]}").ravel().tolist()
    return found


def rows_of(states: "Sequence[bytes] | NDArray[np.uint8]", height: int) -> Rows:
    """The rows of which these are the columns."""
    lines = b"".join(states) if isinstance(states, Sequence) else states.tobytes()
    table = _transposed(lines, len(states[0]))
    return [int.from_bytes(row.tobytes(), "little") for row in table[:height]]


def _transposed(lines: bytes, width: int) -> "NDArray[np.uint8]":
    """A matrix of bits, eight to a byte both before and after."""
    import numpy as np  # It takes longer to load than most questions take to answer.

    data = lines + bytes(-len(lines) % (8 * width))
    squares = np.frombuffer(data, np.uint8).reshape(-1, 8, width).transpose(0, 2, 1)
    words = squares.copy().view("<u8")
    for shift, mask in _SWAPS:
        swapped = (words ^ words >> shift) & mask
        words ^= swapped | swapped << shift
    return words.view(np.uint8).reshape(-1, 8 * width).T


def bits_of(column: bytes, names: Iterable[str]) -> dict[str, int]:
    """A column's bits, by the names of the rows."""
    value = int.from_bytes(column, "little")
    return {name: value >> row & 1 for row, name in enumerate(names)}
