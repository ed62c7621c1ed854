"""Why an intervention fails, in a form that rules out many others.

A run that misses the goal rests on few node states: those that make the goal false, and their
causes. Any other holds under which those states stand fail for the same reason.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from canalsat.dynamics.core.causes import ALL_NODES, Causes, Trace
from canalsat.dynamics.core.goal import Question
from canalsat.engines.bdd import automaton
from canalsat.engines.lanes import lanes_on
from canalsat.network.model import Pattern
from canalsat.network.simulator import State, Trajectory


@dataclass(frozen=True)
class Obstacle:
    """Holds fail if they cover the nodes of `rests_on` as they were held, and spare the rest.

    To spare is to hold no node of `off` on, and no node of `on` off. The nodes that are `settled`
    must also take those states, whether they are held or follow from the holds by percolation.
    """

    rests_on: frozenset[str]
    off: frozenset[str]
    on: frozenset[str]
    settled: tuple[tuple[str, int], ...] = ()

    @staticmethod
    def of(rests_on: int, trace: Trace) -> "Obstacle":
        names = trace.causes.names
        return Obstacle(names(rests_on), names(trace.off), names(trace.on))


Failures: TypeAlias = Mapping[int, Callable[[], Pattern]]
"""The places of some candidates that fail, each with a way to get an initial state that does."""


class Tester(Protocol):
    """Whether the answer to a question is yes under added holds, for many sets of them.

    A held node's state in the start is set aside. `effort` counts from 0.
    """

    def failures(self, candidates: Sequence[Pattern], effort: int) -> Failures:
        """Those candidates that simulation refutes."""

    def replay(self, state: Pattern, candidates: Sequence[Pattern], effort: int) -> Failures:
        """The same, from a state that `failure` has given.

        By default none: a walk does not repeat, and the state's obstacle rules out what is alike.
        """
        return {}

    def failure(self, holds: Pattern, effort: int) -> Pattern | None:
        """A state that fails, or None: a proof that there is none. It may raise `TooHardError`."""

    def obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """Why a state that fails does so."""

    def wide_obstacle(self, holds: Pattern, state: Pattern, effort: int) -> Obstacle:
        """The same, but it may rest on what the holds settle, which many other holds do too."""
        return self.obstacle(holds, state, effort)


class Obstacles:
    """Finds the obstacle in a run or a trap space that misses the goal's `conditions`."""

    def __init__(self, question: Question) -> None:
        self.conditions = list(map(automaton, question.goal.conditions))
        self._causes = Causes(question.system, self.conditions)
        self._start, self._simulator = question.start, question.system.simulator
        self._mask, self._nodes = self._simulator.mask, question.system.nodes

    def of_trap(self, holds: Pattern, trap: Pattern, path: Sequence[State] = ()) -> Obstacle:
        """The obstacle in a trap space that surely misses. `path` leads there from the start."""
        cycle, known = [self._simulator.pack(trap)], self._mask(trap)
        return self._trace(holds, path, cycle, known, self._violation(cycle, known))

    def of_cycle(self, holds: Pattern, run: Trajectory) -> Obstacle:
        """The obstacle in a synchronous run whose cycle misses the goal."""
        violation = self._violation(run.cycle, ALL_NODES)
        return self._trace(holds, run.transient, run.cycle, ALL_NODES, violation)

    def of_release(self, holds: Pattern, held: Trajectory, released: Trajectory) -> Obstacle:
        """The obstacle in a held run, from the first state of whose cycle `released` goes wrong."""
        trace, violation = Trace(self._causes), self._violation(released.cycle, ALL_NODES)
        [wanted, *_] = trace.around(released.cycle, ALL_NODES, violation)
        for earlier in reversed(released.transient):
            wanted = trace.back(wanted, earlier)
        return self._trace(holds, held.transient, held.cycle, ALL_NODES, (), wanted)

    def of_region(self, holds: Pattern, trap: Pattern) -> Obstacle:
        """The obstacle in a trap space from some state of which the goal is missed, no matter how.

        It is all that still moves there and can influence the goal, and what keeps the rest still.
        """
        moving, still, functions = 0, 0, self._causes.functions
        pending = list(range(len(self._nodes), len(functions)))
        while pending:
            function = functions[pending.pop()]
            states = {name: trap[name] for name in function.inputs if name in trap}
            reads = self._mask(function.restrict(states).inputs)
            for name in sorted(states, key=lambda name: still & self._mask([name]) != 0):
                dropped = states.pop(name)
                if name in function.restrict(states).inputs:
                    states[name] = dropped
            still |= self._mask(states)
            pending += lanes_on(reads & ~moving)
            moving |= reads
        found = self._trace(holds, (), [self._simulator.pack(trap)], self._mask(trap), (), still)
        either = self._causes.names(moving)
        return Obstacle(found.rests_on, found.off | either, found.on | either)

    def _violation(self, cycle: Sequence[State], known: int) -> list[tuple[int, int]]:
        """A condition of the goal, with each of the steps at which it has to be false."""
        always, *sometimes = range(len(self._nodes), len(self._causes.functions))
        value = self._causes.value
        for step, state in enumerate(cycle):
            if value(always, state, known) == 0:
                return [(always, step)]
        never = next(n for n in sometimes if all(value(n, s, known) == 0 for s in cycle))
        return [(never, step) for step in range(len(cycle))]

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
        trace = Trace(self._causes, self._mask(holds))
        needed = trace.around(cycle, known, violation, first)
        given = self._mask(node for node in self._start if node not in holds)
        wanted, state, started = needed[0], cycle[0], self._simulator.pack(self._start)
        for earlier in reversed(path):
            if not wanted & given & (state ^ started):
                break
            wanted, state = trace.back(wanted, earlier), earlier
        rests_on = (trace.on | trace.off) & trace.held
        for number in () if self._start else lanes_on(rests_on):
            steps = zip(cycle, needed, strict=True)
            if all(self._causes.value(number, *at) == holds[self._nodes[number]] for at in steps):
                rests_on ^= 1 << number
        return Obstacle.of(rests_on, trace)
