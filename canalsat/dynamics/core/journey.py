"""The question whether targets can be entered, and its answers, the same under every update.

A path makes the journey if it enters each target in turn, and is in no avoided state before it has
entered the last. One state may count for several targets.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from canalsat.dynamics.core.goal import throughout
from canalsat.dynamics.core.system import System
from canalsat.engines.bdd import automaton
from canalsat.engines.diagram import Diagram
from canalsat.network.expression import Expression, conjunction
from canalsat.network.model import Pattern

V = TypeVar("V")
Changes: TypeAlias = tuple[tuple[str, ...], ...]
"""The nodes that change in each step."""
NOWHERE = Expression.constant(0)


class Passage(NamedTuple):
    """A yes: from `state`, the `path` makes the journey. Nodes left out make no difference."""

    state: Pattern
    path: Changes


@dataclass(frozen=True)
class Barrier:
    """A no, with a set of states for each target if the proof gave those.

    `closed[i]` holds every state that a path can be in while it waits for target i. The first holds
    the valid completions of the start. A state of `closed[i]` that is in target i is in
    `closed[i + 1]`, so none is in the last target. Any other is avoided, or has all its successors
    in `closed[i]`. If there is a `trap`, its states cannot change under any timing, at least until
    an avoided state is met, and they rule out a target.
    """

    closed: tuple[Expression, ...] | None = None
    trap: Pattern | None = None


JourneyOutcome: TypeAlias = Passage | Barrier


class Prospects(NamedTuple):
    """How many completions `can` make the journey and are `sure` to, and whether all are."""

    can: int | None = None
    sure: int | None = None
    always: bool | None = None
    can_at_least: int = 0


@dataclass(frozen=True)
class Journey:
    """Can the completions of `start` enter each of `targets` in turn, and keep out of `avoid`?"""

    system: System
    targets: tuple[Expression, ...]
    avoid: Expression = NOWHERE
    start: Pattern = field(default_factory=dict)
    seed: int = 0

    @cached_property
    def tests(self) -> list[Diagram]:
        """The targets, and last what is avoided."""
        return [*map(automaton, (*self.targets, self.avoid))]

    @cached_property
    def watched(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for test in self.tests for name in test.inputs))

    @cached_property
    def space(self) -> int:
        return self.system.size(self.start)

    @cached_property
    def trap(self) -> Pattern:
        """The states of the start that can never change."""
        return self.system.enclosing(self.start)

    @cached_property
    def reduced(self) -> "Journey":
        """The same journey in just the nodes that can change and can influence the watched ones.

        It keeps every transient, and all the bits of a multi-valued node or none.
        """
        system, coding = self.system, self.system.coding
        known = {n: s for n, s in self.trap.items() if self.trap.keys() >= {*coding.siblings(n)}}
        *targets, avoid = tests = [test.restrict(known) for test in self.tests]
        read = (name for test in tests for name in test.inputs)
        rules = system.bearing_on(read, lambda node: system.rules[node].restrict(known))
        return Journey(
            System(None, rules, coding.valid(coding.nodes_of(rules)), coding),
            tuple(target.expression() for target in targets),
            avoid.expression(),
            {node: state for node, state in self.start.items() if node in rules},
            self.seed,
        )

    def holding(self, holds: Pattern) -> "Journey":
        """The same journey under more holds, to which the start yields."""
        system = self.system.holding(holds)
        system.coding = self.system.coding
        return replace(self, system=system, start={**self.start, **holds})

    def system_with(self, rules: Mapping[str, Expression]) -> System:
        """The system with more nodes, which may read its own."""
        return System({**self.system.updates, **rules}, None, self.system.valid, self.system.coding)

    def completion(self, states: Pattern) -> dict[str, int]:
        """A valid full state: these states, then those of the start, and the rest off."""
        return self.system.completion({**self.start, **states})

    def arrivals(self, states: Iterable[Pattern]) -> list[int]:
        """The step at which a run enters each target, for as many as it does."""
        steps: list[int] = []
        for step, state in enumerate(states):
            while len(steps) < len(self.targets) and self.targets[len(steps)](state):
                steps.append(step)
            if len(steps) == len(self.targets) or self.avoid(state):
                break
        return steps

    def trapped(self) -> Barrier | None:
        """A no under any timing, if states that cannot change rule out a target.

        A node that no target reads cannot change in time, if its change alone is to be avoided.
        """
        *targets, avoid = self.tests
        read = {name for target in targets for name in target.inputs}
        given = (node for node in avoid.inputs if node in self.start and node not in read)
        guarded = {n: self.start[n] for n in given if avoid.value({n: 1 - self.start[n]}) == 1}
        trap = self.system.holding(guarded).enclosing(self.start) if guarded else self.trap
        for place, target in enumerate(targets):
            if throughout(target, trap, 0):
                rest = {node: state for node, state in trap.items() if node not in guarded}
                strayed = conjunction([~Expression.any_of([guarded]), ~self.avoid])
                closed = conjunction([Expression.any_of([rest]), ~strayed])
                return Barrier(
                    (closed,) * (place + 1) + (NOWHERE,) * len(targets[place + 1 :]), trap
                )
        return None

    def widened(self, outcome: JourneyOutcome) -> JourneyOutcome:
        """The outcome of the `reduced` journey, as one of this journey."""
        if isinstance(outcome, Passage) or outcome.closed is None:
            return outcome
        trap = Expression.any_of([self.trap])
        return Barrier(tuple(conjunction([trap, states]) for states in outcome.closed))

    @property
    def is_inevitable(self) -> bool:
        """Whether all completions make it under any timing, since they settle in every target."""
        *targets, avoid = self.tests
        settled = self.system.percolated(self.trap)
        safe = throughout(avoid, self.trap, 0)
        return safe and all(throughout(target, settled) for target in targets)


@dataclass
class Milestones(Generic[V]):
    """How far a path has come, in any algebra: lanes, SAT literals, or the wires of a rule.

    It has `entered` each target or not, and is `safe` if it has met no avoided state.
    """

    entered: list[V]
    safe: V
    both: Callable[[V, V], V]
    negated: Callable[[V], V]

    def visit(self, tests: Sequence[V]) -> None:
        """Take in a state, given the values of a journey's `tests` there."""
        both, negated, ready = self.both, self.negated, self.safe
        for place, inside in enumerate(tests[:-1]):
            neither = both(negated(self.entered[place]), negated(both(ready, inside)))
            self.entered[place] = negated(neither)
            ready = both(self.safe, self.entered[place])
        self.safe = both(self.safe, negated(tests[-1]))


def states_along(state: Pattern, path: Changes) -> Iterable[Pattern]:
    """The states of a path, the first included, taking on trust that its nodes change."""
    yield state
    for step in path:
        yield (state := {**state, **{node: 1 - state[node] for node in step}})
