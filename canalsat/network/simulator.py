"""The plain simulator: it evaluates the rules as written, and shares nothing with the engines.

That independence is why every counterexample is replayed here before it is reported.
"""

from collections.abc import Callable, Iterable, KeysView, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol, TypeAlias, TypeVar

from canalsat.network.expression import Expression
from canalsat.network.model import Pattern

State: TypeAlias = int
"""A full state, with bit i for the simulator's i-th node."""

_REMEMBERED_ROWS = 4096
_REMEMBERED_STATES = 65_536


@dataclass(frozen=True)
class Trajectory:
    """The states that are visited once, then those that repeat. `cycle` is empty if cut short."""

    transient: tuple[State, ...]
    cycle: tuple[State, ...]

    def settles(self, inside: Callable[[State], int]) -> int | None:
        """The first step from which it stays `inside` for ever, or None if there is none."""
        if not all(map(inside, self.cycle)):
            return None
        step = len(self.transient)
        while step and inside(self.transient[step - 1]):
            step -= 1
        return step


class Packing:
    """Full states of some nodes, as integers."""

    def __init__(self, nodes: Iterable[str]) -> None:
        self.nodes = tuple(nodes)
        self._bit = {node: bit for bit, node in enumerate(self.nodes)}

    def mask(self, nodes: Iterable[str]) -> State:
        """The state in which just these nodes are on."""
        return sum(1 << self._bit[node] for node in nodes)

    def pack(self, states: Pattern) -> State:
        """The state with these nodes on; nodes that are not mentioned are off."""
        return self.mask(node for node in self.nodes if states.get(node))

    def unpack(self, state: State) -> dict[str, int]:
        return {node: state >> bit & 1 for node, bit in self._bit.items()}


class Simulator(Packing):
    """Runs the synchronous dynamics of `updates`, which must cover every node that they read."""

    def __init__(self, updates: Mapping[str, Expression]) -> None:
        super().__init__(updates)
        self._rules = [
            (1 << self._bit[node], self.mask(rule.inputs), self.predicate(rule))
            for node, rule in updates.items()
        ]
        self._successors: dict[State, State] = {}

    def predicate(self, expression: Expression) -> Callable[[State], int]:
        """The expression as a function of packed states."""
        bits = [self._bit[name] for name in expression.inputs]

        @lru_cache(_REMEMBERED_ROWS)
        def value(state: State) -> int:
            return expression.evaluate([state >> bit & 1 for bit in bits], 0) & 1

        return value

    def step(self, state: State) -> State:
        # Trajectories soon run into each other, so most steps have been taken before.
        successor = self._successors.get(state)
        if successor is None:
            if len(self._successors) == _REMEMBERED_STATES:
                self._successors.clear()
            successor = sum([bit for bit, reads, rule in self._rules if rule(state & reads)])
            self._successors[state] = successor
        return successor

    def run(
        self, state: State, max_steps: int | None = None, holds: Pattern | None = None
    ) -> Trajectory:
        """Follow a state until it repeats, or for `max_steps`. `holds` override rules and state."""
        free, on = (~self.mask(holds), self.pack(holds)) if holds else (-1, 0)
        state = state & free | on
        seen: dict[State, int] = {}
        while state not in seen:
            if len(seen) == max_steps:
                return Trajectory(tuple(seen), ())
            seen[state] = len(seen)
            state = self.step(state) & free | on
        visited = tuple(seen)
        return Trajectory(visited[: seen[state]], visited[seen[state] :])


class _Rule(Protocol):
    @property
    def inputs(self) -> tuple[str, ...]: ...


T = TypeVar("T")
R = TypeVar("R", bound=_Rule)


def closure(first: Iterable[T], onward: Callable[[T], Iterable[T]]) -> KeysView[T]:
    """These and all that they lead on to, depth first, and of several the last first."""
    found, pending = dict[T, None](), list(first)
    while pending:
        if (item := pending.pop()) not in found:
            found[item] = None
            pending += onward(item)
    return found.keys()


def upstream(updates: Mapping[str, R], nodes: Iterable[str]) -> dict[str, R]:
    """The updates of `nodes` and of all that can influence them: a network in its own right."""
    found = closure(nodes, lambda node: updates[node].inputs)
    return {node: rule for node, rule in updates.items() if node in found}
