"""`interventions`: every smallest set of knock-outs and over-expressions that forces a fate.

One process begins, since most searches end before a pool could start. After that each round is
shared among the workers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, Unpack

from canalsat.certificates.writing import Place, certified
from canalsat.control.interventions.answer import (
    checkable_size,
    interventions_case,
    reported,
    survivor_of,
)
from canalsat.control.interventions.ledger import Ledger
from canalsat.control.interventions.proposals import Portion
from canalsat.control.interventions.question import (
    Nodes,
    Problem,
    Request,
    candidates_of,
    largest_size,
)
from canalsat.control.interventions.result import Interventions
from canalsat.control.interventions.rounds import Examiner, Findings, Round
from canalsat.dynamics.core import tuning
from canalsat.dynamics.query import Query
from canalsat.dynamics.reach import require_states
from canalsat.engines.budget import Budget, run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InputError, InternalError, OutOfBudgetError, Resource
from canalsat.network.patterns import PatternLike, parse_nodes
from canalsat.network.targets import TargetLike
from canalsat.tasks.pool import Pool, Staffing, open_pool
from canalsat.tasks.task import Task

_SURVIVOR_SECONDS = 5.0


@analysis()
def interventions(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    max_size: int | None = None,
    smallest: bool = False,
    among: Nodes = None,
    exclude: Nodes = None,
    only: Literal["off", "on"] | None = None,
    temporary: bool = False,
    block: bool = False,
    limit: int | None = None,
    certificate: Place = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[DynamicOptions],
) -> Interventions:
    """Find every minimal set of holds under which all completions of `from_` converge.

    Sets have up to `max_size` holds, by default two, or are the `smallest` that there are. A
    `temporary` one is lifted once the network has settled. One that is to `block` the target
    leaves no completion able to enter it, even for a moment. `limit` shortens only the list.
    `certificate` names a folder for all of them and a proof of it, which `check` confirms.

    >>> found = interventions("spn", "wild-type", smallest=True)
    >>> found.complete, found.sizes
    (True, {4: 30})
    """
    setting = Setting.of(model, options)
    budget = setting.budget
    staffing = Staffing.of(budget, None, options.get("max_memory"), workers, scheduler)
    largest = largest_size(max_size, smallest)
    if limit is not None and limit < 0:
        raise InputError(f"--limit: {limit} is no number of interventions. Give 0 or more.")
    query = Query.posed(
        setting, ("interventions", "block_tester" if block else "tester"), to, from_
    )
    if block:
        _check_blocking(query, temporary, certificate)
    folder = query.certificate_folder(certificate, "interventions_evidence")
    candidates = candidates_of(query, among, exclude, only)
    request = Request(query, candidates, temporary, block)
    result = Interventions(
        network=query.network,
        update=setting.update,
        target=query.target.text,
        start=query.start,
        max_size=largest,
        temporary=temporary,
        block=block,
        certificate_asked=bool(folder),
        candidates=tuple(candidate.hold for candidate in candidates),
        only=only,
        among=parse_nodes(query.network, among, "--among") if among else None,
        excluded=parse_nodes(query.network, exclude, "--exclude") if exclude else (),
    )
    problem: Problem | None
    problem, stopped = run(request.posed, budget, None)
    if problem is None:
        return replace(result, stopped=stopped, undecided=({},))
    ledger, stopped = _search(problem, Ledger.of(problem, largest), staffing)
    result = reported(replace(result, stopped=stopped), problem, ledger, limit)
    if folder and not stopped:
        result = _certified(result, request, problem, ledger, folder, budget)
    if block or ledger.works or not ledger.witnesses:
        return result
    job = partial(survivor_of, request, problem, ledger)
    survivor, _ = run(job, budget.part(at_most=_SURVIVOR_SECONDS), result.survivor)
    return replace(result, survivor=survivor)


def _check_blocking(query: Query, temporary: bool, certificate: Place) -> None:
    require_states(query.target, "--to")
    if temporary:
        raise InputError(
            "--temporary: holds that --block a target are never lifted. Leave one of them out."
        )
    if certificate is not None:
        raise InputError(
            "--certificate: there is none for --block. Leave it out, and confirm a set by giving "
            "it to `reach` as --hold."
        )


def _certified(
    result: Interventions,
    request: Request,
    problem: Problem,
    ledger: Ledger,
    folder: Path,
    budget: Budget,
) -> Interventions:
    found = [each.hold for each in reported(result, problem, ledger, None)]
    size = checkable_size([each.hold for each in problem.candidates], result.searched_up_to)
    result = certified(result, folder, partial(interventions_case, request, found, size), budget)
    return replace(result, certified_up_to=size) if result.certificate else result


def _search(problem: Problem, ledger: Ledger, staffing: Staffing) -> tuple[Ledger, Resource | None]:
    stopped = None
    if staffing.scheduler is None:
        seconds = math.inf if staffing.local_workers == 1 else tuning.SECONDS_BEFORE_POOL
        budget = staffing.budget.part(at_most=seconds)
        ledger, stopped = run(partial(ledger.filled, problem), budget, ledger)
        if ledger.complete or seconds == math.inf or not staffing.budget.seconds_left:
            return ledger, None if ledger.complete else stopped
    with open_pool(staffing) as pool:
        for round_ in ledger.rounds():
            if stopped := _together(problem, round_, ledger, pool):
                return ledger, stopped
    return ledger, None


def _together(problem: Problem, round_: Round, ledger: Ledger, pool: Pool) -> Resource | None:
    """Carry out a round, and say what ran out if anything did."""
    parts = pool.width if round_.size else 1
    label = f"sets of {round_.size}; {len(problem.spelt_out(ledger.works)):,} interventions so far"
    works = (partial(_share, problem, round_, Portion(part, parts)) for part in range(parts))
    outcomes = pool.run([Task("", label, work, math.inf) for work in works], "shares")
    if fault := next((o.fault or o.refusal for o in outcomes if o.fault or o.refusal), None):
        raise InternalError(fault)
    shares: list[Findings] = [outcome.value or Findings() for outcome in outcomes]
    if all(findings.finished for findings in shares):
        ledger.close(shares)
        return None
    for findings in shares:
        ledger.note(findings)
    return next(outcome.stopped for outcome in outcomes if outcome.stopped)


def _share(problem: Problem, round_: Round, share: Portion, budget: Budget) -> Iterator[Findings]:
    for findings in Examiner(problem).run(round_, share):
        yield findings
        if not findings.finished and not budget.seconds_left:
            raise OutOfBudgetError("time")
