"""The exact count of every phenotype, as a job."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from canalsat.dynamics.asynchronous.basins import phenotype_basins
from canalsat.dynamics.fates import Profile
from canalsat.dynamics.phenotypes.environments import Classes, Counts
from canalsat.dynamics.phenotypes.question import Key, Question
from canalsat.dynamics.phenotypes.shares import Environment, Guarantee, Phenotype
from canalsat.dynamics.phenotypes.synchronous import partitions
from canalsat.engines.bdd import Bdd, Manager, only_levels
from canalsat.network.levels.coding import ends
from canalsat.network.result import SYNCHRONOUS

_CAUSES_LISTED = 20


@dataclass(frozen=True)
class Counted:
    """Exact counts. Until it is `complete`, the phenotypes may speak of only some markers."""

    phenotypes: tuple[Phenotype, ...] = ()
    environments: tuple[Environment, ...] = ()
    guarantees: tuple[Guarantee, ...] = ()
    complete: bool = False

    @property
    def progress(self) -> tuple[bool, int]:
        """Of two counts of one question, the greater says more."""
        return self.complete, len(self.phenotypes[0].markers) if self.phenotypes else 0


@dataclass(frozen=True)
class _Basins:
    """The `certain` basin of each profile, and the `possible` one where those can differ."""

    manager: Manager
    profiles: Sequence[Profile]
    certain: Sequence[Bdd]
    possible: Sequence[Bdd] = ()

    @property
    def sets(self) -> list[Bdd]:
        return [*self.certain, *self.possible]

    def phenotypes(self, counts: Counts, space: int, times: int = 1) -> tuple[Phenotype, ...]:
        """Those that occur, from the size of each of `sets`, the commonest first."""
        sizes = [count * times for count in counts]
        possible = [*sizes[len(self.certain) :], *[None] * len(self.certain)]
        found = (
            Phenotype(profile, size, size, space * times, reach)
            for profile, size, reach in zip(self.profiles, sizes, possible, strict=False)
            if size or reach
        )
        return tuple(sorted(found, key=lambda each: (-each.lower, -(each.possible or 0))))


def _synchronous(question: Question, splitting: bool) -> Iterator[_Basins]:
    network = question.network
    for manager, parts in partitions(network, question.free_markers, splitting):
        profiles = [question.profile(shown) for shown, _ in parts]
        yield _Basins(manager, profiles, [only_levels(manager, s, network, {}) for _, s in parts])


def _asynchronous(question: Question) -> Iterator[_Basins]:
    """A multi-valued marker can oscillate in several ways, which are all one phenotype."""
    network = question.network
    bits = network.coding.all_bits(question.free_markers)
    manager, found = phenotype_basins(network.updates, bits, network.valid)
    possible: dict[Key, Bdd] = {}
    for each in found:
        steady = {bit: state for bit, state in each.markers.items() if state is not None}
        key = tuple(question.showing(steady).values())
        possible[key] = possible.get(key, manager.false) | each.possible
    reached, sure = manager.false, manager.false
    for states in possible.values():
        reached, sure = reached | states, manager.choose(states, ~reached, sure)
    profiles = [dict(zip(question.markers, key, strict=True)) for key in possible]
    yield _Basins(manager, profiles, [s & sure for s in possible.values()], [*possible.values()])


def count(question: Question, splitting: bool = False) -> Iterator[Counted]:
    network = question.network
    synchronous = question.update == SYNCHRONOUS
    for basins in _synchronous(question, splitting) if synchronous else _asynchronous(question):
        sizes = tuple(basins.manager.count(states, len(network.free)) for states in basins.sets)
        yield (counted := Counted(basins.phenotypes(sizes, network.size())))
    if question.by:
        counted = replace(_by_environment(question, basins), phenotypes=counted.phenotypes)
    yield replace(counted, complete=True)


def _by_environment(question: Question, basins: _Basins) -> Counted:
    network, by = question.network, question.by
    space = network.size() // question.environments
    classes = Classes(basins.manager, basins.sets, by, network)
    environments = []
    for counts in classes:
        for inputs in classes.parts(counts):
            times = network.coding.size(by, inputs)
            phenotypes = basins.phenotypes(counts, space, times)
            environments.append(Environment(inputs, space * times, phenotypes))
    environments.sort(key=lambda e: (-e.space, [ends(e.inputs.get(node, -1)) for node in by]))
    shown = {counts: basins.phenotypes(counts, space) for counts in classes}
    guarantees = []
    for marker in question.free_markers:
        for state in (*range(network.coding.top(marker), -1, -1), None):
            sure = [c for c in classes if all(p.markers[marker] == state for p in shown[c])]
            if sure and marker not in by:
                guarantees.append(Guarantee(marker, state, *classes.causes(sure, _CAUSES_LISTED)))
    return Counted((), tuple(environments), tuple(guarantees))
