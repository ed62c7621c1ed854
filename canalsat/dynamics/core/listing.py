"""Listing what a search finds until it is so much that counting is quicker."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from canalsat.dynamics.core import tuning

T = TypeVar("T")


class Listing(NamedTuple, Generic[T]):
    """There are `count` things, or unless `complete` more, and `listed` has the first few."""

    complete: bool = False
    count: int = 0  # type: ignore[assignment]
    listed: tuple[T, ...] = ()


def list_then_count(
    found: Iterable[T], limit: int, counts: Callable[[], Iterable[int]]
) -> Iterator[Listing[T]]:
    """Ever longer listings. If `found` goes on and on, `counts` takes over: its last is exact."""
    listed: list[T] = []
    count = due = 0
    for count, each in enumerate(found, 1):
        listed += [each] * (count <= limit)
        many = count > max(limit, tuning.LISTED_BEFORE_COUNTING)
        # To send the whole list after each find would take quadratic time.
        if many or count in (limit, due + 1):
            due = count + count // 4 * (count >= 32)
            yield Listing(False, count, tuple(listed))
        if many:
            for count in counts():
                yield Listing(False, count, tuple(listed))
            break
    yield Listing(True, count, tuple(listed))


def only_total_left(limit: int) -> str:
    """What to tell someone who is waiting once the list is full."""
    return (
        f"The list has reached --limit {limit}, and only the total is outstanding. Ctrl-C prints "
        "the list now, with the least that the total can be."
    )
