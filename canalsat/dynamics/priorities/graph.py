"""What the analyses ask of the transition graph, whether its states are listed or are BDDs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, TypeAlias

from canalsat.dynamics.core.results import Attractor
from canalsat.dynamics.priorities.moves import RankedMoves, Run, leaves_no_choice
from canalsat.engines.lanes import Rows
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

States: TypeAlias = Any
"""A set of states in a graph's own form, with `&`, `|` and `~`."""


class PriorityGraph(ABC):
    """All that the `origin` can reach, which is `everything`. No other state is ever counted."""

    moves: RankedMoves
    origin: States
    everything: States

    @abstractmethod
    def where(self, condition: Expression) -> States: ...

    @abstractmethod
    def count(self, states: States) -> int: ...

    @abstractmethod
    def has(self, states: States) -> bool:
        """Whether any of these states is in the graph."""

    @abstractmethod
    def members(self, states: States) -> Iterator[Pattern]: ...

    @abstractmethod
    def reaching(self, ends: States, through: States | None = None) -> States:
        """The states with a path to `ends` whose other states are all in `through`."""

    @abstractmethod
    def route(self, sources: States, ends: States, through: States | None = None) -> Run:
        """Such a path from one of the `sources`. There must be one."""

    @abstractmethod
    def fixed_points(self) -> States: ...

    @abstractmethod
    def oscillating(self) -> Iterator[States]:
        """Each attractor that is no fixed point."""

    @abstractmethod
    def steady(self, states: States) -> Pattern:
        """The nodes in which some states all agree."""

    @abstractmethod
    def lanes_in(self, states: States, rows: Rows, count: int) -> int:
        """Those of so many lanes whose states are in a set."""

    def expression(self, states: States) -> Expression:
        return Expression.any_of(list(self.members(states)))

    def just(self, state: Pattern) -> States:
        return self.where(Expression.any_of([state]))

    def attractors(self) -> Iterator[States]:
        yield from map(self.just, self.members(self.fixed_points()))
        yield from self.oscillating()

    def described(self, attractor: States, state: Pattern | None = None) -> Attractor:
        """Where the classes leave no choice it is a cycle, with all its states from `state` on."""
        state = state or next(self.members(attractor))
        run = self.moves.lone_run(state) if leaves_no_choice(self.moves.classes) else None
        states = tuple(run[1]) if run else (state,)
        size, steady = self.count(attractor), self.steady(attractor)
        return Attractor(states, known_size=size, known_steady=steady, is_listed=False)

    def basins(self, attractor: States) -> tuple[int, int]:
        """How many states of the origin can end nowhere else, and how many can end there."""
        possible = self.reaching(attractor)
        certain = possible if leaves_no_choice(self.moves.classes) else ~self.reaching(~possible)
        return self.count(self.origin & certain), self.count(self.origin & possible)

    def doomed(self, goal: Goal) -> States | None:
        """Some states whose attractors all miss a goal, or None if every attractor meets it."""
        for condition in goal.sometimes:
            if self.has(never := ~self.reaching(self.where(condition))):
                return never
        safe = ~self.reaching(~self.where(goal.always))
        return unsafe if self.has(unsafe := ~self.reaching(safe)) else None
