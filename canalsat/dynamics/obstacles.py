"""Why an intervention fails, in a form that rules out many others.

A run that misses the goal rests on few node states: those that make the goal false, those that
make their rules give these states a step earlier, and so on back until the reasons close on
themselves. Any other holds under which those states stand fail for the same reason.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from canalsat.dynamics.reduction import Rules
from canalsat.engines.bdd import automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import lanes_on
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import State

_REMEMBERED_REASONS = 200_000


@dataclass(frozen=True)
class Obstacle:
    """Holds fail if they cover the nodes of `rests_on` as they were held, and spare the rest.

    To spare is to hold no node of `off` on, and no node of `on` off.
    """

    rests_on: frozenset[str]
    off: frozenset[str]
    on: frozenset[str]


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
        state = self._mask([node for node in trap if trap[node]])
        return self._trace(holds, path, [state], self._mask(list(trap)))

    def of_cycle(self, holds: Pattern, cycle: Sequence[State], path: Sequence[State]) -> Obstacle:
        """The obstacle in a synchronous cycle that misses the goal."""
        return self._trace(holds, path, cycle, self._mask(self._nodes))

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
        self, holds: Pattern, path: Sequence[State], cycle: Sequence[State], known: int
    ) -> Obstacle:
        held = self._mask(list(holds))
        off = on = 0

        def explain(number: int, state: State, known: int) -> int:
            nonlocal off, on
            reason = self._reason(number, state, known, held | on & state | off & ~state)
            on, off = on | reason & state, off | reason & ~state
            return reason

        needed = [0] * len(cycle)
        pending = list(self._violation(cycle, known))
        while pending:
            number, step = pending.pop()
            if fresh := explain(number, cycle[step], known) & ~needed[step]:
                needed[step] |= fresh
                pending += [(n, (step - 1) % len(cycle)) for n in lanes_on(fresh & ~held)]
        given = self._mask([node for node in self._start if node not in holds])
        started = self._mask([node for node in self._start if self._start[node]])
        wanted, state = needed[0], cycle[0]
        for earlier in reversed(path):
            if not wanted & given & (state ^ started):
                break
            causes = 0
            for number in lanes_on(wanted & ~held):
                causes |= explain(number, earlier, -1)
            wanted, state = causes, earlier
        rests_on = (on | off) & held
        if not self._start:
            for number in lanes_on(rests_on):
                rule, kept = self._functions[number], holds[self._nodes[number]]
                before = (self._states(rule, *each) for each in zip(cycle, needed, strict=True))
                if all(rule.value(states) == kept for states in before):
                    rests_on ^= 1 << number
        return Obstacle(
            *(frozenset(self._nodes[n] for n in lanes_on(m)) for m in (rests_on, off, on))
        )
