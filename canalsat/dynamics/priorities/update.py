"""Update by priority classes. Each part takes the classes first, and `_for_model` puts them in."""

from functools import partial

from canalsat.dynamics.core.chance import Chance
from canalsat.dynamics.core.system import System
from canalsat.dynamics.priorities import attractors, convergence, reach
from canalsat.dynamics.priorities.moves import ClassList, RankedMoves, leaves_no_choice
from canalsat.dynamics.update import Stepper, Update
from canalsat.network.errors import InputError, prefixed, suggest
from canalsat.network.model import Network
from canalsat.network.roles import is_input
from canalsat.network.text import brief


def _stepper(classes: ClassList, system: System, chance: Chance) -> Stepper:
    return RankedMoves(classes, system).stepper(chance)


def _under(classes: ClassList, remark: str = "") -> Update:
    return Update(
        for_model=_for_model,
        remark=remark,
        is_deterministic=leaves_no_choice(classes),
        attractors=partial(attractors.survey, classes),
        attractor_from=partial(attractors.attractor_from, classes),
        decider=partial(convergence.PriorityDecider, classes),
        showings=partial(convergence.showings, classes),
        journey_outcome=partial(reach.outcome, classes),
        prospects=[partial(reach.prospects, classes)],
        stepper=partial(_stepper, classes),
        steps_per_node=20,
        endings=partial(attractors.endings, classes),
    )


def _for_model(network: Network, name: str | None) -> Update:
    """Under the set of classes of a name, or else the first."""
    model, sets = network.shown, network.shown.priorities
    if not sets:
        raise InputError(
            f"--update: {model.name} has no priority classes. Declare them under "
            "[priorities.NAME] in a pattern file beside it, or use another update."
        )
    names, remark = ", ".join(map(brief, sets)), ""
    if name is None:
        name = next(iter(sets))
        remark = (
            f"--update: of the sets of priority classes {names}, the first is used. "
            "--update priorities:NAME chooses one."
        ) * (len(sets) > 1)
    if name not in sets:
        hint = suggest(name, sets) or f" It has {names}."
        raise InputError(
            f"--update: {model.name} has no priority classes called {brief(name)}.{hint}"
        )
    refusal = f"--update: the priority classes {brief(name)} cannot be applied"
    if sets[name].fault:
        raise InputError(f"{refusal}. {sets[name].fault}")
    with prefixed(f"{refusal}: "):
        # An input needs no class, unless --rule or a stored mutant gives it a rule.
        whole = {n for c in sets[name].classes for n in c.rises}
        whole &= {n for c in sets[name].classes for n in c.falls}
        altered = {node for mutant in model.mutants.values() for node in mutant.altered}
        others = (node for node in model.nodes if node not in whole)
        sets[name].check(node for node in others if node in altered or not is_input(model, node))
    return _under(model.coded.priorities[name].classes, remark)


UPDATE = _under(())
