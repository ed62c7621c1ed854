"""The DCM's opinion of a claim, held against the solver's.

Unfolding is sound and incomplete: it may fail to prove a true claim, but whatever it derives must
hold. Anything else is a fault in canalsat.
"""

from collections.abc import Mapping

from canalsat.engines.bdd import automata
from canalsat.engines.cnf import Unrolling, is_tautology
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.threshold.map import Dcm

_LONGEST_UNFOLDING = 20_000
_STEPS_CHECKED_BY_SAT = 64


def dcm_proves(
    updates: Mapping[str, Expression],
    target: Expression,
    pattern: Pattern,
    within: int | None,
    steps: int | None,
) -> bool | None:
    """Whether unfolding alone proves convergence; None if it never came round to a repeat.

    `steps` is the solver's answer, None where it refuted the claim.
    """
    pattern = {node: state for node, state in pattern.items() if node in updates}
    unfolding, repeats_from = Dcm(updates).unfolding(pattern, _LONGEST_UNFOLDING)
    unrolling = Unrolling(automata(updates), pattern)
    checked = enumerate(unfolding[:_STEPS_CHECKED_BY_SAT])
    derived = [literal for step, known in checked for literal in unrolling.states(known, step)]
    if unrolling.formula.solve([-unrolling.formula.all(derived)]):
        raise InternalError("the DCM derived a state that the SAT solver denies")
    if repeats_from is None:
        return None
    inside_from = len(unfolding)
    while inside_from and is_tautology(target.restrict(unfolding[inside_from - 1])):
        inside_from -= 1
    proves = inside_from <= (repeats_from if within is None else min(repeats_from, within))
    if proves and (steps is None or steps > inside_from):
        raise InternalError("the DCM proved a convergence that the SAT solver denies")
    return proves
