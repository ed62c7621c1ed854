"""Lanes read the other way: a *column* is one lane's bits, as bytes with a bit for each row."""

from collections.abc import Iterable, Sequence

import numpy as np

from canalsat.engines.lanes import Rows

_LANES_AT_ONCE = 2**16


def columns(rows: Sequence[int], count: int, chosen: int | None = None) -> list[bytes]:
    """The column of each of `count` lanes, or of just the `chosen` ones, in order."""
    size = (count + 7) // 8
    kept = (1 << count) - 1 if chosen is None else chosen
    data = b"".join(row.to_bytes(size, "little") for row in (kept, *rows))
    packed = np.frombuffer(data, np.uint8).reshape(1 + len(rows), size)
    found: list[bytes] = []
    for first in range(0, size, _LANES_AT_ONCE // 8):
        part = packed[:, first : first + _LANES_AT_ONCE // 8]
        lanes = np.flatnonzero(np.unpackbits(part[0], bitorder="little"))
        bits = part[1:, lanes >> 3] >> (lanes & 7).astype(np.uint8) & 1
        table = np.zeros((len(lanes), len(rows) // 8 + 1), np.uint8)
        for shift in range(min(8, len(rows))):
            plane = bits[shift::8]
            table[:, : len(plane)] |= (plane << shift).T
        found += table.view(f"V{table.shape[1]}").ravel().tolist()
    return found


def rows_of(states: Sequence[bytes], height: int) -> Rows:
    """The rows of which these are the columns."""
    table = np.frombuffer(b"".join(states), np.uint8).reshape(len(states), -1).T.copy()
    planes = (table[row >> 3] >> (row & 7) & 1 for row in range(height))
    return [int.from_bytes(np.packbits(p, bitorder="little").tobytes(), "little") for p in planes]


def bits_of(column: bytes, names: Iterable[str]) -> dict[str, int]:
    """A column's bits, by the names of the rows."""
    value = int.from_bytes(column, "little")
    return {name: value >> row & 1 for row, name in enumerate(names)}
