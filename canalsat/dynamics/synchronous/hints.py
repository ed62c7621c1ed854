"""The search for what a certificate needs besides its claim. `check` believes none of it."""

import math
import random
from collections.abc import Sequence
from typing import cast

from canalsat.certificates.claims.attractors import AttractorsClaim, Cycle, attractors_evidence
from canalsat.certificates.claims.basin import BasinClaim, basin_evidence
from canalsat.certificates.claims.claim import Case
from canalsat.certificates.claims.counting import StateSet
from canalsat.certificates.claims.traps import Arrival, TrapHint
from canalsat.dynamics.census import Wanted
from canalsat.dynamics.fates import Attractor
from canalsat.dynamics.query import Query, stated
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.counting.separation import decisive_steps
from canalsat.dynamics.synchronous.landscape import survey
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automata
from canalsat.engines.cnf import Unrolling
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import Simulator, upstream

_SAMPLES = 64
_WORTH_SIFTING = 0.9


def arrival_of(prover: Prover) -> Arrival:
    """The hint behind the proof that the prover has just finished."""
    trap = prover.trap
    return Arrival(TrapHint(trap.cubes, trap.window), trap.horizon)


def slowest_state(prover: Prover, target: Expression, start: Pattern, steps: int) -> Pattern:
    """A completion that is still outside the target one step before `steps`."""
    unrolling = Unrolling(prover.rules, start)
    state = unrolling.find([-unrolling.holds(target, steps - 1)])
    if state is None:
        raise InternalError(f"no completion takes the {steps} steps that were found")
    return state


def basin_case(query: Query, count: int) -> Case:
    return BasinClaim(*stated(query), query.within, count), basin_evidence(
        *basin_hints(query, count)
    )


def basin_hints(query: Query, count: int | None = None) -> tuple[range, StateSet]:
    """A basin of all states or none may have been counted without a BDD, and needs none."""
    network, target = query.network, query.goal.always
    if count in (0, query.space):
        manager = Manager(small=True)
        states = manager.true if count else manager.false
    else:
        manager, states = basin_bdd(network.updates, target, query.start, query.within)
    steps = decisive_steps(automata(upstream(network.updates, target.inputs)), target, math.inf)
    assert steps
    return steps, _state_set(manager, states & manager.build(network.valid.restrict(query.start)))


def _state_set(manager: Manager, states: Bdd) -> StateSet:
    """A proof takes some ten steps for each branch, so sifting is time well spent."""
    manager, states = manager.isolate(states)
    before = math.inf
    while len(states) < _WORTH_SIFTING * before:
        before = len(states)
        progress.report(f"BDD: making the diagram smaller, {before:,} nodes")
        manager.reorder()
    diagram = manager.diagram(states)
    return StateSet(diagram.inputs, diagram.branches, diagram.root)


def attractors_case(network: Network, listed: Sequence[Attractor], wanted: Wanted) -> Case:
    """The `listed` attractors in their order, and then the others, `wanted.limit` in all."""
    every = list(listed)
    if len(every) < wanted.limit:
        *_, census = survey(network, wanted)
        known = {frozenset(state.items()) for attractor in every for state in attractor.states}
        every += (a for a in census.attractors if frozenset(a.states[0].items()) not in known)
    decode, basins = network.coding.decode, {}
    cycles = tuple(Cycle(cast(Pattern, decode(a.states[0])), len(a.states), a.basin) for a in every)
    claim = AttractorsClaim(network.shown, cycles, wanted.fixed_points)
    if wanted.fixed_points:
        return claim, {}
    for number, attractor in enumerate(every, 1):
        if attractor.basin is not None:
            manager, states = basin_bdd(network.updates, Expression.any_of(attractor.states))
            basins[number] = _state_set(manager, states & manager.build(network.valid))
    recurrent = [state for attractor in every for state in attractor.states]
    return claim, attractors_evidence(_horizon(network, recurrent, wanted.seed), basins)


def _horizon(network: Network, recurrent: Sequence[Pattern], seed: int) -> int:
    """A step at which every state is one of the `recurrent` ones."""
    simulator, source = Simulator(network.updates), random.Random(seed)
    starts = (source.getrandbits(len(network.free)) for _ in range(_SAMPLES))
    slowest = max(len(simulator.run(start).transient) for start in starts)
    unrolling = Unrolling(automata(network.updates))
    while True:
        # Overshoot: a state that is just one step slower than the last is hard to find.
        horizon = slowest * 3 // 2
        progress.report(f"SAT: looking for a state that is on no attractor by step {horizon}")
        for state in recurrent:
            unrolling.formula.require([-x for x in unrolling.states(state, horizon)])
        if (late := unrolling.find([])) is None:
            return horizon
        slowest = len(simulator.run(simulator.pack(late)).transient)
        if slowest <= horizon:
            raise InternalError("a complete list of attractors lacks one")
