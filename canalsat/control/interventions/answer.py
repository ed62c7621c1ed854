"""From the search's ledger to the fields of its result."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from canalsat.control.interventions.ledger import Ledger
from canalsat.control.interventions.problem import Choice, Problem
from canalsat.control.interventions.question import Question
from canalsat.control.interventions.result import Intervention, Survivor
from canalsat.dynamics.verify import missed_nodes
from canalsat.engines.lanes import lanes_on
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern


def findings_of(problem: Problem, ledger: Ledger, limit: int | None) -> dict[str, Any]:
    def spelt(choice: Choice) -> Pattern:
        return dict(problem.candidates[place].hold for place in choice)

    proved = ledger.proved
    holds = Counter(problem.candidates[place].hold for choice in proved for place in choice)
    return {
        "complete": ledger.complete,
        "complete_up_to": max(takewhile(ledger.is_complete, ledger.sizes), default=None),
        "examined_up_to": max(takewhile(ledger.is_examined, ledger.sizes), default=None),
        "interventions": tuple(
            Intervention(spelt(choice), ledger.works[choice] or None) for choice in proved[:limit]
        ),
        "sizes": dict(Counter(map(len, proved))),
        "occurrences": dict(holds.most_common()),
        "undecided": tuple(map(spelt, ledger.open)),
        "cycling": problem.cycling,
    }


def survivor_of(question: Question, problem: Problem, ledger: Ledger) -> Iterator[Survivor]:
    """A job: of the failures met with nothing held, the one that fewest holds can remove."""
    query = question.query
    clause = min(ledger.witnesses, key=lambda clause: clause.breakers.bit_count())
    state = query.complete(query.network.coding.proper(ledger.witnesses[clause]))
    decider = query.dynamics.decider(query, question.seed)
    if decider.escape(state) is None:
        raise InternalError("a state that was found to fail converges")
    if fate := decider.fate(state):
        removers = tuple(problem.candidates[place].hold for place in lanes_on(clause.breakers))
        yield Survivor(fate.attractor, removers, missed_nodes(query, fate))
