"""The basin as a BDD, by preimages.

Updating is a function, so the preimage of a set is the set with each rule substituted for its
node: no transition relation and no second copy of the variables. The fixed points are found with
the settled nodes already put in, and only then pulled back through the steps in which they settle.
"""

from collections.abc import Sequence

from canalsat.dynamics.reduction import Rules, Stage, neighbours_together
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.expression import Expression

_FEW_NODES = 20


def preimage(manager: Manager, rules: Rules, states: Bdd) -> Bdd:
    """The states whose successor is one of `states`."""
    return manager.compose(
        states, {node: manager.build(rules[node]) for node in manager.support(states)}
    )


def by_preimages(
    rules: Rules,
    staged: Sequence[Stage],
    target: Expression,
    within: int | None,
    max_nodes: float,
    reorder: bool = True,
) -> tuple[Manager, Bdd] | None:
    """The basin, or None as soon as a BDD on the way has more than `max_nodes`."""
    *early, last = staged
    manager = Manager(neighbours_together(rules), reorder=reorder, small=len(rules) <= _FEW_NODES)
    staying = manager.build(target.restrict(last.known))
    while not staying <= (basin := preimage(manager, last.rules, staying)):
        staying &= basin
        if len(staying) > max_nodes:
            return None
        progress.report(f"BDD: states that stay in the target, {len(staying):,} nodes")
    basin = staying
    steps = len(early)
    while within is None or steps < within:
        before, basin = basin, preimage(manager, last.rules, basin)
        if basin == before:
            break
        if len(basin) > max_nodes:
            return None
        steps += 1
        progress.report(f"BDD: preimage {steps - len(early)}, {len(basin):,} nodes")
    for step, stage in reversed(list(enumerate(early))):
        if len(basin) > max_nodes:
            return None
        progress.report(f"BDD: pulling back to step {step}, {len(basin):,} nodes")
        basin = preimage(manager, stage.rules, basin)
        if within is not None and step >= within:
            basin &= manager.build(target.restrict(stage.known))
    return manager, basin
