"""The basin as a BDD, by whichever method suits the network's structure.

Plain preimages win where few nodes stay unsettled or trajectories are very long. Everywhere else
SAT first skips to an early step, and the pull-back goes from there gate by gate.
"""

import math
from collections.abc import Mapping

from canalsat.dynamics.reduction import stages
from canalsat.dynamics.synchronous.counting.frontier import by_gates
from canalsat.dynamics.synchronous.counting.preimages import by_preimages
from canalsat.dynamics.synchronous.counting.separation import separate
from canalsat.engines.bdd import Bdd, Manager, automata
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import upstream

_FEW_UNSETTLED_NODES = 32
_SMALL_BDD_NODES = 1500


def basin_bdd(
    updates: Mapping[str, Expression],
    target: Expression,
    start: Pattern | None = None,
    within: int | None = None,
    fixed_order: bool = False,
) -> tuple[Manager, Bdd]:
    """The completions of `start` that converge, as a function of the other nodes.

    `fixed_order` forces plain preimages without sifting, which in pure Python often wins.
    """
    rules = automata(upstream(updates, target.inputs))
    staged = stages(rules, start or {})
    found = None
    if fixed_order:
        found = by_preimages(rules, staged, target, within, math.inf, reorder=False)
    elif len(rules) - len(staged[-1].known) <= _FEW_UNSETTLED_NODES:
        found = by_preimages(rules, staged, target, within, _SMALL_BDD_NODES)
    if found is None and (separator := separate(rules, target, staged[0].known, within)):
        found = by_gates(rules, staged[0].known, separator)
    found = found or by_preimages(rules, staged, target, within, math.inf)
    assert found
    return found
