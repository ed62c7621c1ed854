"""Tracing a run back to the states that it rests on.

Each state that is needed at one step needs a prime of its rule at the step before, and so on back
to the start, or until the causes close on themselves round a cycle. A state is packed as the plain
simulator packs it, and a set of nodes is the mask of their bits.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, reduce
from itertools import cycle as repeating, islice
from operator import or_

from canalsat.dynamics.core.system import System
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import lanes_on
from canalsat.network.levels.coding import Coding
from canalsat.network.model import Pattern
from canalsat.network.simulator import State, Trajectory

ALL_NODES = -1
_REMEMBERED_PRIMES = 200_000
_DROPPED_SINGLY = 8
"""More states than this are first tried all at once, and then by halves."""
_STEPS_ON_THE_CYCLE = 20
"""Starting so far along the cycle sheds the nodes that merely follow the others."""


@dataclass(frozen=True)
class Cause:
    """A node has a `state` at a `step`, `because` of a prime of its rule at the step before.

    Where users meet one, a multi-valued node has a level, or a `Range` of them.
    """

    node: str
    state: int
    because: Pattern
    step: int | None = None

    def _in_levels(self, coding: Coding) -> dict[str, object]:
        ((node, state),) = coding.decode({self.node: self.state}).items()
        return {"node": node, "state": state}


@dataclass(frozen=True)
class PartialRun:
    """The `states` of the nodes that are `known` at each step. After the last, one `repeats`."""

    states: Sequence[State]
    known: Sequence[int]
    repeats: int = 0

    @property
    def cycle(self) -> range:
        return range(self.repeats, len(self.states))

    def after(self, step: int) -> int:
        return step + 1 if step + 1 < len(self.states) else self.repeats

    def before(self, step: int) -> list[int]:
        """The first step of the cycle follows both the one before it and the last."""
        return [step - 1] * (step > 0) + [len(self.states) - 1] * (step == self.repeats)


def prime_within(function: Diagram, states: Pattern, order: Iterable[str]) -> dict[str, int]:
    """Of states that settle a function, some with none to spare. They are dropped in `order`."""
    return fewest(lambda kept: function.value(kept) is not None, states, list(order))


def fewest(suffice: Callable[[Pattern], bool], states: Pattern, order: list[str]) -> dict[str, int]:
    """What is left of states that suffice, once each in `order` is dropped if the rest still do."""
    kept, pending = dict(states), [order]
    while pending:
        names = pending.pop()
        for batch in [names] if len(names) > _DROPPED_SINGLY else ([name] for name in names):
            dropped = {name: kept.pop(name) for name in batch}
            if not suffice(kept):
                kept |= dropped
                if half := len(batch) // 2:
                    pending += batch[half:], batch[:half]
    return kept


class Causes:
    """The causes of the `functions`: a system's rules, numbered as its nodes, then `conditions`."""

    def __init__(self, system: System, conditions: Iterable[Diagram] = ()) -> None:
        self.nodes, self.mask = system.nodes, system.simulator.mask
        self._system, self._conditions = system, list(conditions)
        self._bit = {node: self.mask([node]) for node in self.nodes}
        self._reads = cache(lambda number: self.mask(self.function(number).inputs))
        self._remembered = lru_cache(_REMEMBERED_PRIMES)(self._prime)
        self._values = lru_cache(_REMEMBERED_PRIMES)(self._value)

    def function(self, number: int) -> Diagram:
        if number < len(self.nodes):
            return self._system.rule(self.nodes[number])
        return self._conditions[number - len(self.nodes)]

    @cached_property
    def functions(self) -> list[Diagram]:
        """All of them, of those that there are at its first use."""
        return [*self._system.rules.values(), *self._conditions]

    def add(self, condition: Diagram) -> int:
        """The number of one more function."""
        self._conditions.append(condition)
        return len(self.nodes) + len(self._conditions) - 1

    @cached_property
    def _readers(self) -> list[int]:
        readers = dict.fromkeys(self.nodes, 0)
        for node, rule in self._system.updates.items():
            for name in rule.inputs:
                readers[name] |= self._bit[node]
        return list(readers.values())

    def readers(self, nodes: int) -> int:
        """The nodes whose rules name any of these."""
        return reduce(or_, (self._readers[number] for number in lanes_on(nodes)), 0)

    def names(self, nodes: int) -> frozenset[str]:
        return frozenset(self.nodes[number] for number in lanes_on(nodes))

    def states(self, names: Iterable[str], state: State, known: int) -> dict[str, int]:
        """The states of those of some nodes that are `known`."""
        bits = ((name, self._bit[name]) for name in names)
        return {name: int(state & bit != 0) for name, bit in bits if known & bit}

    def value(self, number: int, state: State, known: int) -> int | None:
        """The value of a function, if the `known` nodes settle it."""
        known &= self._reads(number)
        return self._values(number, state & known, known)

    def _value(self, number: int, state: State, known: int) -> int | None:
        function = self.function(number)
        return function.value(self.states(function.inputs, state, known))

    def prime(self, number: int, state: State, known: int, cheap: int) -> int:
        """Known inputs that settle a function, with none to spare, and `cheap` ones by choice."""
        reads = self._reads(number)
        return self._remembered(number, state & reads, known & reads, cheap & reads)

    def _prime(self, number: int, state: State, known: int, cheap: int) -> int:
        function = self.function(number)
        states = self.states(function.inputs, state, known)
        order = sorted(states, key=lambda name: cheap & self._bit[name] != 0)
        return self.mask(prime_within(function, states, order))

    def because(self, number: int, state: State, prime: int) -> Pattern:
        """The states of a prime, with each range of levels as wide as the function allows."""
        function, coding = self.function(number), self._system.coding
        states = self.states(function.inputs, state, prime)
        if coding.thresholds.keys().isdisjoint(states):
            return states
        states = coding.proper(states)
        while (wider := prime_within(function, states, coding.edges(states))) != states:
            states = wider
        return {name: states[name] for name in function.inputs if name in states}

    def cause(self, number: int, state: State, known: int, cheap: int) -> tuple[str, int, Pattern]:
        """A node whose rule is settled, its next state, and the prime that settles it."""
        prime = self.prime(number, state, known, cheap)
        level = self.value(number, state, prime) or 0
        return self.nodes[number], level, self.because(number, state, prime)

    def origin(self, run: Trajectory) -> Pattern:
        """A part of a synchronous run's first state, all of whose completions end as it does.

        It is far from minimal, but takes milliseconds where SAT may need minutes.
        """
        path = [*run.transient, *islice(repeating(run.cycle), _STEPS_ON_THE_CYCLE)]
        needed = self.mask(self.nodes)
        for state in reversed(path):
            wanted, needed = needed, 0
            for number in lanes_on(wanted):
                needed |= self.prime(number, state, ALL_NODES, needed)
        return self.states(self.nodes, path[0], needed)


