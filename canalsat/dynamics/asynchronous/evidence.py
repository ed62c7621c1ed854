"""The search for what a certificate needs besides its claim. `check` believes none of it."""

from collections.abc import Iterable

from canalsat.certificates.claims.claim import Json
from canalsat.certificates.claims.reach import ReachClaim
from canalsat.dynamics.asynchronous.graph import Graph
from canalsat.dynamics.asynchronous.journey_sets import AsynchronousTransitions
from canalsat.dynamics.asynchronous.reach import outcome
from canalsat.dynamics.core.goal import Question, surely_missed
from canalsat.dynamics.core.journey import Barrier, Journey
from canalsat.dynamics.core.proof_sets import barrier_sets, enclosure
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern


def of_barrier(journey: Journey, _: ReachClaim) -> Json:
    found = outcome(journey)
    if not isinstance(found, Barrier) or found.closed is None:
        raise InternalError("a target that was proved to be out of reach is not")
    return barrier_sets(found.closed)


def of_convergence(question: Question, failing: Pattern | None) -> Json:
    """`failing` is a state of an attractor that misses the goal. Without one, it converges."""
    trap = question.system.enclosing(question.start if failing is None else failing)
    if failing is not None and surely_missed(question.goal.conditions, trap):
        manager = Manager(trap)
        return {"set": enclosure(manager, manager.cube(trap)), "schedule": []}
    scope = _Scope(question, trap)
    return scope.proof() if failing is None else scope.refutation(failing)


class _Scope:
    """The moves inside a trap space, of the nodes that can influence the goal."""

    def __init__(self, question: Question, trap: Pattern) -> None:
        goal = question.goal.restrict(trap)
        self._system, self._trap = question.system.inside(trap).influencing(goal.inputs), trap
        self._moves = AsynchronousTransitions(self._system)
        self._manager = manager = self._moves.manager
        self._outside, self._valid = ~manager.build(goal.always), manager.build(self._system.valid)
        self._graph = Graph(manager, self._moves.rules)

    def _reaching(self, ends: Bdd) -> Bdd:
        return self._moves.all_reaching(ends, self._manager.true)

    def _stored(self, states: Bdd) -> Json:
        return enclosure(self._manager, states & self._manager.cube(self._trap))

    def refutation(self, failing: Pattern) -> Json:
        """The whole trap space will do, unless it has an attractor inside the target as well."""
        states = self._manager.true
        if not self._valid <= self._reaching(self._outside):
            state = {node: failing[node] for node in self._system.nodes}
            states = self._graph.reached(self._manager.cube(state))
        return {"set": self._stored(states), "schedule": self._schedule(states, self._outside)}

    def proof(self) -> Json:
        haven = ~self._reaching(self._outside)
        states = ~self._reaching(~self._reaching(haven))
        schedule = self._schedule(states, haven)
        return {"set": self._stored(states), "haven": self._stored(haven), "schedule": schedule}

    def _schedule(self, states: Bdd, ends: Bdd) -> list[str]:
        """Updates under which every state of a closed set meets `ends`. Each must be able to.

        A sweep brings many states together, and a path then takes at least one of them there.
        """
        manager, schedule = self._manager, list[str]()
        left = states & self._valid & ~ends

        def follow(nodes: Iterable[str]) -> None:
            nonlocal left
            for node in nodes:
                rule = self._moves.rules[node]
                on, off = (manager.exists(left & side, [node]) for side in (rule, ~rule))
                if (after := manager.choose(manager.var(node), on, off) & ~ends) != left:
                    left = after
                    schedule.append(node)

        while left != manager.false:
            progress.report(f"BDD: a schedule of {len(schedule):,} updates so far")
            follow(self._system.inputs_first)
            if left != manager.false:
                follow(self._moves.route(left, ends, manager.true)[1])
        return schedule
