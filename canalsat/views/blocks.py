"""What a result is told in: sentences, tables and text to copy."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

WIDTH = 100
"""The columns of text, where nothing else sets them."""
_NUMBER = re.compile(r"[-+~≥≤<>]? ?[\d.,]+(e[-+]?\d+)?%?|-|")


class Number(str):
    """A number in words, which remembers its `value` for `to_frame`."""

    value: int | float

    def __new__(cls, text: str, value: float = 0) -> Self:
        number = super().__new__(cls, text)
        number.value = value
        return number


@dataclass(frozen=True)
class Table:
    """A cell is text or a `Number`, and "-" where there is no value."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[str]]) -> Self:
        """From the cells under each header."""
        return cls(tuple(columns), list(zip(*columns.values(), strict=True)))

    @classmethod
    def of_values(cls, headers: Sequence[object], *rows: Sequence[object]) -> Self:
        """From rows as a CSV file has them."""

        def cell(value: object) -> str:
            if isinstance(value, int | float):
                return Number(str(value), value)
            return "-" if value is None else str(value)

        return cls([*map(str, headers)], [[*map(cell, row)] for row in rows])

    def is_numeric(self, column: int) -> bool:
        return all(_NUMBER.fullmatch(row[column]) for row in self.rows)


@dataclass(frozen=True)
class Verbatim:
    """Text to copy, such as a pattern or a command: never wrapped."""

    text: str


Page: TypeAlias = list[str | Table | Verbatim]
Json: TypeAlias = dict[str, Any]
