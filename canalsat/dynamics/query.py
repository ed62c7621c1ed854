"""A convergence question, parsed and checked: the part that several commands share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar, cast

from canalsat.certificates.writing import Place, destination
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.results import Fate
from canalsat.dynamics.core.system import System
from canalsat.dynamics.naming import Namer
from canalsat.dynamics.update import Update, update_for, update_named
from canalsat.engines.budget import Job
from canalsat.engines.options import Setting
from canalsat.network.errors import InputError
from canalsat.network.goal import Goal
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import PatternLike, parse_pattern
from canalsat.network.result import DEFAULT_UPDATE
from canalsat.network.targets import Target, TargetLike, parse_target

T = TypeVar("T")


@dataclass(frozen=True)
class Query:
    """Do the completions of `start` converge to `target`? The engines get it as `question`."""

    network: Network
    target: Target
    start: Pattern
    within: int | None = None
    update: str = DEFAULT_UPDATE
    seed: int = 0
    possible: bool = False

    @staticmethod
    def of(
        network: Network,
        to: TargetLike,
        from_: PatternLike = None,
        within: int | None = None,
        update: str = DEFAULT_UPDATE,
        seed: int = 0,
    ) -> "Query":
        if within is not None:
            if within < 0:
                raise InputError(f"--within: {within} is no number of steps. Give 0 or more.")
            update_for(update, "--within", "has_trajectories")
        target, start = parse_target(network, to), parse_pattern(network, from_)
        return Query(network, target, start, within, update, seed)

    @staticmethod
    def posed(
        setting: Setting,
        needs: tuple[str, str],
        to: TargetLike,
        from_: PatternLike = None,
        within: int | None = None,
    ) -> "Query":
        """For a command that `needs` a part of the update: its own name, and that part's."""
        update_for(setting.update, *needs, setting.network)
        return Query.of(setting.network, to, from_, within, setting.update, setting.seed)

    @property
    def dynamics(self) -> Update:
        return update_named(self.update, self.network)

    @cached_property
    def system(self) -> System:
        return System.of(self.network)

    @cached_property
    def goal(self) -> Goal:
        """What the target asks of an attractor. Finding one can take long, so ask inside a job."""
        return self.target.goal(self.network, partial(self.dynamics.attractor_from, self.system))

    @cached_property
    def question(self) -> Question:
        return Question(self.system, self.goal, self.start, self.within, self.seed, self.possible)

    def job(self, engine: Callable[[Question], Iterable[T]]) -> Job[T]:
        return partial(self._put_to, engine)

    def _put_to(self, engine: Callable[[Question], Iterable[T]]) -> Iterable[T]:
        return engine(self.question)

    @property
    def space(self) -> int:
        """The number of completions of `start`."""
        return self.network.size(self.start)

    def named(self, fate: Fate) -> Fate:
        namer = Namer(self.network, partial(self.dynamics.attractor_from, self.system))
        return replace(fate, attractor=namer(fate.attractor))

    def certificate_folder(self, certificate: Place, part: str) -> Path | None:
        """Where a proof is to go, if anywhere. The update needs a `part` to give one."""
        if certificate is not None:
            update_for(self.update, "--certificate", part)
        return destination(certificate, self.target)

    def stated(self) -> tuple[Network, Target, Pattern]:
        """The question as a certificate states it: in levels, and several targets as one.

        `check` can find an attractor only by following one future. Any other is spelled out.
        """
        target, decode = self.target, self.network.coding.decode
        if target.parts or (target.attractor_of is not None and not self.dynamics.has_trajectories):
            target = Target(target.text, expression=self.goal.always)
        elif target.pattern is not None:
            target = Target(target.text, pattern=cast(Pattern, decode(target.pattern)))
        elif target.attractor_of is not None:
            target = Target(target.text, attractor_of=cast(Pattern, decode(target.attractor_of)))
        return self.network.shown, target, cast(Pattern, decode(self.start))
