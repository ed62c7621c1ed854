"""A convergence question, parsed and checked: the part that several commands share."""

from dataclasses import dataclass

from canalsat.network.errors import InputError
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import PatternLike, parse_pattern
from canalsat.network.printing import infix, tree
from canalsat.network.targets import Target, TargetLike, parse_target


@dataclass(frozen=True)
class Query:
    """Do the completions of `start` converge to `target`, within so many steps if given?"""

    network: Network
    target: Target
    start: Pattern
    within: int | None = None

    @staticmethod
    def of(
        network: Network, to: TargetLike, from_: PatternLike = None, within: int | None = None
    ) -> "Query":
        if within is not None and within < 0:
            raise InputError(f"--within: {within} is no number of steps. Give 0 or more.")
        return Query(network, parse_target(network, to), parse_pattern(network, from_), within)

    @property
    def space(self) -> int:
        """The number of completions of `start`."""
        return 1 << len(self.network.free) - len(self.start)

    def complete(self, states: Pattern) -> dict[str, int]:
        """A full state: these states, then those of `start`, and the rest off."""
        return {node: states.get(node, self.start.get(node, 0)) for node in self.network.free}


def certifiable(query: Query) -> Target:
    """The target in a form that a certificate can state: several become one expression."""
    if not query.target.parts:
        return query.target
    condition = query.target.condition(query.network)
    return Target(f"({tree(condition, infix())})", expression=condition)
