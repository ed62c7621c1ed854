"""`verify`: prove or refute that a partial configuration converges, and that it is minimal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from canalsat.engines import progress
from canalsat.engines.budget import Budget, Memory, run
from canalsat.formats.loading import ModelLike, prepare
from canalsat.macro.convergence import Prover
from canalsat.macro.cross_check import dcm_proves
from canalsat.macro.fates import Fate, fate_of
from canalsat.macro.query import Query
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.patterns import PatternLike
from canalsat.network.result import Analysis
from canalsat.network.simulator import Simulator
from canalsat.network.targets import TargetLike

_RANDOM_TRIES = 16


@dataclass(frozen=True, kw_only=True)
class Verdict(Analysis):
    """The result of `verify`. None stands for "not decided" or "not asked".

    `witnesses` has, for each enput that is needed, a state that agrees with all the other enputs
    and does not converge. `redundant` are the enputs that can each be dropped, one at a time.
    """

    command = "verify"
    target: str
    start: Pattern
    within: int | None = None
    converges: bool | None = None
    steps: int | None = None
    dcm_proves: bool | None = None
    counterexample: Pattern | None = None
    fate: Fate | None = None
    minimality_asked: bool = False
    minimal: bool | None = None
    redundant: tuple[str, ...] = ()
    witnesses: Mapping[str, Pattern] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return self.converges is False or self.minimal is False


def verify(
    model: ModelLike,
    to: TargetLike,
    *,
    from_: PatternLike = None,
    within: int | None = None,
    minimal: bool = False,
    hold: PatternLike = None,
    no_default_holds: bool = False,
    timeout: float | None = None,
    max_memory: Memory = None,
    seed: int = 0,
) -> Verdict:
    """Decide whether every completion of `from_` ends inside the target and stays there.

    >>> verdict = verify("spn", "wild-type", from_="initial")
    >>> verdict.converges, verdict.steps
    (True, 6)
    """
    budget = Budget.of(timeout, max_memory)
    query = Query.of(prepare(model, hold, no_default_holds), to, from_, within)
    nothing: dict[str, Any] = {}
    found, stopped = run(partial(_findings, query, minimal, seed), budget, nothing)
    return Verdict(
        network=query.network,
        target=query.target.text,
        start=query.start,
        within=within,
        minimality_asked=minimal,
        stopped=stopped,
        **found,
    )


def _findings(query: Query, minimal: bool, seed: int) -> Iterator[dict[str, Any]]:
    """The fields of the verdict, as they become known."""
    network, start, within = query.network, query.start, query.within
    target = query.target.condition(network)
    prover = Prover(network.updates, target, None if minimal else start, seed)
    escape = prover.escape(start, within, _RANDOM_TRIES)
    found: dict[str, Any] = {"converges": escape is None}
    if escape is None:
        yield found
        found["steps"] = prover.steps(start)
    else:
        found["counterexample"] = _replayed(query, prover, target, escape)
        found["minimal"] = False if minimal else None
        yield found
        found["fate"] = fate_of(network, found["counterexample"])
    yield found
    progress.report("cross-checking on the DCM")
    found["dcm_proves"] = dcm_proves(prover.updates, target, start, within, found.get("steps"))
    yield found
    if minimal and escape is None:
        yield from _minimality(query, prover, found)


def _replayed(query: Query, prover: Prover, target: Expression, escape: Pattern) -> Pattern:
    """The full counterexample, once a fresh simulator has confirmed it."""
    state = query.complete(escape)
    simulator = Simulator(prover.updates)
    steps = simulator.run(simulator.pack(state)).settles(simulator.predicate(target))
    if steps is not None and (query.within is None or steps <= query.within):
        raise InternalError("a counterexample from the solver converges on the simulator")
    return state


def _minimality(query: Query, prover: Prover, found: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Given that the pattern converges, an enput can be dropped just if it can be flipped."""
    witnesses: dict[str, Pattern] = {}
    found["redundant"] = ()
    for done, (node, state) in enumerate(query.start.items()):
        progress.report(f"minimality: {done} of {len(query.start)} enputs tested")
        escape = None
        if node in prover.updates:
            escape = prover.escape({**query.start, node: 1 - state}, query.within, tries=1)
        if escape is None:
            found |= {"minimal": False, "redundant": (*found["redundant"], node)}
            yield found
        else:
            witnesses[node] = query.complete(escape)
    yield found | {"minimal": not found["redundant"], "witnesses": witnesses}