@lru_cache(_REMEMBERED_PRIMES)
def _numbers(nodes: int) -> tuple[int, ...]:
    return tuple(lanes_on(nodes))


@dataclass
class Trace:
    """The nodes that have been needed `off`, and `on`. Those that are `held` need no cause."""

    causes: Causes
    held: int = 0
    off: int = 0
    on: int = 0

    def _need(self, nodes: int, state: State) -> int:
        self.off, self.on = self.off | nodes & ~state, self.on | nodes & state
        return nodes

    def explain(self, number: int, state: State, known: int) -> int:
        """A prime of a function, of nodes that are needed already where there is a choice."""
        cheap = self.held | self.on & state | self.off & ~state
        return self._need(self.causes.prime(number, state, known, cheap), state)

    def around(
        self, cycle: Sequence[State], known: int, facts: Iterable[tuple[int, int]], first: int = 0
    ) -> list[int]:
        """The nodes that are needed at each step of a cycle, so that they cause each other.

        They settle the `facts`, each a function and a step, and the nodes `first` at step 0.
        """
        return self.along(PartialRun(cycle, [known] * len(cycle)), facts, first)

    def along(
        self, course: PartialRun, facts: Iterable[tuple[int, int]], first: int = 0
    ) -> list[int]:
        """The same for a course that leads into a cycle. What it starts with needs no cause."""
        needed = [self._need(first, course.states[0])] + [0] * (len(course.states) - 1)

        before, pending = [*map(course.before, range(len(needed)))], list(facts)
        pending += ((n, t) for t in before[0] for n in lanes_on(first & ~self.held))
        while pending:
            number, step = pending.pop()
            prime = self.explain(number, course.states[step], course.known[step])
            if new := prime & ~(needed[step] | self.held):
                pending += [(n, t) for t in before[step] for n in _numbers(new)]
            needed[step] |= prime
        return needed

    def back(self, wanted: int, earlier: State) -> int:
        """The nodes of a full state that settle the `wanted` ones of the next."""
        primes = (self.explain(n, earlier, ALL_NODES) for n in lanes_on(wanted & ~self.held))
        return reduce(or_, primes, 0)
