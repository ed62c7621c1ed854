"""Which states can make a journey, and which are sure to, from a search backwards.

Both are worked out from the last target to the first. The search for those that can is a generator
that pauses with None, so that a caller can take turns between it and other ways.
"""

from collections.abc import Generator, Iterator
from itertools import chain
from typing import TypeAlias, TypeVar

from canalsat.dynamics.asynchronous.retracing import Retracing, Return
from canalsat.dynamics.core.elimination import Elimination
from canalsat.dynamics.core.journey import Barrier, Journey
from canalsat.dynamics.core.system import System
from canalsat.engines.bdd import Bdd, Manager

T = TypeVar("T")
Pausing: TypeAlias = Generator[None, None, T]


class AsynchronousTransitions:
    """The moves of one node at a time, on sets of states.

    A search begins in a network without the nodes that its sets do not read, whose every step is a
    path of the whole one. That loses transients, so the nodes are then put back one by one.
    """

    def __init__(self, system: System) -> None:
        self.manager, self._nodes = Manager(system.order), system.nodes
        self.rules = self.manager.build_all(system.rules)

    def _retracing(self, ends: Bdd, through: Bdd) -> Retracing:
        read = {*self.manager.support(ends), *self.manager.support(through)}
        elimination = Elimination(self.manager, self.rules, read)
        returns = (Return(*each) for each in reversed(elimination.undone.items()))
        return Retracing(self.manager, [Return(None, elimination.rules), *returns], through)

    def reaching(self, ends: Bdd, through: Bdd) -> Iterator[Bdd]:
        """Ever more of the states with a path to `ends` whose other states are all in `through`."""
        return (states for *_, states in self._retracing(ends, through).layers(ends))

    def all_reaching(self, ends: Bdd, through: Bdd) -> Bdd:
        return self._retracing(ends, through).reaching(ends)

    def route(self, origin: Bdd, ends: Bdd, through: Bdd) -> tuple[dict[str, int], list[str]]:
        """A state of `origin` and its path to `ends`. There must be one."""
        found = self._retracing(ends, through).route(origin, ends, self._nodes, exists=True)
        assert found
        state, path = found
        return state, path


class JourneySets:
    """A journey's sets as BDDs. `origin` has the valid completions of its start."""

    def __init__(self, journey: Journey) -> None:
        self.moves = AsynchronousTransitions(journey.system)
        self.manager = self.moves.manager
        *self.targets, self.avoid = map(self.manager.build, journey.tests)
        self.origin = self.manager.cube(journey.start) & self.manager.build(journey.system.valid)
        self.can = [self.manager.false] * len(self.targets) + [self.manager.true]
        """For each target, the states found to make the journey from that target on. Last, all."""

    def search(self) -> Pausing[None]:
        """Add to the sets in `can`, until they are complete."""
        for place in reversed(range(len(self.targets))):
            ends = self.targets[place] & self.can[place + 1]
            for states in chain([ends], self.moves.reaching(ends, ~self.avoid)):
                self.can[place] = states
                yield

    def sure(self) -> Bdd:
        """The states that make it with probability 1, once the `search` is over.

        They are those that cannot get, while they wait for a target, to where all hope is lost.
        """
        sure = self.manager.true
        for target in reversed(self.targets):
            waiting, hopeful = ~target & ~self.avoid, self.can[-2]
            if (target, sure) != (self.targets[-1], self.manager.true):
                hopeful = self.moves.all_reaching(target & sure, waiting)
            sure = ~self.moves.all_reaching(~hopeful, waiting)
        return sure

    def barrier(self, closed: list[Bdd]) -> Barrier:
        return Barrier(tuple(self.manager.diagram(states).expression() for states in closed))
