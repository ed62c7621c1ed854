"""Fixed points, which are the same under every update."""

from collections.abc import Mapping

from canalsat.engines.bdd import automata
from canalsat.engines.cnf import Unrolling
from canalsat.network.expression import Expression


def has_fixed_point(updates: Mapping[str, Expression], inside: Expression) -> bool:
    unrolling = Unrolling(automata(updates))
    return unrolling.find([unrolling.repeats(0, 1), unrolling.holds(inside, 0)]) is not None
