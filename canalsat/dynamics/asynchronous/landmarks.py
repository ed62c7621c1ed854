"""One state in each attractor, found without building any attractor.

After percolation and elimination, the fixed points are one BDD. Every other attractor gets a
*pivot*: random walks propose pivots until every state of the smaller network is proved to reach
a pivot or a fixed point. An attractor reaches only itself, so each then holds one of them. In a
dense network those BDDs are too large, and SAT finds both kinds of state (see `descent.py`).

A pivot that can reach another, or a fixed point, or that cannot come back, is not needed. One that
is alone in a closed set lies in an attractor, and has it to itself. That set is nearly always the
trap space around it. So it is proved, not assumed, that a minimal trap space holds one attractor
and that none lies outside them all.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice

from canalsat.dynamics.asynchronous.descent import Descent
from canalsat.dynamics.asynchronous.graph import Graph
from canalsat.dynamics.asynchronous.reach import searched
from canalsat.dynamics.asynchronous.region import Region
from canalsat.dynamics.asynchronous.retracing import Retracing, Return
from canalsat.dynamics.asynchronous.walks import Walker
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.elimination import Elimination
from canalsat.dynamics.core.fixed_points import fixed_states
from canalsat.dynamics.core.journey import Journey, Passage
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import minimal_trap_spaces
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_STEPS_PER_NODE = 20
_TRAPS_SEEDED = 500


class Landmarks:
    """The attractors of the valid states in a trap space.

    With `watched`, they are those of just the nodes that can still influence these.
    """

    def __init__(
        self,
        system: System,
        trap: Pattern,
        watched: Iterable[str] | None = None,
        manager: Manager | None = None,
    ) -> None:
        self.whole = system.inside(trap)
        self.known = system.percolated(trap)
        self.system = system.inside(self.known)
        if watched is not None:
            self.system = self.system.influencing(n for n in watched if n not in self.known)
        self.manager = manager or Manager(self.whole.order if trap else self.system.order)
        self._functions = self.manager.build_all(self.system.rules)
        self.valid = self.manager.build(self.system.valid)

    @cached_property
    def graph(self) -> Graph:
        """The dynamics once percolation is over."""
        return Graph(self.manager, self._functions)

    @cached_property
    def elimination(self) -> Elimination:
        return Elimination(self.manager, self._functions)

    @cached_property
    def small(self) -> Graph:
        """The dynamics of the nodes that elimination keeps."""
        return Graph(self.manager, self.elimination.rules)

    def retracing(self, states: Bdd) -> Retracing:
        """The dynamics of the whole trap space, for a search back from one of this class's sets."""
        if set(self.manager.support(states)) <= set(self.small.nodes):
            undone = reversed(self.elimination.undone.items())
            first = [Return(None, self.small.rules), *(Return(*each) for each in undone)]
        else:
            first = [Return(None, self._functions)]
        return Retracing(self.manager, first + self._percolation_undone)

    @cached_property
    def _percolation_undone(self) -> list[Return]:
        known = {node: state for node, state in self.known.items() if node in self.whole.rules}
        rules, readers = self.whole.rules, self.whole.readers

        def built(nodes: Iterable[str]) -> dict[str, Bdd]:
            present = (node for node in nodes if node not in known)
            return {node: self.manager.build(rules[node].restrict(known)) for node in present}

        stages = [Return(None, built(node for node in rules if node not in self.system.rules))]
        while known:
            node, _ = known.popitem()
            stages.append(Return(node, built((node, *readers[node]))))
        return stages

    def reaching(self, states: Bdd) -> Bdd:
        """The states of the trap space that lead to the attractors that such a set leads to."""
        if states == self.manager.false:
            return states
        return self.retracing(states).reaching(states)

    def lift(self, state: Pattern) -> dict[str, int]:
        """A state that can be reached from any that has the same states of the kept nodes."""
        return self.known | self.elimination.lift(state)

    def kept(self, pattern: Pattern) -> Bdd:
        """The states of the smaller network that agree with a pattern."""
        return self.manager.cube({n: pattern[n] for n in self.small.nodes if n in pattern})

    def count(self, states: Bdd) -> int:
        return self.manager.count(states, len(self.small.nodes))

    @cached_property
    def fixed_points(self) -> Bdd:
        """As states of the smaller network."""
        if self._is_dense:
            most = tuning.LISTED_BEFORE_COUNTING
            points = list(islice(fixed_states(self.system, self.system.valid), most + 1))
            if len(points) <= most:
                return self._all_kept(points)
        return self.elimination.among(self.elimination.fixed_points(), self.valid)

    @cached_property
    def _is_dense(self) -> bool:
        return sum(map(len, self.elimination.rules.values())) > tuning.DENSE_BDD_NODES

    def _all_kept(self, states: Iterable[Pattern]) -> Bdd:
        return ~self.manager.all(~self.kept(state) for state in states)

    @cached_property
    def _pivots_by_descent(self) -> Bdd | None:
        """All that are needed, unless there are too many resting states."""
        ends = Descent(self.system).ends()
        return None if ends is None else self._all_kept(ends) & ~self.fixed_points

    @cached_property
    def _small_system(self) -> System:
        return System(rules={n: self.manager.diagram(f) for n, f in self.elimination.rules.items()})

    def _more_pivots(self) -> Iterator[Bdd]:
        """What reaches some attractors can be an intricate set, where what reaches any is not.

        So once a search turns out long, the minimal trap spaces get their pivots all at once.
        """
        manager, small = self.manager, self.small
        wanted = self.elimination.among(manager.true, self.valid)
        covered = marked = self.fixed_points
        layers_left: int | None = tuning.LAYERS_BEFORE_TRAPS
        while True:
            for grown in chain([covered], (states for _, states in small.backward(covered))):
                covered = grown
                is_hard = self._is_dense or len(covered) > tuning.DENSE_BDD_NODES
                if is_hard and self._pivots_by_descent is not None:
                    yield self._pivots_by_descent
                    return
                if layers_left is not None and (layers_left := layers_left - 1) < 0:
                    break
            if layers_left is not None and layers_left < 0:
                layers_left = None
                for trap in islice(minimal_trap_spaces(self._small_system), _TRAPS_SEEDED):
                    if manager.restrict(marked, trap) == manager.false:
                        yield (pivots := self._pivots_from(trap, marked) & wanted)
                        marked |= pivots
                covered |= marked
            elif wanted <= covered:
                return
            else:
                start = manager.pick(wanted & ~covered)
                yield (pivots := self._pivots_from(start) & wanted & ~covered)
                marked, covered = marked | pivots, covered | pivots

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self._small_system.rules)

    def _pivots_from(self, start: Pattern, marked: Bdd | None = None) -> Bdd:
        """A walk's end, and its twin in each other trap space that leaves the same nodes free.

        Trap spaces that hold a `marked` state are left out.
        """
        manager, walker = self.manager, self._walker
        first = walker.pack(walker.completion(start))
        state = walker.unpack(walker.walk(first, _STEPS_PER_NODE * len(walker.nodes))[-1])
        trap = self._small_system.enclosing(state)
        free = {node: value for node, value in state.items() if node not in trap}
        closed = (~manager.exists(~self.small.stable(node), free) for node in trap)
        twins = manager.all(closed) & manager.cube(free)
        return twins if marked is None else twins & ~manager.exists(marked, free)

    @cached_property
    def _search(self) -> Iterator[Bdd]:
        return self._more_pivots()

    _found: Bdd | None = None

    def pivots(self, at_most: int | None = None) -> Bdd | None:
        """States of the smaller network that meet every attractor but the fixed points.

        None as soon as they are more than `at_most`.
        """
        found = self.manager.false if self._found is None else self._found
        while at_most is None or self.count(found) <= at_most:
            if (more := next(self._search, None)) is None:
                return found
            found = self._found = found | more
        return None

    @property
    def has_few(self) -> bool:
        """Whether the attractors other than fixed points are few enough to take one by one."""
        return self.pivots(tuning.FEW_PIVOTS) is not None

    def proving(self) -> Iterator[Region]:
        """Each attractor that is not a fixed point, as it is proved."""
        pivots = self.pivots()
        assert pivots is not None
        regions = [Region(self.system, self.lift(state)) for state in self.small.members(pivots)]
        regions.sort(key=lambda region: len(region.system))
        marked = pivots | self.fixed_points
        for test in (self._seen_to_leave, self._leaves, None):
            pending, regions = regions, []
            for region in pending:
                own = self.kept(region.state)
                rivals = marked & self.kept(region.trap) & ~own
                if test is None or rivals == self.manager.false:
                    yield region
                elif test(region, rivals):
                    marked &= ~own
                else:
                    regions.append(region)

    @cached_property
    def oscillating(self) -> list[Region]:
        return list(self.proving())

    @cached_property
    def representatives(self) -> Bdd:
        """The states of the smaller network that lift to one state in each attractor."""
        found = self.fixed_points
        for region in self.oscillating:
            found |= self.kept(region.state)
        return found

    def _seen_to_leave(self, region: Region, rivals: Bdd) -> bool:
        """Whether a walk gets into a trap space that the pivot is not in."""
        for visited in region.walks():
            if region.system.enclosing(region.walker.unpack(visited[-1])):
                return True
        return False

    def _leaves(self, region: Region, rivals: Bdd) -> bool:
        there = self.manager.diagram(self.manager.restrict(rivals, region.trap)).expression()
        start = {node: region.state[node] for node in region.system.nodes}
        return isinstance(searched(Journey(region.system, (there,), start=start)), Passage)

    def meeting(self, goal: Goal) -> Bdd:
        """A set that the attractors that meet a goal all enter, and that leads only to such.

        To lead to an attractor is to be able to reach it, whatever the nodes that the set does not
        mention are. Intersecting two of these sets gives that of both goals together.
        """
        manager, goal = self.manager, goal.restrict(self.known)
        always = manager.build(goal.always)
        sometimes = [manager.build(condition) for condition in goal.sometimes]
        if not self.has_few:
            recurring = manager.all(map(self.graph.reaching, sometimes))
            return self.graph.staying(always & recurring) & self.valid
        found = self.elimination.among(self.fixed_points, always & manager.all(sometimes))
        for region in self.oscillating:
            if region.meets(goal):
                found |= self.kept(region.state)
        return found

    def through(self, state: Pattern) -> Bdd:
        """Such a set for the one attractor that a state lies in."""
        own = self.kept(state)
        if not self.has_few or own <= self.representatives:
            return own
        there = Expression.any_of([{node: state[node] for node in self.small.nodes}])
        return self.meeting(Goal(Expression.constant(1), (there,)))

    def others(self, chosen: Bdd) -> Bdd:
        """Such a set for all the attractors that `chosen`, itself such a set, leaves out."""
        if not self.has_few:
            return self.valid & ~self.graph.reaching(chosen)
        return self.representatives & ~chosen
