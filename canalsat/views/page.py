"""A result as sentences and tables, which the terminal, Jupyter and the report each lay out.

The view of a command is the module of that name in its topic's folder. It has `describe(result)`,
giving a `Page` whose first block is the answer in a sentence, and `to_json(result)`. It may have
`advice(result)`, if a larger --timeout or --max-memory is not what takes a stopped run further.
"""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

from canalsat.network.errors import OutOfBudgetError
from canalsat.network.result import Analysis, Result
from canalsat.views.topics import TOPIC_OF

_NUMBER = re.compile(r"[-+~≥≤<>]? ?[\d.,]+(e[-+]?\d+)?%?|-|")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_WIDTH = 100


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""

    def is_numeric(self, column: int) -> bool:
        return all(_NUMBER.fullmatch(row[column]) for row in self.rows)


@dataclass(frozen=True)
class Verbatim:
    """Text to copy, such as a pattern or a command: never wrapped."""

    text: str


Page: TypeAlias = list[str | Table | Verbatim]
Json: TypeAlias = dict[str, Any]


def view_of(result: Result) -> ModuleType:
    return import_module(f"canalsat.views.{TOPIC_OF[result.command]}.{result.command}")


def describe(result: Result) -> Page:
    view = view_of(result)
    page: Page = view.describe(result)
    if not result.stopped:
        return page
    advice = view.advice(result) if hasattr(view, "advice") else OutOfBudgetError(result.stopped)
    return [*page, str(advice)]


def to_json(result: Result) -> Json:
    """A result as the object that `--json` prints."""
    body: Json = view_of(result).to_json(result)
    if isinstance(result, Analysis):
        body = {"model": result.network.name, "held": dict(result.network.holds), **body}
    return {**body, "stopped": result.stopped}


def to_text(result: Result) -> str:
    """A result as the command line prints it."""
    return as_text(describe(result))


def as_text(page: Page) -> str:
    return _CONTROL.sub("\ufffd", "\n\n".join(map(_block, page)))


def _block(block: str | Table | Verbatim) -> str:
    if isinstance(block, Verbatim):
        return textwrap.indent(block.text, "  ")
    if isinstance(block, str):
        return textwrap.fill(block, _WIDTH, break_long_words=False, break_on_hyphens=False)
    rows = [block.headers, *block.rows]
    columns = range(len(block.headers))
    widths = [max(len(row[column]) for row in rows) for column in columns]
    align = [str.rjust if block.is_numeric(column) else str.ljust for column in columns]
    lines = ["  ".join(align[c](row[c], widths[c]) for c in columns).rstrip() for row in rows]
    return "\n".join([block.title, *lines] if block.title else lines)
