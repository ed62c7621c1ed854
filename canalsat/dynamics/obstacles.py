"""Why an intervention fails, in a form that rules out many others.

A run that misses the goal rests on few node states: those that make the goal false, those that
make their rules give these states a step earlier, and so on back until the reasons close on
themselves. Any other holds under which those states stand fail for the same reason.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import Protocol, TypeAlias

from canalsat.dynamics.reduction import Rules
from canalsat.engines.bdd import automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import lanes_on
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.levels.coding import Coding
from canalsat.network.model import Pattern
from canalsat.network.simulator import State, Trajectory

_REMEMBERED_REASONS = 200_000


@dataclass(frozen=True)
class Obstacle:
    """Holds fail if they cover the nodes of `rests_on` as they were held, and spare the rest.

    To spare is to hold no node of `off` on, and no node of `on` off.
    """

    rests_on: frozenset[str]
    off: frozenset[str]
    on: frozenset[str]


@dataclass(frozen=True)
class Trial:
    """What holds are to bring about: that every completion of `start` meets `goal`.

    `updates` has just the nodes that can influence that, with all the bits of each. If
    the holds are `lifted` once the network has settled, the goal must be met without them.
    """

    updates: Mapping[str, Expression]
    goal: Goal
    start: Pattern
    coding: Coding = field(default_factory=Coding)
    seed: int = 0
    lifted: bool = False


Failures: TypeAlias = Mapping[int, Callable[[], Pattern]]
"""The places of some candidates that fail, each with a way to get an initial state that does."""


class Tester(Protocol):
    """Whether holds pass a trial, under one kind of update.

    A held node's state in the start is set aside. `effort` counts from 0.
    """

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """Those candidates that simulation refutes."""

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The same, from a state that `failure` has given."""

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """A state that fails, or None: a proof that there is none. It may raise `TooHardError`."""

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""


def holding(rules: Rules, holds: Pattern) -> dict[str, Diagram]:
    """The rules, with a constant for each held node."""
    return {**rules, **{node: Diagram((), (), state) for node, state in holds.items()}}


