"""A convergence question, parsed and checked: the part that several commands share."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import cast

from canalsat.dynamics.update import Update, update_named
from canalsat.network.errors import InputError
from canalsat.network.goal import Goal
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import PatternLike, parse_pattern
from canalsat.network.result import SYNCHRONOUS
from canalsat.network.targets import Target, TargetLike, parse_target


@dataclass(frozen=True)
class Query:
    """Do the completions of `start` converge to `target`, within so many steps if given?"""

    network: Network
    target: Target
    start: Pattern
    within: int | None = None
    update: str = SYNCHRONOUS

    @staticmethod
    def of(
        network: Network,
        to: TargetLike,
        from_: PatternLike = None,
        within: int | None = None,
        update: str = SYNCHRONOUS,
    ) -> "Query":
        if within is not None and within < 0:
            raise InputError(f"--within: {within} is no number of steps. Give 0 or more.")
        update_named(update)  # Loaded once here, and not in every child process.
        query = Query(
            network, parse_target(network, to), parse_pattern(network, from_), within, update
        )
        if within is not None:
            query.require_trajectories("--within")
        return query

    @property
    def dynamics(self) -> Update["Query"]:
        return update_named(self.update)

    @cached_property
    def goal(self) -> Goal:
        """What the target asks of an attractor. Finding one can take long, so ask inside a job."""
        return self.target.goal(self.network, partial(self.dynamics.attractor, self.network))

    def require_trajectories(self, option: str) -> None:
        """Refuse an option that follows a state step by step, unless a state has one future."""
        if not self.dynamics.has_trajectories:
            raise InputError(
                f"{option}: it has no meaning under {self.update} update, where a state has many "
                f"futures. Leave it out, or use --update {SYNCHRONOUS}."
            )

    @property
    def space(self) -> int:
        """The number of completions of `start`."""
        return self.network.size(self.start)

    def complete(self, states: Pattern) -> dict[str, int]:
        """A full state: these states, then those of `start`, and the rest off."""
        state = {node: states.get(node, self.start.get(node, 0)) for node in self.network.free}
        return self.network.coding.proper(state)


def stated(query: Query) -> tuple[Network, Target, Pattern]:
    """The question as a certificate states it: in levels, and several targets as one."""
    target, decode = query.target, query.network.coding.decode
    if target.parts:
        target = Target(target.text, expression=query.goal.always)
    elif target.pattern is not None:
        target = Target(target.text, pattern=cast(Pattern, decode(target.pattern)))
    elif target.attractor_of is not None:
        target = Target(target.text, attractor_of=cast(Pattern, decode(target.attractor_of)))
    return query.network.shown, target, cast(Pattern, decode(query.start))
