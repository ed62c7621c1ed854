"""Explanations of proofs and of refutations. They can take any time, so call them inside a job."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise

from canalsat.dynamics.core.causes import ALL_NODES, Causes, PartialRun, fewest
from canalsat.dynamics.core.goal import throughout
from canalsat.dynamics.core.moves import WrittenSystem, causal_moves
from canalsat.dynamics.core.results import Fate
from canalsat.dynamics.explanation.course import Support
from canalsat.dynamics.explanation.lasting import Percolation
from canalsat.dynamics.explanation.result import Explanation, Forced, feedback_loops
from canalsat.dynamics.query import Query
from canalsat.engines.bdd import automaton
from canalsat.engines.diagram import Diagram
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.roles import is_input
from canalsat.network.simulator import closure
from canalsat.threshold.map import Dcm

_LONGEST_CHAIN = 1000
"""Nobody reads a chain of more steps, so an unfolding that has not repeated by then is not used."""


def why_it_converges(query: Query) -> Explanation:
    """For a claim that is proved. What no chain of primes reaches is left to cases."""
    explainer = _Explainer(query)
    # A target of whole attractors is entered only when every node is on its cycle.
    countable = query.within is None or not query.goal.sometimes
    if whole := countable and explainer.derivation(explainer.conditions, query.within):
        return whole
    if slow := query.within is not None and explainer.derivation(explainer.conditions):
        return replace(slow, complete=False)
    wanted, rest = explainer.frontier(explainer.lasting)
    if not (part := explainer.derivation([_cube(wanted)])):
        raise InternalError("a state that unfolding derives has no cause")
    return replace(part, complete=False, undecided=rest.undecided, cases=rest.cases)


def why_it_fails(query: Query, counterexample: Pattern, fate: Fate) -> Explanation:
    """For a full state and a fate that refute a claim, both in the coded network."""
    explainer = _Explainer(query)
    system, trap = explainer.system, explainer.trap_around(fate.attractor.states[0])
    path: list[Sequence[str]] = [[node] for node in fate.path or ()]
    if query.dynamics.has_trajectories:
        whole = query.system.simulator  # It remembers the steps to the fate.
        run = whole.run(whole.pack(counterexample))
        states = (whole.unpack(state) | system.holds for state in (*run.transient, *run.cycle))
        visited = list(map(system.simulator.pack, states))
        changes = (explainer.causes.states(system.nodes, 0, a ^ b) for a, b in pairwise(visited))
        path = [list(nodes) for nodes in changes]
    if missed := [each for each in query.goal.conditions if throughout(each, trap, 0)]:
        found = explainer.trapped(explainer.against(missed[0], trap), trap)
    elif query.dynamics.has_trajectories and (outside := explainer.outside(visited, fate.steps)):
        found = outside
    else:
        wanted, rest = explainer.frontier(trap)
        found = explainer.trapped(wanted, trap)
        found = replace(found, complete=False, undecided=rest.undecided, cases=rest.cases)
    wanted_nodes = [*found.outcome, *(link.node for link in found.kept)]
    moves = causal_moves(system, counterexample, path[: found.step], wanted_nodes)
    return replace(found, chain=moves)


def _cube(states: Pattern) -> Diagram:
    return automaton(Expression.any_of([states]))


class _Explainer:
    """The part of a network that can influence a target, with its rules as written."""

    def __init__(self, query: Query) -> None:
        self.query, self.system = query, WrittenSystem(query.network, query.goal.inputs)
        self.causes = Causes(self.system)
        self.held = self.causes.mask(self.system.holds)
        self._pack, node_of = self.system.simulator.pack, self.system.coding.node_of
        # Their BDDs rule most nodes out far sooner than their rules as written would.
        rules = query.question.upstream.rules
        alone = (n for n in rules if {node_of(bit) for bit in rules[n].inputs} == {node_of(n)})
        self._inputs = [n for n in alone if is_input(query.network, node_of(n))]

    @cached_property
    def conditions(self) -> list[Diagram]:
        return [automaton(condition) for condition in self.query.goal.conditions]

    def against(self, condition: Expression, known: Pattern) -> Pattern:
        """Known states that make a condition false, with none to spare. Inputs, by choice.

        A long cycle of a large network has a BDD that is slow to build, so none is used.
        """
        states = {node: known[node] for node in condition.inputs if node in known}
        order = sorted(states, key=set(self._inputs).__contains__)
        return fewest(lambda kept: throughout(condition, kept, 0), states, order)

    def trap_around(self, pattern: Pattern) -> Pattern:
        return self.query.question.upstream.enclosing(pattern) | self.system.holds

    @cached_property
    def _trap(self) -> Pattern:
        """The holds, and the states of the pattern that last."""
        return self.trap_around(self.query.start)

    @cached_property
    def _settled(self) -> Pattern:
        return self.query.question.upstream.percolated(self._trap)

    @cached_property
    def _unfolding(self) -> PartialRun | None:
        if not self.query.dynamics.has_trajectories:
            return None
        dcm = Dcm(self.query.question.upstream.updates)
        steps, repeats = dcm.unfolding(self.query.start, _LONGEST_CHAIN)
        steps = [{**known, **self._trap} for known in steps]
        states, known = list(map(self._pack, steps)), list(map(self.causes.mask, steps))
        return None if repeats is None else PartialRun(states, known, repeats)

    @property
    def lasting(self) -> Pattern:
        """The states that every completion is derived to end with."""
        if not (course := self._unfolding):
            return self._settled
        steady, last = ALL_NODES, course.states[-1]
        for step in course.cycle:
            steady &= course.known[step] & ~(course.states[step] ^ last)
        return self.causes.states(self.system.nodes, last, steady)

    def derivation(
        self, conditions: Sequence[Diagram], within: int | None = None
    ) -> Explanation | None:
        """A chain to where the first condition always holds, and each other one sometimes."""
        goals = [self.causes.add(condition) for condition in conditions]
        found = self._by_percolation(goals, within) or self._by_unfolding(goals, within)
        if not found:
            return None
        used = {*found.outcome, *(node for link in found.chain for node in link.because)}
        given = {n: s for n, s in self._trap.items() if n in used and n not in self.system.holds}
        kept = self.trapped(given, self._trap).kept
        for_good = [link for link in found.chain if isinstance(link, Forced) and link.until is None]
        loops = self._loops([*kept, *(for_good if found.kind == "timed" else ())])
        return replace(found, kept=kept, loops=loops)

    def _by_percolation(self, goals: Sequence[int], within: int | None) -> Explanation | None:
        state, mask = self._pack(self._settled), self.causes.mask
        percolation = Percolation(self.causes, state, self.held, mask(self._trap), goals)
        if not (rounds := percolation.rounds(mask(self._settled), within)):
            return None
        rounds = percolation.least(rounds, within)
        return Explanation(
            kind="lasting",
            chain=percolation.links(rounds, self.query.dynamics.has_trajectories),
            outcome=self._outcome(goals, state, rounds[-1]),
        )

    def _by_unfolding(self, goals: Sequence[int], within: int | None) -> Explanation | None:
        if not (course := self._unfolding):
            return None

        def holds(goal: int, step: int) -> bool:
            return self.causes.value(goal, course.states[step], course.known[step]) == 1

        always, *sometimes = goals
        steps = range(len(course.states))
        first = max((step + 1 for step in steps if not holds(always, step)), default=0)
        visits = [next((t for t in course.cycle if holds(goal, t)), None) for goal in sometimes]
        if None in visits or first > course.repeats:
            return None
        if within is not None and first > within:
            return None
        facts = [(always, step) for step in steps[first:]]
        facts += [(goal, step or 0) for goal, step in zip(sometimes, visits, strict=True)]
        support = Support(self.causes, course, facts, self.causes.mask(self._trap))
        outcome: dict[str, int] = {}
        for goal, step in facts:
            outcome |= self._outcome([goal], course.states[step], support.needed[step])
        return Explanation(
            kind="timed",
            chain=self._links(support),
            outcome={n: s for n, s in self.lasting.items() if outcome.get(n) == s},
            step=course.repeats,
            period=len(course.cycle),
        )

    def _outcome(self, goals: Iterable[int], state: int, known: int) -> Pattern:
        """Known states that settle some conditions. Inputs, which need no cause, by choice."""
        cheap = self.held | self.causes.mask(self._inputs)
        primes = (self.causes.prime(goal, state, known, cheap) for goal in goals)
        return {
            node: level
            for prime in primes
            for node, level in self.causes.states(self.system.nodes, state, prime).items()
        }

    def _links(self, support: Support) -> tuple[Forced, ...]:
        """Without those that say less about a node's level than another of the same steps."""
        links, coding = list(support.links(self.held)), self.system.coding
        implied = {
            (bit, state, link.step, link.until)
            for link in links
            for bit, state in coding.proper({link.node: link.state}).items()
            if bit != link.node
        }
        return tuple(e for e in links if (e.node, e.state, e.step, e.until) not in implied)

    def _loops(self, links: Iterable[Forced]) -> tuple[tuple[str, ...], ...]:
        loops = feedback_loops(self.query.network, {link.node: link.because for link in links})
        inputs = self.system.coding.nodes_of(self._inputs)
        return tuple(loop for loop in loops if loop[0] not in inputs)

    def trapped(self, outcome: Pattern, trap: Pattern) -> Explanation:
        """States of a trap space that keep each other, and among them those of the `outcome`."""
        state, known = self._pack(trap), self.causes.mask(trap)
        outcome = {node: level for node, level in outcome.items() if node not in self.system.holds}
        facts = [(self.causes.add(_cube(outcome)), 0)]
        support = Support(self.causes, PartialRun([state], [known]), facts, self.held)
        links = {link.node: replace(link, step=None) for link in self._links(support)}
        order = list(outcome)
        for node in order:
            order += [n for n in links[node].because if n not in order] if node in links else []
        kept = tuple(links[node] for node in dict.fromkeys((*order, *links)) if node in links)
        return Explanation(kind="trapped", outcome=outcome, kept=kept, loops=self._loops(kept))

    def outside(self, visited: Sequence[int], start: int) -> Explanation | None:
        """A step at which a run is outside the target: on its cycle from `start`, or too late."""
        goal, simulator, cycle = self.query.goal, self.system.simulator, visited[start:]
        inside, *visits = map(simulator.predicate, goal.conditions)
        steps = [step for step, state in enumerate(visited) if not inside(state)]
        if steps and steps[-1] >= start:
            step = next(step for step in steps if step >= start)
            found = Explanation(kind="recurring", step=step, period=len(cycle))
        elif not all(any(map(visit, cycle)) for visit in visits):
            return None
        elif steps and steps[-1] >= (self.query.within or 0):
            found = Explanation(kind="late", step=(step := steps[-1]))
        else:
            return Explanation(kind="late")
        return replace(found, outcome=self.against(goal.always, simulator.unpack(visited[step])))

    def frontier(self, known: Pattern) -> tuple[Pattern, Explanation]:
        """The `known` states that bear on the target, and what they leave undecided.

        They are those that the target reads, or the rule of a node that it still depends on.
        """
        wanted: dict[str, int] = {}

        def open_inputs(function: Diagram) -> tuple[str, ...]:
            rest = function.restrict(known).inputs
            states = {node: known[node] for node in function.inputs if node in known}
            for node in sorted(states, key=lambda n: n in wanted or n in self.system.holds):
                fewer = {other: state for other, state in states.items() if other != node}
                states = fewer if function.restrict(fewer).inputs == rest else states
            wanted.update(states)
            return rest

        undecided = tuple(dict.fromkeys(n for each in self.conditions for n in open_inputs(each)))
        read = cache(lambda node: open_inputs(self.system.rule(node)))
        reads = {node: read(node) for node in closure(undecided, read)}
        looped = (node for loop in feedback_loops(self.query.network, reads) for node in loop)
        inputs = self.system.coding.nodes_of(n for n in self._inputs if n in reads)
        cases = tuple(dict.fromkeys((*inputs, *looped)))
        return wanted, Explanation(kind="lasting", undecided=undecided, cases=cases)