class Reasons:
    """Traces runs of `rules` back. A state is packed as the plain simulator packs it."""

    def __init__(self, rules: Rules, goal: Goal, start: Pattern) -> None:
        self._nodes = tuple(rules)
        self._bit = {node: 1 << place for place, node in enumerate(rules)}
        self._always, *self._sometimes = map(automaton, (goal.always, *goal.sometimes))
        self._functions = [*rules.values(), self._always, *self._sometimes]
        self._reads = [self._mask(function.inputs) for function in self._functions]
        self._start = start
        self._reasons: dict[tuple[int, int, int, int], int] = {}

    def misses(self, trap: Pattern) -> bool:
        """Whether every attractor inside a partial configuration is sure to miss the goal."""
        return any(each.value(trap) == 0 for each in (self._always, *self._sometimes))

    def meets(self, trap: Pattern) -> bool:
        return all(each.value(trap) == 1 for each in (self._always, *self._sometimes))

    def of_trap(self, holds: Pattern, trap: Pattern, path: Sequence[State] = ()) -> Obstacle:
        """The obstacle in a trap space that `misses`. `path` leads there from the start."""
        cycle, known = [self._mask([node for node in trap if trap[node]])], self._mask(list(trap))
        return self._trace(holds, path, cycle, known, self._violation(cycle, known))

    def of_cycle(self, holds: Pattern, cycle: Sequence[State], path: Sequence[State]) -> Obstacle:
        """The obstacle in a synchronous cycle that misses the goal."""
        known = self._mask(self._nodes)
        return self._trace(holds, path, cycle, known, self._violation(cycle, known))

    def of_release(self, holds: Pattern, held: Trajectory, released: Trajectory) -> Obstacle:
        """The obstacle in a held run, from the first state of whose cycle `released` goes wrong."""
        known, trace = self._mask(self._nodes), _Trace(self._reason, 0)
        [wanted, *_] = trace.around(
            released.cycle, known, self._violation(released.cycle, known), 0
        )
        for earlier in reversed(released.transient):
            wanted = trace.causes(wanted, earlier)
        return self._trace(holds, held.transient, held.cycle, known, (), wanted)

    def of_region(self, holds: Pattern, trap: Pattern) -> Obstacle:
        """The obstacle in a trap space from some state of which the goal is missed, no matter how.

        It is all that still moves there and can influence the goal, and what keeps the rest still.
        """
        known, moving, still = self._mask(list(trap)), 0, 0
        pending = list(range(len(self._nodes), len(self._functions)))
        while pending:
            function = self._functions[pending.pop()]
            states = {name: trap[name] for name in function.inputs if name in trap}
            reads = function.restrict(states).inputs
            for name in sorted(states, key=lambda name: still & self._bit[name] != 0):
                dropped = states.pop(name)
                if name in function.restrict(states).inputs:
                    states[name] = dropped
            still |= self._mask(list(states))
            pending += lanes_on(self._mask(reads) & ~moving)
            moving |= self._mask(reads)
        state = self._mask([node for node in trap if trap[node]])
        found, either = self._trace(holds, (), [state], known, (), still), self._names(moving)
        return Obstacle(found.rests_on, found.off | either, found.on | either)

    def _names(self, mask: int) -> frozenset[str]:
        return frozenset(self._nodes[number] for number in lanes_on(mask))

    def _mask(self, nodes: Sequence[str]) -> int:
        return sum(self._bit[node] for node in nodes)

    def _states(self, function: Diagram, state: State, known: int) -> dict[str, int]:
        bits = ((name, self._bit[name]) for name in function.inputs)
        return {name: int(state & bit != 0) for name, bit in bits if known & bit}

    def _reason(self, number: int, state: State, known: int, cheap: int) -> int:
        """Inputs that settle a function, with none to spare, and `cheap` ones for preference."""
        reads = self._reads[number]
        key = number, state & reads, known & reads, cheap & reads
        if key not in self._reasons:
            if len(self._reasons) == _REMEMBERED_REASONS:
                self._reasons.clear()
            function = self._functions[number]
            states = self._states(function, state, known)
            for name in sorted(states, key=lambda name: cheap & self._bit[name] != 0):
                dropped = states.pop(name)
                if function.value(states) is None:
                    states[name] = dropped
            self._reasons[key] = self._mask(list(states))
        return self._reasons[key]

    def _violation(self, cycle: Sequence[State], known: int) -> Iterator[tuple[int, int]]:
        """A condition of the goal, with each of the steps at which it has to be false."""

        def false(number: int, state: State) -> bool:
            function = self._functions[number]
            return function.value(self._states(function, state, known)) == 0

        always = len(self._nodes)
        for step, state in enumerate(cycle):
            if false(always, state):
                return iter([(always, step)])
        numbers = range(always + 1, len(self._functions))
        never = next(n for n in numbers if all(false(n, state) for state in cycle))
        return ((never, step) for step in range(len(cycle)))

    def _trace(
        self,
        holds: Pattern,
        path: Sequence[State],
        cycle: Sequence[State],
        known: int,
        violation: Iterable[tuple[int, int]],
        first: int = 0,
    ) -> Obstacle:
        """Explain the `violation`, and the nodes `first` at the cycle's first step."""
        trace = _Trace(self._reason, self._mask(list(holds)))
        needed = trace.around(cycle, known, violation, first)
        given = self._mask([node for node in self._start if node not in holds])
        started = self._mask([node for node in self._start if self._start[node]])
        wanted, state = needed[0], cycle[0]
        for earlier in reversed(path):
            if not wanted & given & (state ^ started):
                break
            wanted, state = trace.causes(wanted, earlier), earlier
        rests_on = (trace.on | trace.off) & trace.held
        if not self._start:
            for number in lanes_on(rests_on):
                rule, kept = self._functions[number], holds[self._nodes[number]]
                before = (self._states(rule, *each) for each in zip(cycle, needed, strict=True))
                if all(rule.value(states) == kept for states in before):
                    rests_on ^= 1 << number
        return Obstacle(*map(self._names, (rests_on, trace.off, trace.on)))


@dataclass
class _Trace:
    """The nodes needed `off`, and `on`, so far. Those that are `held` need no cause."""

    reason: Callable[[int, State, int, int], int]
    held: int
    off: int = 0
    on: int = 0

    def _need(self, nodes: int, state: State) -> int:
        self.off, self.on = self.off | nodes & ~state, self.on | nodes & state
        return nodes

    def _explain(self, number: int, state: State, known: int) -> int:
        cheap = self.held | self.on & state | self.off & ~state
        return self._need(self.reason(number, state, known, cheap), state)

    def around(
        self, cycle: Sequence[State], known: int, violation: Iterable[tuple[int, int]], first: int
    ) -> list[int]:
        """The nodes that are needed at each step of a cycle, so that they cause each other."""
        needed = [self._need(first, cycle[0])] + [0] * (len(cycle) - 1)
        pending = [*violation, *((n, len(cycle) - 1) for n in lanes_on(first & ~self.held))]
        while pending:
            number, step = pending.pop()
            if fresh := self._explain(number, cycle[step], known) & ~needed[step]:
                needed[step] |= fresh
                pending += [(n, (step - 1) % len(cycle)) for n in lanes_on(fresh & ~self.held)]
        return needed

    def causes(self, wanted: int, earlier: State) -> int:
        """The nodes of a full state that settle the `wanted` ones of the next."""
        return reduce(
            or_, (self._explain(n, earlier, -1) for n in lanes_on(wanted & ~self.held)), 0
        )
