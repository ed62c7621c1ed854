"""Giving up on one question among many, so that it does not hold up the rest."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from canalsat.engines import progress


class TooHardError(Exception):
    """The effort allowed did not decide the question. More may."""


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    """After so much processor time, the next report of progress raises `TooHardError`."""
    deadline = time.process_time() + seconds

    def check(_: progress.Progress) -> None:
        if time.process_time() > deadline:
            raise TooHardError

    with progress.listening(check):
        yield
