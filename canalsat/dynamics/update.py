"""How nodes update: all that an analysis may ask, whichever way they do.

Each update is a package whose module `update` has an `UPDATE`, and is registered in `PACKAGES`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, NoReturn, Protocol, TypeAlias

from canalsat.dynamics.core.chance import Chance
from canalsat.dynamics.core.counts import Evidence, Tally
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.journey import Journey, JourneyOutcome, Prospects
from canalsat.dynamics.core.obstacles import Tester
from canalsat.dynamics.core.results import (
    Attractor,
    Census,
    Ending,
    Fate,
    Markers,
    Partition,
    Wanted,
)
from canalsat.dynamics.core.showing import Showing
from canalsat.dynamics.core.system import System
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.lanes import Rows
from canalsat.network.errors import InputError, InternalError, warn
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.text import brief

if TYPE_CHECKING:
    from canalsat.certificates.claims.claim import Json
    from canalsat.certificates.claims.interventions import InterventionsClaim
    from canalsat.certificates.claims.reach import ReachClaim
    from canalsat.certificates.claims.verdict import Statement

PACKAGES = {
    "synchronous": "synchronous",
    "asynchronous": "asynchronous",
    "random-order": "random_order",
    "priorities": "priorities",
}

Witnesses: TypeAlias = Mapping[str, Pattern]
Stepper: TypeAlias = Callable[[Rows, Rows], Rows]
"""From the state in each lane, and what the rules give there, to the next state."""


class Details(NamedTuple):
    """What some updates can add to a verdict."""

    steps: int | None = None
    dcm_proves: bool | None = None


class Decider(Protocol):
    """Decides a question for any number of patterns. Only `nodes` can make a difference."""

    nodes: tuple[str, ...]

    def escape(self, pattern: Pattern, within: int | None = None, tries: int = 0) -> Pattern | None:
        """A completion that does not converge, over `nodes`, or None: a proof that there is none.

        `tries` is how many random runs to try before the exact search.
        """

    def confirm(self, counterexample: Pattern) -> None:
        """Raise `InternalError` unless the plain simulator bears out the last escape."""

    def fate(self, counterexample: Pattern) -> Fate | None:
        """Where the last escape, as a full state, ends outside the target."""

    def details(self, converges: bool) -> Iterator[Details]:
        """Ever more about the question's own start, just after deciding it."""
        return iter(())


class Partitioner(Protocol):
    """Sorts all states, or the completions of a start as functions of the other nodes."""

    def __call__(
        self, system: System, markers: Markers, start: Pattern | None = None, /
    ) -> Iterable[Partition]: ...


def _lacking(*_: object) -> NoReturn:
    raise InternalError("an analysis went ahead under an update that lacks a part of it")


