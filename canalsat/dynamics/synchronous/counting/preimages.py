"""The basin as a BDD, by preimages.

Updating is a function, so the preimage of a set is the set with each rule substituted for its
node: no transition relation and no second copy of the variables. The fixed points are found with
the settled nodes already put in, and only then pulled back through the steps in which they settle.
"""

from collections.abc import Sequence

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.reduction import Stage, stages
from canalsat.dynamics.core.system import Rules
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.effort import checkpoint

_FEW_NODES = 20


def preimage(manager: Manager, rules: Rules, states: Bdd) -> Bdd:
    """The states whose successor is one of `states`."""
    checkpoint()
    return manager.compose(
        states, {node: manager.build(rules[node]) for node in manager.support(states)}
    )


def if_few_unsettled(question: Question, max_nodes: float) -> tuple[Manager, Bdd] | None:
    """The same as `by_preimages`, or None at once unless nearly all nodes settle."""
    staged = stages(question.upstream, question.start)
    few = len(question.upstream) - len(staged[-1].known) <= tuning.FEW_UNSETTLED_NODES
    return by_preimages(question, max_nodes, staged=staged) if few else None


def by_preimages(
    question: Question,
    max_nodes: float,
    reorder: bool = True,
    staged: list[Stage] | None = None,
    order: Sequence[str] = (),
) -> tuple[Manager, Bdd] | None:
    """The basin of a set of states, or None as soon as a BDD has more than `max_nodes`."""
    system, target, within = question.upstream, question.goal.always, question.within
    *early, last = staged or stages(system, question.start)
    manager = Manager(
        [*(n for n in order if n in system.rules), *system.order],
        reorder=reorder,
        small=len(system) <= _FEW_NODES,
    )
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
