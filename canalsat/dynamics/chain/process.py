"""Asynchronous update as a Markov chain: what is asked of it, and what is proved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from canalsat.dynamics.core.results import Markers, Partition
from canalsat.dynamics.core.system import System
from canalsat.network.kinetics import Draw, Kinetics, Rate, Rates
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import closure

Shown: TypeAlias = tuple[int | None, ...]
"""The level of each marker, in their order. None is one that oscillates."""
Partitions: TypeAlias = Callable[[System, Markers], Iterable[Partition]]
"""An update's way to sort states by the phenotypes that they can reach."""
EXACT = 1e-9
"""Bounds this close to each other are an exact answer."""


class Phase(NamedTuple):
    """From this `time` until the next phase, these nodes of the system are held."""

    time: float = 0.0
    holds: Pattern = {}  # noqa: RUF012


@dataclass(frozen=True)
class Process:
    """A system whose every node has `rates`, and is in just one of the draws of `start`.

    The first of the `phases` begins at time 0. Its holds override the start.
    """

    system: System
    rates: Mapping[str, Rates]
    start: tuple[Draw, ...]
    markers: Markers
    phases: tuple[Phase, ...] = (Phase(),)

    @staticmethod
    def of(
        network: Network,
        kinetics: Kinetics,
        markers: Sequence[str],
        phases: Sequence[Phase] = (Phase(),),
    ) -> "Process":
        """The part of a coded network that bears on some free markers. Call it inside a job.

        `kinetics`, `markers` and `phases` are about the user's nodes. Those that a phase holds or
        releases must be free in the network.
        """
        coding, updates = network.coding, network.updates
        rates = {
            bit: Rates(*(_coded(rate, network) for rate in kinetics.rates.get(node, Rates())))
            for node in network.shown.free
            for bit in coding.bits(node)
        }
        reads = {
            bit: (*updates[bit].inputs, *up.inputs, *down.inputs, *coding.siblings(bit))
            for bit, (up, down) in rates.items()
        }
        bearing = closure(coding.all_bits(markers), reads.__getitem__)
        kept = {bit: updates[bit] for bit in rates if bit in bearing}
        nodes = coding.nodes_of(kept)
        draws = [_marginal(draw, kept, network) for draw in kinetics.start]
        drawn = {bit for draw in draws for bit in draw[0][1]}
        for codes in (coding.choices(node) for node in nodes if coding.bits(node)[0] not in drawn):
            draws.append(tuple((1 / len(codes), code) for code in codes))
        return Process(
            System(kept, None, coding.valid(nodes), coding),
            {bit: rates[bit] for bit in kept},
            tuple(draw for draw in draws if draw[0][1]),
            {node: coding.choices(node) for node in markers},
            tuple(Phase(time, _among(coding.encode(holds), kept)) for time, holds in phases),
        )

    @property
    def marker_nodes(self) -> list[str]:
        """The system's nodes that code the markers. A marker's level is how many of its are on."""
        return [node for codes in self.markers.values() for node in codes[0]]


def _coded(rate: Rate, network: Network) -> Rate:
    read = network.coding.reading
    return replace(rate, cases=tuple((read(e).restrict(network.holds), r) for e, r in rate.cases))


def _among(states: Pattern, kept: Mapping[str, object]) -> Pattern:
    return {node: state for node, state in states.items() if node in kept}


def _marginal(draw: Draw, kept: Mapping[str, object], network: Network) -> Draw:
    """The same draw for just some nodes, with each possible outcome once."""
    chances: dict[tuple[tuple[str, int], ...], float] = {}
    for chance, states in draw:
        key = tuple(sorted(_among(network.coding.encode(states), kept).items()))
        chances[key] = chances.get(key, 0.0) + chance
    return tuple((chance, dict(key)) for key, chance in chances.items() if chance)


@dataclass(frozen=True)
class Chances:
    """Proved bounds. Each phenotype has its `lower` probability, and at most `unaccounted` more.

    So a phenotype that is not listed has at most `unaccounted`. `means` has the bounds of each
    marker's expected level. For a time course both are about its end, and `activity` has a
    marker's bounds at each time. `states` is how many states the chain has had to list.
    """

    lower: Mapping[Shown, float] = field(default_factory=dict)
    unaccounted: float = 1.0
    means: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    activity: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    states: int = 0

    @property
    def exact(self) -> bool:
        """Whether the probabilities of the phenotypes are."""
        return self.unaccounted <= EXACT

    @property
    def means_exact(self) -> bool:
        return bool(self.means) and all(high - low <= EXACT for low, high in self.means.values())

    def __or__(self, other: "Chances") -> "Chances":
        """The best of what two ways of answering one question have proved."""
        better, worse = sorted((other, self), key=lambda each: each.unaccounted)
        means = {**worse.means, **better.means}
        for marker, (low, high) in worse.means.items():
            means[marker] = max(low, means[marker][0]), min(high, means[marker][1])
        return replace(better, means=means)
