"""Fixed points, which are the same under every update."""

from collections.abc import Iterator, Mapping

from canalsat.dynamics.census import Census
from canalsat.dynamics.fates import Attractor, name_of, naming_patterns
from canalsat.engines import progress
from canalsat.engines.bdd import automata
from canalsat.engines.cnf import Unrolling
from canalsat.network.expression import Expression
from canalsat.network.model import Network

_LISTED_BEFORE_COUNTING = 300


def has_fixed_point(updates: Mapping[str, Expression], inside: Expression) -> bool:
    unrolling = Unrolling(automata(updates))
    return unrolling.find([unrolling.repeats(0, 1), unrolling.holds(inside, 0)]) is not None


def fixed_points(network: Network, limit: int) -> Iterator[Census]:
    """Ever more of them, with up to `limit` listed. SAT lists, and a BDD counts many."""
    progress.report("SAT: looking for fixed points")
    unrolling = Unrolling(rules := automata(network.updates))
    unrolling.formula.require([unrolling.repeats(0, 1)])
    unrolling.formula.require([unrolling.holds(network.valid, 0)])
    patterns, count = naming_patterns(network), 0
    listed: list[Attractor] = []
    while (state := unrolling.find([])) is not None:
        unrolling.formula.require([-literal for literal in unrolling.states(state)])
        count += 1
        if count <= limit:
            listed.append(Attractor((state,), name_of([state], patterns)))
        if count > max(limit, _LISTED_BEFORE_COUNTING):
            from canalsat.dynamics.asynchronous.landscape import Landscape

            yield Census(False, {1: count}, tuple(listed))
            progress.report("BDD: counting fixed points")
            landscape = Landscape(rules, {}, network.valid)
            count = landscape.count(landscape.fixed_points)
            break
        if count.bit_count() == 1:
            yield Census(False, {1: count}, tuple(listed))
    yield Census(True, {1: count} if count else {}, tuple(listed))
