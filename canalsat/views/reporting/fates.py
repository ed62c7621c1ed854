"""Findings about where the cell ends, left to itself. Each is empty if it can name nothing."""

from collections.abc import Iterator
from fractions import Fraction

from canalsat.dynamics.attractors import Landscape
from canalsat.dynamics.phenotypes.analysis import Phenotypes
from canalsat.dynamics.phenotypes.shares import Guarantee, Phenotype
from canalsat.dynamics.verify import Verdict
from canalsat.network.result import SYNCHRONOUS
from canalsat.report.study import Study
from canalsat.threshold.modules import Modules
from canalsat.views.dynamics.fates import phrase, telling
from canalsat.views.reporting.phrases import environment, series, start_of, states, target_of
from canalsat.views.words import capital, percent, plural

_MOST_PROMISES, _MOST_CAUSES, _MOST_FATES = 2, 3, 3


def phenotypes(study: Study, result: Phenotypes) -> Iterator[str]:
    """What the environment guarantees, and the commonest fates."""
    alike: dict[object, list[Guarantee]] = {}
    for guarantee in result.guarantees:
        alike.setdefault(repr(guarantee.whenever), []).append(guarantee)
    positive = [same for same in alike.values() if any(each.state != 0 for each in same)]
    for same in (positive or list(alike.values()))[:_MOST_PROMISES]:
        ends = states(study.network, {each.marker: each.state for each in same})
        if same[0].whenever[0]:
            yield f"{capital(_causes(study, same[0]))}, every cell ends with {ends}."
        elif len(result.phenotypes) > 1:
            yield f"In any environment, every cell ends with {ends}."
    shares = [(each, _share(each)) for each in result.phenotypes[:_MOST_FATES]]
    fates = [f"{share} with {_shown(study, each)}" for each, share in shares if share]
    if result.exact and len(result.phenotypes) == 1:
        yield f"Every cell ends with {states(study.network, result.phenotypes[0].markers)}."
    elif fates:
        verb = "end" if result.update == SYNCHRONOUS else "are certain to end"
        first = fates[0].replace(" with ", f" {verb} with ", 1)
        yield f"Of all initial states, {'; '.join((first, *fates[1:]))}."


def _causes(study: Study, guarantee: Guarantee) -> str:
    shown = [environment(study.network, each) for each in guarantee.whenever[:_MOST_CAUSES]]
    more = guarantee.count - len(shown)
    return ", or ".join(shown + [f"in {plural(more, 'other case')}"] * bool(more))


def _share(phenotype: Phenotype) -> str:
    if phenotype.estimate and not phenotype.exact:
        return f"an estimated {percent(phenotype.estimate.share)}"
    share = percent(Fraction(phenotype.lower, phenotype.space))
    return f"{'at least ' * (not phenotype.exact)}{share}" * bool(phenotype.lower)


def _shown(study: Study, phenotype: Phenotype) -> str:
    """The markers that are not off, or all of them if there is none."""
    active = {node: state for node, state in phenotype.markers.items() if state != 0}
    only = "only " * (0 < len(active) < len(phenotype.markers))
    return only + states(study.network, active or phenotype.markers)


def attractors(study: Study, result: Landscape) -> Iterator[str]:
    """Their names, or the nodes that tell them apart, unless the phenotypes say it better."""
    listed = result.attractors
    if not listed or len(listed) < result.count or not result.complete:
        return
    if len(listed) == 1:
        yield f"Every cell ends in {phrase(listed[0], result.network)}."
        return
    shares: dict[str, Fraction] = {}
    for attractor in listed:
        if attractor.name is not None:
            share = Fraction(attractor.basin or 0, result.space)
            shares[attractor.name] = shares.get(attractor.name, Fraction()) + share
    ends = f"The network can end in {plural(len(listed), 'attractor')}"
    if study.found("phenotypes", Phenotypes) and not any(
        set(result.network.free) <= set(result.network.patterns[name].nodes) for name in shares
    ):
        return
    if shares and all(attractor.basin is not None for attractor in listed):
        ranked = sorted(shares, key=lambda name: -shares[name])
        shown = [name for n, name in enumerate(ranked) if n < _MOST_FATES or name in study.to]
        verb = "go" if result.update == SYNCHRONOUS else "are certain to go"
        parts = [f"{percent(shares[n])} {f'{verb} ' * (n == shown[0])}to {n}" for n in shown]
        yield f"{ends}. Of all initial states, {series(parts)}."
    elif shares:
        yield f"{ends}, among them {series(shares)}."
    elif nodes := telling([attractor.profile for attractor in listed if attractor.profile]):
        yield f"{ends}, which differ in {series(nodes)}."


def verify(study: Study, result: Verdict) -> Iterator[str]:
    start, target = start_of(study), target_of(study)
    if result.converges:
        steps = "" if result.steps is None else f" within {plural(result.steps, 'step')}"
        yield f"A cell that starts {start} always settles in {target}{steps}."
    elif result.converges is False:
        yield f"A cell that starts {start} does not always settle in {target}."
        if result.fate:
            yield f"It can end in {phrase(result.fate.attractor, result.network, result.missed)}."


def modules(study: Study, result: Modules) -> Iterator[str]:
    """The held state that reaches furthest, unless it is a marker's."""
    first = next((m for m in result.modules if m.seeds[0].keys().isdisjoint(study.markers)), None)
    if first is None:
        return
    settled = {n: s for n, s in first.states.items() if n not in first.seeds[0]}
    marked = {node: settled[node] for node in study.markers if node in settled}
    if settled:
        seeds, others = states(study.network, first.seeds[0]), plural(len(settled), "other node")
        shown = states(study.network, marked or settled, 5)
        lead = ", with" if marked and marked != settled else ":"
        yield f"Holding {seeds} settles {others} under any timing{lead} {shown}."
