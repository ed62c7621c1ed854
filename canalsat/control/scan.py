"""`scan`: hold each node off, then on, and see what is left of a target's basin."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, replace
from functools import cache, partial
from typing import Literal, TypeAlias, Unpack

from canalsat.control.interventions.question import allowed_levels
from canalsat.dynamics.basin import count_basin
from canalsat.dynamics.core.counts import Count, Estimate
from canalsat.dynamics.core.fixed_points import fixed_states
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.system import System
from canalsat.dynamics.query import Query
from canalsat.engines.budget import Budget, run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.engines.watchdog import seconds_to_deliver
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.expression import Expression, conjunction
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike
from canalsat.network.result import Brief, DynamicAnalysis
from canalsat.network.targets import Target, TargetLike, parse_target
from canalsat.tasks.pool import Pool, Staffing, open_pool
from canalsat.tasks.series import Piece, Series
from canalsat.tasks.task import Task, TaskEnd, digest, network_digest

TASK_SECONDS = 20.0
_VALUES_PER_NODE = 100
"""What a node's mutants add to the answer of a large model, whose counts are very long."""
_FIRST_ROUND_SECONDS = 2.0
"""Under `timeout`, every mutant gets this long before any gets more."""
_QUICK_SECONDS, _LEADING_SHARE, _BATCHES_PER_WORKER = 3.0, 0.2, 2
_Counter: TypeAlias = Callable[[Question], int | None]


@dataclass(frozen=True)
class Mutant(Brief, Count):
    """With `node` held at `state`, `lower` to `upper` of the `space` states converge.

    `node` and `state` are None for the unmutated network. `fault` is the message of a crash.
    `in_target`: the target names its node, and that part of the target was set aside. `arrested`:
    the target is a cycle, on which this mutant has a fixed point; None if that was not decided.
    """

    _headline = ("node", "state", "share", "exact", "in_target", "arrested")
    node: str | None
    state: int | None
    lower: int
    upper: int
    space: int
    stopped: Resource | None = None
    fault: str | None = None
    in_target: bool = False
    arrested: bool | None = False
    estimate: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class Scan(DynamicAnalysis):
    """The result of `scan`: the exact `mutants` from the smallest share up, then the others.

    With `largest_first` they run from the largest share down. `whole_target` says that the target
    is a full state or an attractor. Where a state has many futures, the shares are of the states
    that are certain to converge, or with `possible` of those that can.
    """

    command = "scan"
    _headline = ("target", "mutants")
    target: str
    start: Pattern
    within: int | None
    unmutated: Mutant
    mutants: tuple[Mutant, ...]
    resumed: int = 0
    unfinished: bool = False
    whole_target: bool = False
    largest_first: bool = False
    possible: bool = False

    @property
    def faults(self) -> tuple[Mutant, ...]:
        return tuple(mutant for mutant in (self.unmutated, *self.mutants) if mutant.fault)


@analysis()
def scan(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    within: int | None = None,
    possible: bool = False,
    only: Literal["off", "on"] | None = None,
    largest_first: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = None,
    **options: Unpack[DynamicOptions],
) -> Scan:
    """Rank every knock-out and over-expression by the share of states that still converge.

    The target's and the pattern's states for the mutated node are set aside. A node that the model
    itself holds is held the other way; one in `hold` stays as it is. A multi-valued node is
    held at each level. `only` keeps the knock-outs, or the others.

    Under asynchronous update a share is of the states that must converge, or with `possible` of
    those that can. Neither is the chance that a cell does.

    >>> worst = scan("budding-yeast", "G1").mutants[0]
    >>> worst.node, worst.state, worst.share
    ('Cln3', 1, Fraction(0, 1))
    """
    setting = Setting.of(model, options)
    levels = allowed_levels(only)
    network, seed, memory = setting.network, setting.seed, options.get("max_memory")
    budget = _budget_for_tasks(setting.budget, len(network.nodes))
    staffing = Staffing.of(budget, task_timeout, memory, workers, scheduler)
    query = replace(
        Query.posed(setting, ("scan", "counters"), to, from_, within), possible=possible
    )
    if _has_attractor(query.target):
        run(partial(_goal, query), setting.budget.part(at_most=_FIRST_ROUND_SECONDS), None)
    mutations = [
        (node, state)
        for node in network.shown.nodes
        for state in range(network.coding.top(node) + 1)
        if state in levels and network.shown.holds.get(node) != state and node not in setting.given
    ]
    target = query.target
    asked = astuple(target), query.start, within, possible, seed, setting.update
    subject = digest(network_digest(network), *asked)
    seconds = task_timeout or TASK_SECONDS
    rounds = [seconds]
    if options.get("timeout") is not None and seconds > _FIRST_ROUND_SECONDS:
        rounds.insert(0, _FIRST_ROUND_SECONDS)
    found = list(_unknown(query, [(None, None), *mutations]))
    with open_pool(staffing, "scan", subject) as pool:
        if query.dynamics.has("variant_counter"):
            found = _those_quick(query, found, pool, min(seconds, _QUICK_SECONDS))
        for allowed in rounds:
            open_ = [index for index, mutant in enumerate(found) if not mutant.exact]
            tasks = [_task(query, found[index], subject, allowed) for index in open_]
            for index, outcome in zip(open_, pool.run(tasks, "mutants"), strict=True):
                found[index] = _after(found[index], outcome)
            if pool.unfinished:
                break
    ranked = sorted(found[1:], key=lambda mutant: mutant.bounds, reverse=largest_first)
    return Scan(
        network=network,
        target=target.text,
        start=query.start,
        within=within,
        unmutated=found[0],
        mutants=tuple(sorted(ranked, key=lambda mutant: not mutant.exact)),
        resumed=pool.resumed,
        unfinished=pool.unfinished,
        whole_target=target.is_whole(network),
        largest_first=largest_first,
        possible=possible,
        update=setting.update,
        stopped=next((mutant.stopped for mutant in found if mutant.stopped), None),
    )


