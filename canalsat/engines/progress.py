"""Progress from deep in an analysis to whoever is listening, if anyone is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Progress(NamedTuple):
    """What is going on, and how far it has got. Whatever is empty stands as it was.

    `advice` is for a person who has been waiting long, and a `notice` for one who waits at all.
    """

    text: str = ""
    done: int = 0
    total: int | None = None
    advice: str = ""
    notice: str = ""


_listener: ContextVar[Callable[[Progress], None] | None] = ContextVar("listener", default=None)


def report(
    text: str = "", done: int = 0, total: int | None = None, advice: str = "", notice: str = ""
) -> None:
    if listener := _listener.get():
        listener(Progress(text, done, total, advice, notice))


@contextmanager
def listening(listener: Callable[[Progress], None] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