@dataclass(frozen=True)
class Update:
    """The parts that an update has. Each can take any time, so call them inside a job."""

    for_model: "Callable[[Network, str | None], Update]" = _lacking
    """Where the parts depend on settings in the model: the update under those of a `:NAME`."""
    remark: str = ""
    """A warning about the settings that were chosen."""

    has_trajectories: bool = False
    """Whether a state has one future, that of the plain simulator, so that steps can be counted."""
    is_deterministic: bool = False
    """Whether a state has one future all the same, so that one run from it tells everything."""
    has_rates: bool = False
    """Whether one node moves at a time, so that with rates it is the Markov chain of `chain/`."""
    is_fair: bool = False
    """Whether each node keeps updating whatever the others do.

    Percolation then proves a fate, and only the nodes upstream of a node bear on it.
    """

    attractors: Callable[[System, Wanted], Iterable[Census]] = _lacking
    """Ever more of them."""
    first_attractors: Callable[[System, Wanted], Iterable[Census]] = _lacking
    """Some that are cheap to find, for as long as that search has nothing to show."""
    attractor_from: Callable[[System, Pattern], Expression] = _lacking
    """The states of the attractor that a full state ends in. There must be just one."""
    fate_from: Callable[[System, Pattern], Fate | None] = _lacking
    """Where the one future of a full state ends, unless that takes very long."""
    target_states: Callable[[Question], Expression] = _lacking
    """The goal as a set of states, even if it asks for something to happen sometimes."""

    decider: Callable[[Question, Pattern | None], Decider] = _lacking
    """Every pattern that it is asked about must include the one given here."""
    tester: Callable[[Question, Sequence[str]], Tester] = _lacking
    """For trying many sets of holds, all on the nodes given."""
    temporary_tester: Callable[[Question, Sequence[str]], Tester] = _lacking
    """The same for holds that are lifted. Without it, their goal is the untreated basin."""

    basin: Callable[[Question], tuple[Manager, Bdd]] = _lacking
    """The completions of the start that converge, or that can, as a function of the rest."""
    counters: Sequence[Callable[[Question], Iterable[Evidence]]] = ()
    """Ways to count that basin, which race each other."""
    variant_counter: Callable[[], Callable[[Question], int | None]] = _lacking
    """For many like questions in turn: the size of each basin, or None if it is not quick."""
    bounders: Sequence[Callable[[Question], Iterable[Evidence]]] = ()
    """Ways to bound or estimate it, which begin if the count is slow."""
    covering: Callable[[Question], Iterable[Pattern]] = _lacking
    """Least additions to the start that converge, until they cover its part of the basin."""

    partitions: Sequence[Partitioner] = ()
    """Ways to sort states by ever more markers. The others begin if the first is slow."""
    decided_patterns: Callable[
        [System, list[str], int, Pattern], Iterable[tuple[Pattern, Pattern]]
    ] = _lacking
    """For some nodes, a seed and a start: patterns that decide them, each with what ends steady."""
    sampled_cycles: Callable[[System, Sequence[Expression], int, Pattern], Iterable[Tally]] = (
        _lacking
    )
    """For some conditions, a seed and a start: which hold on the cycles of random completions."""
    showings: Callable[[System, Pattern, Markers], Mapping[str, Showing]] = _lacking
    """What each marker shows in the attractors that the completions of a start can reach."""

    journey_outcome: Callable[[Journey], JourneyOutcome] = _lacking
    """A path that enters some targets in turn, or a proof that there is none."""
    prospects: Sequence[Callable[[Journey], Iterable[Prospects]]] = ()
    """Ways to count the states that can do so. The others begin if the first is slow."""
    block_tester: Callable[[Journey, Sequence[str]], Tester] = _lacking
    """A `tester` for which holds work if they leave no such path."""

    stepper: Callable[[System, Chance], Stepper] = _lacking
    steps_per_node: int = 0
    """How long runs get by default to come to rest, if that is more than the usual steps."""
    endings: Callable[[System, Rows, int, int], Iterable[Ending]] = _lacking
    """Where so many runs have ended, of those that have, after so many steps."""

    verdict_evidence: "Callable[[Question, Statement, Pattern | None, Witnesses], Json]" = _lacking
    convergence_evidence: "Callable[[Question, Pattern | None], Json]" = _lacking
    """In its place where a state has many futures. It takes a state of an attractor that fails."""
    barrier_evidence: "Callable[[Journey, ReachClaim], Json]" = _lacking
    basin_evidence: "Callable[[Question, int], Json]" = _lacking
    attractors_evidence: "Callable[[System, Sequence[Attractor], int], Json]" = _lacking
    interventions_evidence: "Callable[[Question, InterventionsClaim], Json]" = _lacking

    def has(self, part: str) -> bool:
        return getattr(self, part) not in (_lacking, (), False)


@cache
def _loaded(kind: str) -> Update:
    """Only the engines of the update that is asked for are loaded."""
    update: Update = import_module(f"canalsat.dynamics.{PACKAGES[kind]}.update").UPDATE
    return update


def update_named(name: str, network: Network | None = None) -> Update:
    """The update of a name. One that takes settings from the model needs the `network` to run."""
    kind, colon, setting = name.partition(":")
    update = _loaded(kind)
    if network is None or not update.has("for_model"):
        return update
    return update.for_model(network, setting if colon else None)


def update_for(name: str, what: str, part: str, network: Network | None = None) -> Update:
    """The update of a name. If it lacks a `part`, refuse `what` needs that: a command or a flag."""
    kind = str(name).partition(":")[0]
    is_known = kind in PACKAGES and (kind == name or _loaded(kind).has("for_model"))
    if is_known and _loaded(kind).has(part):
        if (update := update_named(name, network)).remark:
            warn(update.remark)
        return update
    able = " or ".join(other for other in PACKAGES if _loaded(other).has(part))
    if not what.startswith("-"):
        raise InputError(f"--update: {what} has no {brief(name)} update. Give {able}.")
    why = f"there is none for {name} update"
    if part == "has_trajectories" and not (is_known and _loaded(kind).has("for_model")):
        why = f"it has no meaning under {name} update, where a state has many futures"
    raise InputError(f"{what}: {why}. Leave it out, or use --update {able}.")
