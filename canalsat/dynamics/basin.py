"""`basin`: how many states converge to a target, exactly or between proved bounds."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Unpack

from canalsat.certificates.claims.basin import BasinClaim
from canalsat.certificates.claims.claim import Case
from canalsat.certificates.writing import Place, certified
from canalsat.dynamics.artefacts import Artefacts, of_basin
from canalsat.dynamics.core.counts import Count, Estimate, Evidence
from canalsat.dynamics.emptiness import Emptiness, explain
from canalsat.dynamics.query import Query
from canalsat.engines.budget import Budget, run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.engines.racing import Race
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike
from canalsat.network.result import Certifiable
from canalsat.network.targets import TargetLike

_EXPLAINING_SECONDS = 2.0


@dataclass(frozen=True, kw_only=True)
class Basin(Certifiable, Count):
    """The result of `basin`: of the `space` completions of `start`, `lower` to `upper` converge.

    With `possible` they are the states that can end in the target, whether or not they must.
    If there are none at all, `why_empty` has the reasons that were quick to prove.
    """

    command = "basin"
    _headline = ("exact", "lower", "upper", "space", "target")
    target: str
    start: Pattern
    within: int | None
    lower: int
    upper: int
    space: int
    estimate: Estimate | None = None
    possible: bool = False
    why_empty: Emptiness | None = None
    artefacts: Artefacts = field(default_factory=Artefacts, repr=False, compare=False)


@analysis(timeout=60)
def basin(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    within: int | None = None,
    possible: bool = False,
    certificate: Place = None,
    **options: Unpack[DynamicOptions],
) -> Basin:
    """Count the completions of `from_` that end inside the target and stay there.

    Under asynchronous update that is those that must, or with `possible` those that can.
    `certificate` names a folder for a proof of the count, which `check` confirms.

    >>> basin("spn", "wild-type").size
    6586454929408
    >>> basin("spn", "wild-type", update="asynchronous").size
    4429185024
    """
    setting = Setting.of(model, options)
    query = Query.posed(setting, ("basin", "counters"), to, from_, within)
    folder = query.certificate_folder(certificate, "basin_evidence")
    found = count_basin(replace(query, possible=possible), setting.budget)
    found = certified(found, folder, partial(_case, query, found.lower), setting.budget)
    why = None
    if not found.upper and within is None:
        none_inside = possible or query.dynamics.has_trajectories or not query.start
        job = partial(explain, query, none_inside)
        why, _ = run(job, setting.budget.part(at_most=_EXPLAINING_SECONDS), Emptiness())
    return replace(found, why_empty=why, artefacts=of_basin(query, setting.budget))


def _case(query: Query, count: int) -> Case:
    claim = BasinClaim(*query.stated(), query.within, count)
    return claim, query.dynamics.basin_evidence(query.question, count)


def count_basin(query: Query, budget: Budget, until_any: bool = False) -> Basin:
    counters, bounders = query.dynamics.counters, query.dynamics.bounders
    known, space = Evidence(), query.space
    with Race([*map(query.job, counters)], budget, [*map(query.job, bounders)]) as race:
        for evidence in race:
            known |= evidence
            if known.converging + known.failing >= space or (until_any and known.converging):
                break
    if known.converging + known.failing > space:
        raise InternalError("the bounds of a basin contradict each other")
    return Basin(
        network=query.network,
        target=query.target.text,
        start=query.start,
        within=query.within,
        lower=known.converging,
        upper=space - known.failing,
        space=space,
        estimate=known.estimate if race.stopped else None,
        possible=query.possible,
        update=query.update,
        stopped=race.stopped,
    )
