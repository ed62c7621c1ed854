"""The three ways in which a call can end without an answer."""

import difflib
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias

Resource: TypeAlias = Literal["time", "memory", "interrupt"]
"""What ended the work early. Only the command line turns an interrupt into a result."""

_FLAG_OR_QUOTE = re.compile(
    r"""(?<!\w)(?:'[^']*'|"[^"]*"|`[^`]*`)|(?<![^\s(])(--[a-z][a-z-]*|-o\b)"""
)
_ARGUMENTS = {"-o": "output", "--from": "from_", "--as": "as_"}
_flags = False


def names_flags() -> bool:
    return _flags


@contextmanager
def naming_flags(wanted: bool = True) -> Iterator[None]:
    """Have errors name the command line's flags, where they otherwise name Python's arguments."""
    global _flags
    before, _flags = _flags, wanted
    try:
        yield
    finally:
        _flags = before


def worded(message: str) -> str:
    """Messages are written with flags. For the API, each becomes the argument of that name."""

    def argument(match: re.Match[str]) -> str:
        flag = match[1]
        return f"`{_ARGUMENTS.get(flag) or flag[2:].replace('-', '_')}`" if flag else match[0]

    return message if _flags else _FLAG_OR_QUOTE.sub(argument, message)


def warn(message: str) -> None:
    """Say something on standard error that does not stop the work."""
    logging.getLogger("canalsat").warning("Warning: %s", worded(message))


class InputError(ValueError):
    """A model, pattern or option is wrong. The message says where, why and what to do."""

    def __str__(self) -> str:
        return worded(super().__str__())


@contextmanager
def prefixed(lead: str, kind: type[InputError] = InputError) -> Iterator[None]:
    """Begin the message of any `InputError` with where or why it arose."""
    try:
        yield
    except InputError as error:
        raise kind(f"{lead}{error}") from None


class OutOfBudgetError(RuntimeError):
    """Time or memory ran out before there was any partial result to return."""

    def __init__(self, resource: Resource, consequence: str = "") -> None:
        super().__init__(resource, consequence)
        self.resource: Resource = resource

    def __str__(self) -> str:
        return worded(f"{self.args[1]} {shortage(self.resource)}".strip())


def raise_if(stopped: Resource | None) -> None:
    """For work that is of no use unless it has finished."""
    if stopped:
        raise OutOfBudgetError(stopped)


def shortage(resource: Resource) -> str:
    """What to tell someone whose work ended early."""
    if resource == "interrupt":
        return "Interrupted. This is what had been proved by then."
    option = "--timeout" if resource == "time" else "--max-memory"
    return f"Out of {resource}. A larger {option} may get further."


class InternalError(RuntimeError):
    """canalsat caught itself in a fault, such as two engines that disagree."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the choices nearest to `word`, or "" if none is near."""
    by_folded: dict[str, list[str]] = {}
    for choice in choices:
        by_folded.setdefault(choice.casefold(), []).append(choice)
    folded = word.casefold()[:200]
    near = difflib.get_close_matches(folded, by_folded, n=3, cutoff=0.6)
    near += [key for key in by_folded if folded and folded in key and key not in near]
    names = [repr(name) for key in near for name in by_folded[key]][:4]
    return f" Did you mean {' or '.join(names)}?" if names else ""