def _budget_for_tasks(budget: Budget, nodes: int) -> Budget:
    """The budget, less the time that it takes to print a table of thousands of mutants."""
    delivery = min(seconds_to_deliver(nodes * _VALUES_PER_NODE), budget.seconds_left / 2)
    return replace(budget, deadline=budget.deadline - delivery)


def _goal(query: Query) -> Iterator[Goal]:
    """Run first, so that a target that names no one attractor is refused only once."""
    yield query.goal


def _unknown(query: Query, mutations: Iterable[tuple[str | None, int | None]]) -> Iterator[Mutant]:
    """What is known without any work. Building each mutant's network would take minutes."""
    network, whole, named = query.network, query.space, set(query.target.named)
    start = network.coding.decode(query.start)
    arrested = None if _has_attractor(query.target) else False
    space_without = cache(whole.__floordiv__)
    for node, state in mutations:
        free = [] if node is None or node in network.shown.holds else [node]
        space = space_without(network.coding.size(free, start))
        yield Mutant(node, state, 0, space, space, in_target=node in named, arrested=arrested)


def _has_attractor(target: Target) -> bool:
    return any(leaf.attractor_of is not None for leaf in target.leaves)


def _after(mutant: Mutant, outcome: TaskEnd) -> Mutant:
    """What is known of a mutant once its task has ended."""
    if outcome.value is None and mutant.stopped and mutant.stopped == outcome.stopped:
        return mutant
    if (mutant := outcome.value or mutant).exact:
        return replace(mutant, stopped=None, fault=None, estimate=None)
    return replace(mutant, stopped=outcome.stopped, fault=outcome.fault or outcome.refusal)


def _label(mutant: Mutant) -> str:
    return "unmutated" if mutant.node is None else f"{mutant.node}={mutant.state}"


def _task(query: Query, mutant: Mutant, subject: str, seconds: float) -> Task:
    label = _label(mutant)
    return Task(f"{subject} {label}", label, partial(_count, query, mutant), seconds)


def _those_quick(query: Query, mutants: list[Mutant], pool: Pool, seconds: float) -> list[Mutant]:
    """The mutants, with the counts that come quickly once the unmutated network has led the way."""
    budget = pool.budget.part(_LEADING_SHARE, seconds)
    counter, _ = run(partial(_led, query, mutants[0]), budget, None)
    if counter is None:
        return mutants
    size = math.ceil(len(mutants) / (pool.width * _BATCHES_PER_WORKER))
    series = Series(partial(_count_quickly, query, counter), seconds, size, "mutants")
    ends = series.run(pool, [Piece(_label(each), _label(each), each) for each in mutants])
    return [end.value or mutant for mutant, end in zip(mutants, ends, strict=True)]


def _led(query: Query, unmutated: Mutant) -> Iterator[_Counter]:
    if any(_count_quickly(query, counter := query.dynamics.variant_counter(), unmutated)):
        yield counter


def _count_quickly(query: Query, counter: _Counter, mutant: Mutant) -> Iterator[Mutant]:
    mutant, mutated = _posed(query, mutant)
    if (size := counter(mutated.question)) is not None:
        yield replace(mutant, lower=size, upper=size)


def _count(query: Query, mutant: Mutant, budget: Budget) -> Iterator[Mutant]:
    """Find out whether a mutant is arrested, and then narrow its bounds."""
    mutant, mutated = _posed(query, mutant)
    yield mutant
    found = count_basin(mutated, budget)
    lower, upper = max(found.lower, mutant.lower), min(found.upper, mutant.upper)
    yield replace(mutant, lower=lower, upper=upper, estimate=found.estimate or mutant.estimate)
    if found.stopped:
        raise OutOfBudgetError(found.stopped)


def _posed(query: Query, mutant: Mutant) -> tuple[Mutant, Query]:
    """The mutant, with whether it is arrested, and the query about it."""
    network, text = query.network, query.target.text
    bits = {} if mutant.node is None else network.coding.encode({mutant.node: mutant.state or 0})
    mutated = network.holding({**network.holds, **bits})
    start = {node: state for node, state in query.start.items() if node not in bits}
    attractor = partial(query.dynamics.attractor_from, query.system)
    goal = query.target.goal(network.holding({}), attractor)
    always, *sometimes = (_set_aside(each, bits) for each in (goal.always, *goal.sometimes))
    arrested = (
        _has_attractor(query.target)
        and not _can_rest(query.system, goal.always.restrict(network.holds))
        and _can_rest(System.of(mutated), always.restrict(mutated.holds))
    )
    targets = [Target(text, expression=always), *(Target(text, sometimes=(e,)) for e in sometimes)]
    target = parse_target(mutated, targets)
    return replace(mutant, arrested=arrested), replace(
        query, network=mutated, target=target, start=start
    )


def _set_aside(condition: Expression, nodes: Iterable[str]) -> Expression:
    """True where some state of these nodes makes the condition true."""
    for node in nodes:
        condition = ~conjunction([~condition.restrict({node: state}) for state in (0, 1)])
    return condition


def _can_rest(system: System, states: Expression) -> bool:
    return next(fixed_states(system, states), None) is not None
