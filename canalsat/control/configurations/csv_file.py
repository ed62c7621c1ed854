"""Minimal configurations as CSV: a column for each free node and a row for each MC.

A cell is a state, a range of levels such as 1..2, or #. In a two-symbol MC, the cells of one group
end in the same letters.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from pathlib import Path
from string import ascii_lowercase

from canalsat.engines import progress
from canalsat.formats.spreadsheet import write_csv
from canalsat.micro.schema import Schema

_ROWS_PER_REPORT = 50_000


def write_mcs(path: Path, nodes: Sequence[str], configurations: Iterable[Schema]) -> None:
    """Write the rows as they come. The caller makes it atomic."""
    column = {node: position for position, node in enumerate(nodes)}
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, [nodes])
        for written, schema in enumerate(configurations):
            if not written % _ROWS_PER_REPORT:
                progress.report(f"CSV: {written:,} rows written")
            row = ["#"] * len(nodes)
            for node, state in schema.literals.items():
                row[column[node]] = str(state)
            for group, mark in zip(schema.groups, _marks(), strict=False):
                symbols = ("1" * group.on + "0" * group.off).ljust(len(group.nodes), "#")
                for node, symbol in zip(group.nodes, symbols, strict=True):
                    row[column[node]] = symbol + mark
            file.write(",".join(row) + "\n")


def _marks() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))
