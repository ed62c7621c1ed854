"""The three ways in which a call can end without an answer."""

import difflib
from collections.abc import Iterable
from typing import Literal, TypeAlias

Resource: TypeAlias = Literal["time", "memory"]


class InputError(ValueError):
    """A model, pattern or option is wrong. The message says where, why and what to do."""


class OutOfBudgetError(RuntimeError):
    """Time or memory ran out before there was any partial result to return."""

    def __init__(self, resource: Resource) -> None:
        super().__init__(resource)
        self.resource: Resource = resource

    def __str__(self) -> str:
        option = "--timeout" if self.resource == "time" else "--max-memory"
        return f"Out of {self.resource}. A larger {option} may get further."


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
