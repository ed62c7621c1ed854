"""Where a state ends, and what the pattern file calls that place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import named_patterns
from canalsat.network.result import Brief
from canalsat.network.simulator import Simulator

_LONGEST_REPLAY = 100_000


@dataclass(frozen=True)
class Attractor(Brief):
    """A fixed point or a cycle: its states over the free nodes, in the order visited."""

    _headline = ("name", "period", "basin")
    states: tuple[Pattern, ...]
    name: str | None = None
    basin: int | None = None

    @property
    def period(self) -> int:
        return len(self.states)


@dataclass(frozen=True)
class Fate:
    """A state is on `attractor` after `steps` steps."""

    steps: int
    attractor: Attractor


def name_of(cycle: Sequence[Pattern], patterns: Mapping[str, Pattern]) -> str | None:
    """The most detailed pattern that holds throughout a cycle, or else is one of its states."""
    throughout = [
        name
        for name, pattern in patterns.items()
        if pattern and all(pattern.items() <= state.items() for state in cycle)
    ]
    if throughout:
        return max(throughout, key=lambda name: len(patterns[name]))
    return next((name for name, pattern in patterns.items() if pattern in cycle), None)


def fate_of(network: Network, state: Pattern) -> Fate | None:
    """Replay a full state on the plain simulator; None if it has not repeated after very long."""
    simulator = Simulator(network.updates)
    trajectory = simulator.run(simulator.pack(state), _LONGEST_REPLAY)
    if not trajectory.cycle:
        return None
    cycle = tuple(map(simulator.unpack, trajectory.cycle))
    attractor = Attractor(cycle, name_of(cycle, named_patterns(network)))
    return Fate(len(trajectory.transient), attractor)
