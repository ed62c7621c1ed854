"""How nodes update: what an analysis may ask, whichever way they do.

`synchronous/update.py` and `asynchronous/update.py` are the two answers.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Protocol, TypeAlias, TypeVar

from canalsat.dynamics.census import Census, Wanted
from canalsat.dynamics.estimates import Evidence
from canalsat.dynamics.fates import Fate
from canalsat.dynamics.obstacles import Tester, Trial
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.budget import After, Budget, Job
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern

Q_contra = TypeVar("Q_contra", contravariant=True)
"""`Query`, which holds an update and so cannot be imported here."""
Fields: TypeAlias = dict[str, Any]
"""Some fields of a `Verdict`."""


class Decider(Protocol):
    """Decides a query for any number of patterns. Only `nodes` can make a difference."""

    nodes: tuple[str, ...]

    def escape(self, pattern: Pattern, within: int | None = None, tries: int = 0) -> Pattern | None:
        """A completion that does not converge, over `nodes`, or None: a proof that there is none.

        `tries` says how much luck is worth trying first.
        """

    def confirm(self, counterexample: Pattern) -> None:
        """Raise `InternalError` unless the plain simulator bears out the last escape."""

    def fate(self, counterexample: Pattern) -> Fate | None:
        """Where the last escape, as a full state, ends outside the target."""

    def details(self, converges: bool) -> Iterator[Fields]:
        """What else this update can say of the query's own start, just after deciding it."""


class Update(Protocol[Q_contra]):
    """All but `counting` can take any time, so call them inside a job."""

    has_trajectories: bool
    """Whether a state has one future, so that steps can be counted."""

    def attractor(self, network: Network, state: Pattern) -> Expression:
        """The states of the attractor that a full state ends in. There must be just one."""

    def decider(self, query: Q_contra, seed: int = 0, known: Pattern | None = None) -> Decider:
        """Every pattern that it is asked about must include `known`."""

    def tester(self, trial: Trial, holdable: Sequence[str]) -> Tester:
        """For trying many sets of holds, all on the `holdable` nodes."""

    def basin(self, query: Q_contra, possible: bool = False) -> tuple[Manager, Bdd]:
        """The completions of the start that converge, or that can, as a function of the rest."""

    def counting(
        self, query: Q_contra, possible: bool, budget: Budget, seed: int
    ) -> Sequence[Job[Evidence] | After[Evidence]]:
        """Jobs to run side by side, which bound that basin and at last count it."""

    def covering(self, query: Q_contra, seed: int) -> Iterator[Pattern]:
        """Least additions to the start that converge, until they cover its part of the basin."""

    def survey(self, network: Network, wanted: Wanted) -> Iterator[Census]:
        """Ever more of the attractors."""


@cache
def update_named(name: str) -> Update[Any]:
    """Only the engines of the update that is asked for are loaded."""
    update: Update[Any] = import_module(f"canalsat.dynamics.{name}.update").UPDATE
    return update
