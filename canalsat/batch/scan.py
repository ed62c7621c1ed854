"""`scan`: hold each node off, then on, and see what is left of a target's basin."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Unpack

from canalsat.batch.pool import Staffing, open_pool
from canalsat.batch.tasks import Outcome, Task, digest, network_digest
from canalsat.dynamics.basin import basin
from canalsat.dynamics.query import Query
from canalsat.engines.budget import Budget
from canalsat.engines.options import DynamicOptions, Setting, analysis, limits
from canalsat.formats.loading import ModelLike
from canalsat.formats.writing import Notation, tree
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.expression import FALSE, TRUE, Builder, Expression
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike, read_pattern
from canalsat.network.result import Analysis, Brief
from canalsat.network.syntax import quote
from canalsat.network.targets import TargetLike, parse_target

TASK_SECONDS = 20.0
_FIRST_ROUND_SECONDS = 2.0
"""Under `timeout`, every mutant gets this long before any gets more."""

_QUOTED = Notation(("0", "1"), lambda name, state: "!" * (1 - state) + quote(name, always=True))


@dataclass(frozen=True)
class Mutant(Brief):
    """With `node` held at `state`, `lower` to `upper` of the `space` states converge.

    `node` and `state` are None for the unmutated network. `fault` is the message of a crash.
    """

    _headline = ("node", "state", "share", "exact", "in_target", "arrested")
    node: str | None
    state: int | None
    lower: int
    upper: int
    space: int
    stopped: Resource | None = None
    fault: str | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def share(self) -> Fraction | None:
        """The share of states that converge, or None if only `bounds` were proved."""
        return Fraction(self.lower, self.space) if self.exact else None

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        return Fraction(self.lower, self.space), Fraction(self.upper, self.space)


@dataclass(frozen=True, kw_only=True)
class Scan(Analysis):
    """The result of `scan`: the exact `mutants` from the smallest share up, then the others."""

    command = "scan"
    _headline = ("target", "mutants")
    target: str
    start: Pattern
    within: int | None
    unmutated: Mutant
    mutants: tuple[Mutant, ...]
    resumed: int = 0
    unfinished: bool = False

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
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = None,
    **options: Unpack[DynamicOptions],
) -> Scan:
    """Rank every knock-out and over-expression by the share of states that still converge.

    The target's and the pattern's states for the mutated node are set aside. A node that the model
    itself holds is held the other way; one in `hold` stays as it is.

    >>> worst = scan("budding-yeast", "G1").mutants[0]
    >>> worst.node, worst.state, worst.share
    ('Cln3', 1, Fraction(0, 1))
    """
    setting = Setting.of(model, options)
    network, seed, memory = setting.network, setting.seed, options.get("max_memory")
    staffing = Staffing.of(setting.budget, task_timeout, memory, workers, scheduler)
    query = Query.of(network, to, from_, within)
    if query.target.expression:
        # Parsing put the held nodes' states in, and some of those are about to change.
        query = replace(query, target=parse_target(network.holding({}), to))
    background = read_pattern(network, options.get("hold"), "--hold")
    mutations: list[Pattern] = [{}]
    mutations += [
        {node: state}
        for node in network.nodes
        for state in (0, 1)
        if network.holds.get(node) != state
        and not (node in background.states or node in background.rest)
    ]
    target = query.target
    subject = digest(network_digest(network), target, query.start, within, seed)
    seconds = task_timeout or TASK_SECONDS
    rounds = [seconds]
    if options.get("timeout") is not None and seconds > _FIRST_ROUND_SECONDS:
        rounds.insert(0, _FIRST_ROUND_SECONDS)
    found = [_unknown(query, mutation) for mutation in mutations]
    with open_pool(staffing, "scan", subject) as pool:
        for allowed in rounds:
            open_ = [index for index, mutant in enumerate(found) if not mutant.exact]
            tasks = [_task(query, mutations[index], seed, subject, allowed) for index in open_]
            for index, outcome in zip(open_, pool.run(tasks, "mutants"), strict=True):
                found[index] = _narrowed(found[index], outcome)
    return Scan(
        network=network,
        target=target.text,
        start=query.start,
        within=within,
        unmutated=found[0],
        mutants=tuple(sorted(found[1:], key=lambda mutant: (not mutant.exact, mutant.bounds))),
        resumed=pool.resumed,
        unfinished=pool.unfinished,
        stopped=next((mutant.stopped for mutant in found if mutant.stopped), None),
    )


def _unknown(query: Query, mutation: Pattern) -> Mutant:
    node, state = next(iter(mutation.items()), (None, None))
    unknown = set(query.network.free) - query.start.keys() - mutation.keys()
    return Mutant(node, state, 0, 1 << len(unknown), 1 << len(unknown))


def _narrowed(mutant: Mutant, outcome: Outcome) -> Mutant:
    if outcome.value:
        lower, upper = (int(bound, 16) for bound in outcome.value)
        mutant = replace(mutant, lower=max(lower, mutant.lower), upper=min(upper, mutant.upper))
    if mutant.exact:
        return replace(mutant, stopped=None, fault=None)
    return replace(mutant, stopped=outcome.stopped, fault=outcome.fault or outcome.refusal)


def _task(query: Query, mutation: Pattern, seed: int, subject: str, seconds: float) -> Task:
    label = next((f"{node}={state}" for node, state in mutation.items()), "unmutated")
    return Task(digest(subject, mutation), label, partial(_count, query, mutation, seed), seconds)


def _count(query: Query, mutation: Pattern, seed: int, budget: Budget) -> Iterator[list[str]]:
    """The bounds of a mutant's basin, in hexadecimal since `int` limits decimal digits."""
    network = query.network
    mutant = network.holding({**network.holds, **mutation})
    target: TargetLike
    if query.target.pattern is not None:
        target = _without(query.target.pattern, mutation)
    else:
        condition = query.target.condition(network)
        for node in mutation:
            condition = _for_some_state_of(node, condition)
        if condition.root == FALSE:
            yield [hex(0), hex(0)]
            return
        target = {} if condition.root == TRUE else f"({tree(condition, _QUOTED)})"
    start = _without(query.start, mutation)
    found = basin(mutant, target, from_=start, within=query.within, seed=seed, **limits(budget))
    yield [hex(found.lower), hex(found.upper)]
    if found.stopped:
        raise OutOfBudgetError(found.stopped)


def _without(pattern: Pattern, mutation: Pattern) -> Pattern:
    return {node: state for node, state in pattern.items() if node not in mutation}


def _for_some_state_of(node: str, condition: Expression) -> Expression:
    builder = Builder()
    cases = (condition.restrict({node: state}) for state in (0, 1))
    wires = [builder.embed(case, [builder.input(name) for name in case.inputs]) for case in cases]
    return builder.build(builder.any(wires))
