"""Truth tables, one file a node, as Cell Collective exports them."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from canalsat.formats.misreads import MULTI_VALUED
from canalsat.formats.reading import Draft, Line
from canalsat.formats.tables import rule_of_rows
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network
from canalsat.network.text import Source, brief

NO_TABLE = re.compile(r"(?i)\W*unable to generate the truth table")
TABLE_ROW = re.compile(r'(?:"?[0-9]"?[,;\s]*)++')


def is_externals(name: str) -> bool:
    return "external_components" in PurePath(name).name.lower()


def is_table_file(name: str) -> bool:
    """Whether a file of this name may be a node's table."""
    path = PurePath(name)
    is_text = path.suffix.lower() in (".csv", ".tsv", ".tab", ".txt")
    return is_text and path.stem.upper() != "SPECIES_KEY" and not is_externals(name)


def _rows(source: Source) -> Iterator[Line]:
    for match in re.finditer(r"[^\n]+", source.text):
        if match[0].strip(', ;\t"') and not match[0].startswith(("#", "sep=")):
            yield Line(match.start(), match[0].strip())


def not_a_table(source: Source) -> InputError:
    return InputError(
        f"{source.name}: this is not a truth table: a row of names with the node's last, then "
        "rows of 0 and 1. Correct it, or move it away from the tables."
    )


def _table(source: Source) -> tuple[str, Expression]:
    """The node in the last column, and its rule."""
    stem = PurePath(source.name).stem
    if NO_TABLE.match(source.text):
        raise InputError(
            f"{source.name}: {brief(stem)} has a rule, but Cell Collective was unable to generate "
            "its truth table. Export the model as expressions or as SBML."
        )
    rows = list(_rows(source))
    top = next((i for i, row in enumerate(rows) if i and TABLE_ROW.fullmatch(row.text)), 0) - 1
    if top < 0:
        raise not_a_table(source)
    header, body = rows[top], rows[top + 1 :]
    if any(re.search(r"[01][,;\t] *[01]", row.text) for row in rows[:top]):
        raise source.error(rows[1].start, "a row holds only 0 and 1. Correct this one.")
    separator = next((sign for sign in ",;\t " if sign in body[0].text), ",")
    try:
        cells = next(csv.reader([header.text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(header.start, f"{error}. Correct the row of names.") from None
    *inputs, node = [cell.strip() for cell in cells if cell.strip()] or [""]
    if re.fullmatch(rf"(?i:output|next|result)|{re.escape(stem)} ?(?:[*']|\(t ?\+ ?1\))", node):
        node, inputs = stem, [name.removesuffix("(t)").rstrip() for name in inputs]
    if stem != node and stem in inputs:
        raise source.error(header.start, f"the last column has to be {stem}'s output. Move it.")
    outputs: dict[int, str] = {}
    for row in body:
        digits = re.sub(r'[",;\s]', "", row.text)
        if len(digits) != len(inputs) + 1 or not TABLE_ROW.fullmatch(row.text):
            raise source.error(row.start, f"give this row {len(inputs) + 1} cells, each 0 or 1.")
        if digits.strip("01"):
            raise source.error(row.start, f"the table of {node} is multi-valued. {MULTI_VALUED}")
        if outputs.setdefault(int(digits, 2) >> 1, digits[-1]) != digits[-1]:
            raise source.error(row.start, "an earlier row gives the other output. Remove one.")
    if len(outputs) != 1 << len(inputs):
        raise source.error(
            header.start,
            f"the table of {brief(node)} has {len(outputs)} of its 2^{len(inputs)} rows. Add the "
            "others; the file may be cut short.",
        )
    on = (row for row, output in outputs.items() if output == "1")
    return node, rule_of_rows(inputs, on)


def read_tables(name: str, tables: Iterable[Source], inputs: Iterable[str] = ()) -> Network:
    """The network of some truth tables, which together are called `name`."""
    draft = Draft(Source(name, ""))
    homes: dict[str, str] = {}
    for source in tables:
        node, rule = _table(source)
        if homes.setdefault(node, source.name) != source.name:
            raise InputError(
                f"{source.name}: this is a second table for {brief(node)}, after {homes[node]}. "
                "Remove one."
            )
        draft.define(node, rule, 0)
    for node in inputs:
        draft.declare(node, 0)
    network = draft.network()
    notes = (note.replace(", line 1:", ":", 1) for note in network.notes)
    listing = "list it in external_components.ALL.txt."
    return replace(network, notes=tuple(re.sub("add the line #.*", listing, n) for n in notes))


def read_table(text: str, source: str) -> Network:
    """One table alone: a node and its inputs."""
    network = read_tables(source, [Source(source, text)])
    note = f"{source}: this is one node's table. For the whole model, give its folder or zip."
    return replace(network, notes=(note,))
