"""From the search's ledger to its result and its certificate."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, islice, takewhile

from canalsat.certificates.claims.claim import Case
from canalsat.certificates.claims.interventions import InterventionsClaim
from canalsat.control.interventions.families import Hold
from canalsat.control.interventions.ledger import Ledger
from canalsat.control.interventions.question import Choice, Problem, Request
from canalsat.control.interventions.result import Intervention, Interventions, Survivor
from canalsat.dynamics.verify import missed_nodes
from canalsat.engines.lanes import lanes_on
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern

MOST_SETS_CHECKED = 500_000
"""To confirm that a list is complete, `check` replays every set of candidates."""


def reported(
    result: Interventions, problem: Problem, ledger: Ledger, limit: int | None
) -> Interventions:
    def spelt(choice: Choice) -> Pattern:
        return dict(problem.candidates[place].hold for place in choice)

    proved = problem.spelt_out(ledger.proved)
    holds = Counter(problem.candidates[place].hold for choice in proved for place in choice)
    return replace(
        result,
        complete=ledger.complete,
        complete_up_to=max(takewhile(ledger.is_complete, ledger.sizes), default=None),
        examined_up_to=max(takewhile(ledger.is_examined, ledger.sizes), default=None),
        interventions=tuple(
            Intervention(spelt(choice), ledger.works[tested] or None)
            for choice, tested in islice(proved.items(), limit)
        ),
        sizes=dict(Counter(map(len, proved))),
        occurrences=dict(holds.most_common()),
        undecided=tuple(map(spelt, problem.spelt_out(ledger.open))),
        cycling=problem.cycling,
    )


def survivor_of(request: Request, problem: Problem, ledger: Ledger) -> Iterator[Survivor]:
    """A job: of the failures met with nothing held, the one that fewest holds can remove."""
    query = request.query
    clause = min(ledger.witnesses, key=lambda clause: clause.breakers.bit_count())
    state = query.question.completion(query.system.proper(ledger.witnesses[clause]))
    decider = query.dynamics.decider(query.question, None)
    if decider.escape(state) is None:
        raise InternalError("a state that was found to fail converges")
    if fate := decider.fate(state):
        removers = tuple(problem.candidates[place].hold for place in lanes_on(clause.breakers))
        yield Survivor(query.named(fate).attractor, removers, missed_nodes(query, fate))


def checkable_size(candidates: Sequence[Hold], size: int) -> int:
    """The most holds, up to `size`, for which there are few enough sets to replay them all."""
    nodes = _by_node(candidates)
    sets = [1] + [0] * min(size, len(nodes))
    for levels in nodes.values():
        for holds in range(len(sets) - 1, 0, -1):
            sets[holds] += len(levels) * sets[holds - 1]
    too_many = (holds for holds, total in enumerate(accumulate(sets)) if total > MOST_SETS_CHECKED)
    return next(too_many, size + 1) - 1


def _by_node(candidates: Iterable[Hold]) -> dict[str, list[int]]:
    levels: dict[str, list[int]] = {}
    for node, level in candidates:
        levels.setdefault(node, []).append(level)
    return levels


def interventions_case(request: Request, found: Sequence[Pattern], size: int) -> Case:
    """These sets are minimal interventions, and all that there are of up to `size` holds."""
    query, candidates = request.query, _by_node(each.hold for each in request.candidates)
    claim = InterventionsClaim(*query.stated(), tuple(found), candidates, size, request.temporary)
    return claim, query.dynamics.interventions_evidence(query.question, claim)
