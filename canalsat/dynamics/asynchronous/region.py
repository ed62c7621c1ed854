"""All that one state can reach, known only as well as the questions about it need."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from canalsat.dynamics.asynchronous.elimination import Elimination
from canalsat.dynamics.asynchronous.graph import Graph
from canalsat.dynamics.asynchronous.walks import Walker
from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing, inside, throughout
from canalsat.engines.bdd import Bdd, automaton
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import State

_STEPS_PER_NODE = (10, 300)
"""The lengths of the walks that are tried before a BDD is built."""
_LAYERS_BEFORE_ELIMINATION = 100


@dataclass(frozen=True)
class Attractor:
    """The attractor that holds `state`: its number of states, and the nodes that never change.

    None means not computed yet.
    """

    state: Pattern
    size: int | None = None
    steady: Pattern | None = None


class Region:
    """The states that `state` can reach: its attractor, if it lies in one.

    The trap space around the state bounds them from above, and random walks from below. Their
    BDD is built only where the two leave a question open.
    """

    def __init__(self, rules: Rules, state: Pattern) -> None:
        self.state = {node: state[node] for node in rules}
        self.trap = enclosing(rules, self.state)
        self.rules = inside(rules, self.trap)
        self._walks: list[list[State]] = []
        self._states: Bdd | None = None

    @cached_property
    def walker(self) -> Walker:
        return Walker(self.rules)

    @cached_property
    def graph(self) -> Graph:
        return Graph.of(self.rules)

    def walks(self) -> Iterator[list[State]]:
        """Ever longer walks from the state."""
        for number, steps in enumerate(_STEPS_PER_NODE):
            if number == len(self._walks):
                start = self.walker.pack(self.state)
                self._walks.append(self.walker.walk(start, steps * len(self.rules)))
            yield self._walks[number]

    def growing(self) -> Iterator[Bdd]:
        """Ever more of the states, over the nodes that the trap space leaves free."""
        if self._states is None:
            graph, manager = self.graph, self.graph.manager
            states = manager.cube({node: self.state[node] for node in self.rules})
            for layer, (_, states) in enumerate(graph.forward(states)):  # noqa: B020
                yield states
                if layer == _LAYERS_BEFORE_ELIMINATION:
                    rules = {node: manager.build(rule) for node, rule in self.rules.items()}
                    elimination = Elimination(manager, rules)
                    kept = manager.cube({n: self.state[n] for n in elimination.graph.nodes})
                    states = graph.reached(states | elimination.reached(kept))
                    break
            self._states = states
        yield self._states

    @property
    def states(self) -> Bdd:
        return reduce(lambda _, later: later, self.growing())

    def enters(self, condition: Expression, value: int = 1) -> bool:
        """Whether a condition has this value in any of the states."""
        if condition(self.state) == value:
            return True
        if throughout(condition, self.trap, 1 - value):
            return False
        test = automaton(condition.restrict(self.trap))
        reads = self.walker.mask(test.inputs)
        for visited in self.walks():
            if any(self.walker.value(test, row) == value for row in {x & reads for x in visited}):
                return True
        function = self.graph.manager.build(test)
        return not all(states <= (~function if value else function) for states in self.growing())

    def meets(self, goal: Goal) -> bool:
        return not self.enters(goal.always, 0) and all(map(self.enters, goal.sometimes))

    def sketch(self) -> Attractor:
        """The attractor of the state, as far as it is known without building its BDD."""
        if not self.rules:
            return Attractor(self.state, 1, self.state)
        if self._states is not None:
            return self.measure()
        for visited in self.walks():
            if reduce(or_, (x ^ visited[0] for x in visited)).bit_count() == len(self.rules):
                return Attractor(self.state, None, self.trap)
        return Attractor(self.state)

    def measure(self) -> Attractor:
        """The attractor of the state, with its size and its steady nodes."""
        if not self.rules:
            return self.sketch()
        manager, states = self.graph.manager, self.states
        steady = {
            node: state
            for node, state in self.state.items()
            if node in self.trap or states <= manager.cube({node: state})
        }
        return Attractor(self.state, manager.count(states, len(self.rules)), steady)
