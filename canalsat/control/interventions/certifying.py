"""The search for what a certificate of interventions needs: a trap or a witness for each set."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from canalsat.certificates.claims.basin import basin_evidence
from canalsat.certificates.claims.claim import Case
from canalsat.certificates.claims.interventions import (
    InterventionsClaim,
    Trial,
    Witness,
    interventions_evidence,
)
from canalsat.certificates.claims.traps import Arrival
from canalsat.certificates.plain import condition
from canalsat.control.interventions.families import Hold
from canalsat.control.interventions.question import Question
from canalsat.dynamics.query import Query, stated
from canalsat.dynamics.synchronous.hints import arrival_of, basin_hints
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.engines import progress
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator
from canalsat.network.targets import Target

_MOST_SETS = 500_000
"""To confirm that a list is complete, `check` replays every set of candidates."""
_RANDOM_TRIES = 8
_LEAST_STEPS = 32


def checkable_size(candidates: Sequence[Hold], size: int) -> int:
    """The most holds, up to `size`, for which there are few enough sets to replay them all."""
    nodes = _by_node(candidates)
    sets = [1] + [0] * min(size, len(nodes))
    for levels in nodes.values():
        for holds in range(len(sets) - 1, 0, -1):
            sets[holds] += len(levels) * sets[holds - 1]
    too_many = (holds for holds, total in enumerate(accumulate(sets)) if total > _MOST_SETS)
    return next(too_many, size + 1) - 1


def _by_node(candidates: Iterable[Hold]) -> dict[str, list[int]]:
    levels: dict[str, list[int]] = {}
    for node, level in candidates:
        levels.setdefault(node, []).append(level)
    return levels


def interventions_case(question: Question, found: Sequence[Pattern], size: int) -> Case:
    """These sets are minimal interventions, and all that there are of up to `size` holds."""
    query, seed, untreated = question.query, question.seed, {}
    candidates = _by_node(candidate.hold for candidate in question.candidates)
    claim = InterventionsClaim(*stated(query), tuple(found), candidates, size, question.temporary)
    goal = condition(claim.target, claim.coded)
    if question.temporary:
        steps, basin = basin_hints(replace(query, start={}))
        untreated, goal = basin_evidence(steps, basin), basin.expression()
    query = replace(query, target=Target("", expression=goal))
    witnesses = list(_witnesses(query, Trial(claim.coded, goal, claim.must_fail(goal)), seed))
    arrivals = []
    for done, holds in enumerate(found):
        progress.report(f"traps: {done:,} of {len(found):,} interventions", done, len(found))
        arrivals.append(_arrival(_holding(query, holds), seed))
    return claim, untreated | interventions_evidence(claim.network, arrivals, witnesses)


def _holding(query: Query, holds: Pattern) -> Query:
    """The same question under more holds."""
    bits = query.network.coding.encode(holds)
    return replace(
        query,
        network=query.network.holding({**query.network.holds, **bits}),
        start={node: state for node, state in query.start.items() if node not in bits},
    )


def _arrival(query: Query, seed: int) -> Arrival:
    prover = Prover(query.network.updates, query.goal, query.start, seed)
    if prover.escape(query.start, tries=_RANDOM_TRIES) is not None:
        raise InternalError("an intervention that was proved to work does not")
    return arrival_of(prover)


def _witnesses(query: Query, trial: Trial, seed: int) -> Iterator[Witness]:
    """A state that fails under one set usually fails under most of the others."""
    while (holds := trial.first) is not None:
        progress.report(f"witnesses: {trial.remaining:,} sets to refute")
        held = _holding(query, dict(holds))
        prover = Prover(held.network.updates, held.goal, held.start, seed := seed + 1)
        if (escape := prover.escape(held.start, tries=_RANDOM_TRIES)) is None:
            raise InternalError("a set of holds that was seen to fail works")
        state = query.network.coding.proper(query.complete(escape))
        simulator = Simulator(held.network.updates)
        run = simulator.run(simulator.pack(state))
        witness = Witness(state, max(len(run.transient), len(run.cycle), _LEAST_STEPS))
        trial.refute(witness)
        if trial.first == holds:
            raise InternalError("a counterexample from the solver converges when it is replayed")
        yield witness
