"""Fixed points, which are the same under every update."""

from collections.abc import Iterator

from canalsat.dynamics.core.elimination import Elimination
from canalsat.dynamics.core.listing import list_then_count
from canalsat.dynamics.core.reduction import feedback_cut
from canalsat.dynamics.core.results import Attractor, Census
from canalsat.dynamics.core.system import System
from canalsat.engines import progress
from canalsat.engines.bdd import Manager
from canalsat.engines.cnf import Formula
from canalsat.network.expression import Expression


def fixed_states(
    system: System, states: Expression, conflicts: int | None = None
) -> Iterator[dict[str, int]]:
    """Each fixed point among some states, by SAT, until one takes more than so many `conflicts`."""
    formula = Formula()
    literals = {node: formula.fresh() for node in system.nodes}
    for node, rule in system.rules.items():
        value = formula.function(rule, [literals[name] for name in rule.inputs])
        formula.require([value, -literals[node]])
        formula.require([-value, literals[node]])
    formula.require([formula.expression(states, [literals[name] for name in states.inputs])])
    telling = [literals[node] for node in feedback_cut(system)]
    while formula.solve([]) if conflicts is None else formula.solve_within([], conflicts):
        point = dict(zip(literals, formula.values(literals.values()), strict=True))
        formula.exclude_solution(telling)
        yield point


def fixed_points(system: System, limit: int) -> Iterator[Census]:
    """Ever more of them, with up to `limit` listed."""
    progress.report("SAT: looking for fixed points")
    found = (Attractor((state,)) for state in fixed_states(system, system.valid))
    for complete, count, listed in list_then_count(found, limit, lambda: [_count(system)]):
        yield Census(complete=complete, periods={1: count} if count else {}, attractors=listed)


def _count(system: System) -> int:
    progress.report("BDD: counting fixed points")
    system = system.inside(system.percolated({}))
    manager = Manager(system.order)
    elimination = Elimination(manager, manager.build_all(system.rules))
    points = elimination.among(elimination.fixed_points(), manager.build(system.valid))
    return manager.count(points, len(elimination.rules))
