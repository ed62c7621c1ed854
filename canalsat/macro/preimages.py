"""The basin as a BDD, by preimages.

Updating is a function, so the preimage of a set is the set with each rule substituted for its
node: no transition relation and no second copy of the variables. The fixed points are found with
the settled nodes already put in, and only then pulled back through the steps in which they settle.
"""

from collections.abc import Mapping

from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager, automata
from canalsat.macro.reduction import Rules, neighbours_together, stages
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import upstream


def preimage(manager: Manager, rules: Rules, states: Bdd) -> Bdd:
    """The states whose successor is one of `states`."""
    return manager.compose(
        states, {node: manager.build(rules[node]) for node in manager.support(states)}
    )


def basin_bdd(
    updates: Mapping[str, Expression],
    target: Expression,
    start: Pattern | None = None,
    within: int | None = None,
) -> tuple[Manager, Bdd]:
    """The completions of `start` that converge, as a function of the other nodes.

    The manager has a variable for every node of `updates`.
    """
    rules = automata(upstream(updates, target.inputs))
    *early, last = stages(rules, start or {})
    manager = Manager([*neighbours_together(rules), *updates])
    staying = manager.build(target.restrict(last.known))
    while not staying <= (basin := preimage(manager, last.rules, staying)):
        staying &= basin
        progress.report(f"BDD: states that stay in the target, {len(staying):,} nodes")
    basin = staying
    steps = len(early)
    while within is None or steps < within:
        before, basin = basin, preimage(manager, last.rules, basin)
        if basin == before:
            break
        steps += 1
        progress.report(f"BDD: preimage {steps - len(early)}, {len(basin):,} nodes")
    for step, stage in reversed(list(enumerate(early))):
        progress.report(f"BDD: pulling back to step {step}, {len(basin):,} nodes")
        basin = preimage(manager, stage.rules, basin)
        if within is not None and step >= within:
            basin &= manager.build(target.restrict(stage.known))
    return manager, basin
