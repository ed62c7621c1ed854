"""The exact count of every phenotype, as a job."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from canalsat.dynamics.asynchronous.basins import phenotype_basins
from canalsat.dynamics.fates import Profile
from canalsat.dynamics.phenotypes.environments import Classes, Counts
from canalsat.dynamics.phenotypes.shares import Environment, Guarantee, Phenotype
from canalsat.dynamics.phenotypes.synchronous import partitions
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.model import Network
from canalsat.network.result import SYNCHRONOUS

_CAUSES_LISTED = 20


@dataclass(frozen=True)
class Question:
    network: Network
    markers: tuple[str, ...]
    by: tuple[str, ...]
    update: str

    @property
    def free_markers(self) -> list[str]:
        return [node for node in self.markers if node not in self.network.holds]

    @property
    def space(self) -> int:
        return 1 << len(self.network.free)

    def profile(self, shown: Profile) -> Profile:
        """With the held markers, and in the order asked for."""
        known = {**self.network.holds, **shown}
        return {node: known[node] for node in self.markers if node in known}


@dataclass(frozen=True)
class Counted:
    """Exact counts. Until it is `complete`, the phenotypes may speak of only some markers."""

    phenotypes: tuple[Phenotype, ...] = ()
    environments: tuple[Environment, ...] = ()
    guarantees: tuple[Guarantee, ...] = ()
    complete: bool = False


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


def _synchronous(question: Question) -> Iterator[_Basins]:
    for manager, parts in partitions(question.network.updates, question.free_markers):
        profiles = [question.profile(shown) for shown, _ in parts]
        yield _Basins(manager, profiles, [states for _, states in parts])


def _asynchronous(question: Question) -> Iterator[_Basins]:
    manager, found = phenotype_basins(question.network.updates, question.free_markers)
    profiles = [question.profile(each.markers) for each in found]
    yield _Basins(manager, profiles, [f.certain for f in found], [f.possible for f in found])


def count(question: Question) -> Iterator[Counted]:
    variables = len(question.network.free)
    for basins in (_synchronous if question.update == SYNCHRONOUS else _asynchronous)(question):
        sizes = tuple(basins.manager.count(states, variables) for states in basins.sets)
        yield (counted := Counted(basins.phenotypes(sizes, question.space)))
    if question.by:
        counted = replace(_by_environment(question, basins), phenotypes=counted.phenotypes)
    yield replace(counted, complete=True)


def _by_environment(question: Question, basins: _Basins) -> Counted:
    by, space = question.by, question.space >> len(question.by)
    classes = Classes(basins.manager, basins.sets, by, len(question.network.free))
    environments = []
    for counts in classes:
        for inputs in classes.parts(counts):
            times = 1 << len(by) - len(inputs)
            ordered = {node: inputs[node] for node in by if node in inputs}
            phenotypes = basins.phenotypes(counts, space, times)
            environments.append(Environment(ordered, space * times, phenotypes))
    environments.sort(key=lambda each: (len(each.inputs), [each.inputs.get(n, -1) for n in by]))
    shown = {counts: basins.phenotypes(counts, space) for counts in classes}
    guarantees = []
    for marker in question.free_markers:
        for state in (1, 0, None):
            sure = [c for c in classes if all(p.markers[marker] == state for p in shown[c])]
            if sure and marker not in by:
                guarantees.append(Guarantee(marker, state, *classes.causes(sure, _CAUSES_LISTED)))
    return Counted((), tuple(environments), tuple(guarantees))
