"""Sets of states in the forms that a certificate stores, made small."""

import math
from collections.abc import Iterable

from canalsat.certificates.claims.claim import Json
from canalsat.certificates.claims.counting import StateSet
from canalsat.certificates.claims.moves import Enclosure
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.selections import implied
from canalsat.network.expression import Expression

_WORTH_SIFTING = 0.9


def sifted(manager: Manager, states: Bdd) -> StateSet:
    """A proof takes some ten steps for each branch, so sifting is time well spent."""
    manager, states = manager.isolate(states)
    before = math.inf
    while len(states) < _WORTH_SIFTING * before:
        before = len(states)
        progress.report(f"BDD: making the diagram smaller, {before:,} nodes")
        manager.reorder()
    diagram = manager.diagram(states)
    return StateSet(diagram.inputs, diagram.branches, diagram.root)


def enclosure(manager: Manager, states: Bdd) -> Json:
    """The states that all of a set's members share are listed, so a trap space needs no branch."""
    fixed = implied(manager.diagram(states))
    return Enclosure(fixed, sifted(manager, manager.restrict(states, fixed))).to_json()


def barrier_sets(closed: Iterable[Expression]) -> Json:
    """The evidence that a journey cannot be made, from the sets of its `Barrier`."""
    managers = ((Manager(states.inputs), states) for states in closed)
    return {"sets": [enclosure(manager, manager.build(states)) for manager, states in managers]}
