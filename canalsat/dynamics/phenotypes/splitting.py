"""A synchronous basin that is too hard with its inputs free, taken one input at a time.

Long cycles and slow trajectories often belong to a few environments, and make the whole count pay
for them. Holding an input lets other nodes settle, and many settings leave the same small network,
which is solved once. The other inputs stay symbolic wherever a short try succeeds.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

from canalsat.dynamics.reduction import Rules, stages
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.counting.preimages import by_preimages, preimage
from canalsat.dynamics.trap_spaces import inside, percolate
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automata, automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.patience import TooHardError, allowing
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import upstream

_SHORT_TRY_SECONDS = 0.7
_SHRINKING = 0.88
"""After a try has failed, the next waits until the network has shrunk to this share."""
_SMALL_BDD_NODES = 400


class Splitter:
    """Finds basins as BDDs of one manager."""

    def __init__(self, manager: Manager, updates: Mapping[str, Expression]) -> None:
        self._manager, self._rules = manager, automata(updates)
        self._known: dict[object, Bdd] = {}

    def __call__(self, target: Expression) -> Bdd:
        return self._basin(self._rules, automaton(target), math.inf)

    def _basin(self, rules: Rules, target: Diagram, too_large: float) -> Bdd:
        """The basin among the nodes that do not settle, pulled back to before the others do."""
        *early, last = stages(upstream(rules, target.inputs), {})
        target = target.restrict(last.known)
        core = upstream(last.rules, target.inputs)
        if (key := (target, *core.items())) not in self._known:
            progress.report(f"BDD: splitting on inputs, {len(self._known):,} parts")
            self._known[key] = self._of_core(core, target, too_large)
        basin = self._known[key]
        for stage in reversed(early):
            basin = preimage(self._manager, stage.rules, basin)
        return basin

    def _of_core(self, rules: Rules, target: Diagram, too_large: float) -> Bdd:
        if not rules:
            return self._manager.build(target)
        inputs = [node for node, rule in rules.items() if _is_input(node, rule)]
        if not inputs:
            return self._adopted(*_by_either_method(rules, target.expression()))
        if len(rules) < too_large:
            with suppress(TooHardError), allowing(_SHORT_TRY_SECONDS):
                return self._adopted(*_as_usual(rules, target.expression()))
            too_large = _SHRINKING * len(rules)
        node = min(inputs, key=lambda n: sum(_left(rules, target, {n: s}) ** 2 for s in (0, 1)))
        off, on = (
            self._basin(inside(rules, held), target.restrict(held), too_large)
            for held in ({node: 0}, {node: 1})
        )
        return self._manager.choose(self._manager.var(node), on, off)

    def _adopted(self, manager: Manager, basin: Bdd) -> Bdd:
        return self._manager.build(manager.diagram(basin))


def _as_usual(rules: Rules, target: Expression) -> tuple[Manager, Bdd]:
    small = by_preimages(rules, stages(rules, {}), target, None, _SMALL_BDD_NODES)
    return small or basin_bdd({node: rule.expression() for node, rule in rules.items()}, target)


def _by_either_method(rules: Rules, target: Expression) -> tuple[Manager, Bdd]:
    """With no input left to hold, plain preimages take turns with the usual method."""
    seconds = _SHORT_TRY_SECONDS
    while True:
        with suppress(TooHardError), allowing(2 * seconds):
            return _as_usual(rules, target)
        with suppress(TooHardError), allowing(seconds):
            if found := by_preimages(rules, stages(rules, {}), target, None, math.inf):
                return found
        seconds *= 4


def _is_input(node: str, rule: Diagram) -> bool:
    return rule.inputs == (node,) and rule.value({node: 1}) == 1


def _left(rules: Rules, target: Diagram, held: Pattern) -> int:
    """How many nodes still matter to the target once a hold has percolated."""
    known = percolate(rules, held)
    return len(upstream(inside(rules, known), target.restrict(known).inputs))
