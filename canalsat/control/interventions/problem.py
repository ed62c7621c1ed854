"""What the search is asked, as plain data that can go to another process."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from canalsat.dynamics.obstacles import Obstacle
from canalsat.dynamics.synchronous.holding import SynchronousTester
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

Choice: TypeAlias = tuple[int, ...]
"""A set of candidates: their places in the problem's list, ascending, at most one for a node."""

Failures: TypeAlias = Mapping[int, Callable[[], Pattern]]


@dataclass(frozen=True)
class Candidate:
    """To hold `node` at `state`, which is done by `holds` on the Boolean nodes that code it."""

    node: str
    state: int
    holds: Pattern

    @property
    def hold(self) -> tuple[str, int]:
        return self.node, self.state


class Tester(Protocol):
    """Whether holds force the goal, under one kind of update. `effort` counts from 0."""

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The places of candidates that are cheaply refuted, each with a state that fails."""

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The same, from a state that `failure` has given."""

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """A state that fails, or None if there is none. It may raise `TooHardError`."""

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""


@dataclass(frozen=True)
class Problem:
    """`updates` has just the nodes that can influence the goal.

    For a temporary intervention, `goal` is the basin of `lasting`, the goal that the user gave.
    `cycling` are the nodes that change along a target that is a cycle.
    """

    updates: Mapping[str, Expression]
    goal: Goal
    start: Pattern
    candidates: tuple[Candidate, ...]
    lasting: Goal | None = None
    seed: int = 0
    cycling: tuple[str, ...] = ()

    def holds(self, choice: Iterable[int]) -> dict[str, int]:
        return {n: s for place in choice for n, s in self.candidates[place].holds.items()}

    def tester(self) -> Tester:
        holdable = self.holds(range(len(self.candidates)))
        return SynchronousTester(self.updates, self.goal, self.start, holdable, self.seed)
