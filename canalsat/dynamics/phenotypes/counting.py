"""The exact count of every phenotype, as a job."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from canalsat.dynamics.core.results import Partition
from canalsat.dynamics.phenotypes.environments import Classes, Counts
from canalsat.dynamics.phenotypes.question import Sorting
from canalsat.dynamics.phenotypes.shares import Environment, Guarantee, Phenotype
from canalsat.network.levels.coding import ends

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


def _phenotypes(
    question: Sorting, basins: Partition, counts: Counts, space: int, times: int = 1
) -> tuple[Phenotype, ...]:
    """Those that occur, the largest first, from the sizes of the certain and possible basins."""
    sizes = [count * times for count in counts]
    possible = [*sizes[len(basins.certain) :], *[None] * len(basins.certain)]
    found = (
        Phenotype(question.profile(profile), size, size, space * times, reach)
        for profile, size, reach in zip(basins.profiles, sizes, possible, strict=False)
        if size or reach
    )
    return tuple(sorted(found, key=lambda each: (-each.lower, -(each.possible or 0))))


def count(question: Sorting, method: int = 0) -> Iterator[Counted]:
    """By one of the update's ways to partition the states."""
    network = question.network
    left_open = len(network.free) - len(question.start)
    markers = {node: network.coding.choices(node) for node in question.free_markers}
    for basins in question.dynamics.partitions[method](question.system, markers, question.start):
        sets = *basins.certain, *basins.possible
        sizes = tuple(basins.manager.count(states, left_open) for states in sets)
        yield (counted := Counted(_phenotypes(question, basins, sizes, question.space)))
    if question.by:
        counted = replace(_by_environment(question, basins), phenotypes=counted.phenotypes)
    yield replace(counted, complete=True)


def _by_environment(question: Sorting, basins: Partition) -> Counted:
    network, by = question.network, question.by
    space = question.space // question.environments
    sets = [*basins.certain, *basins.possible]
    classes = Classes(basins.manager, sets, by, network, question.start)
    environments = []
    for counts in classes:
        for inputs in classes.parts(counts):
            times = network.coding.size(by, inputs)
            phenotypes = _phenotypes(question, basins, counts, space, times)
            environments.append(Environment(inputs, space * times, phenotypes))
    environments.sort(key=lambda e: (-e.space, [ends(e.inputs.get(node, -1)) for node in by]))
    shown = {counts: _phenotypes(question, basins, counts, space) for counts in classes}
    guarantees = []
    for marker in question.free_markers:
        for state in (*range(network.coding.top(marker), -1, -1), None):
            sure = [c for c in classes if all(p.markers[marker] == state for p in shown[c])]
            if sure and marker not in by:
                guarantees.append(Guarantee(marker, state, *classes.causes(sure, _CAUSES_LISTED)))
    return Counted((), tuple(environments), tuple(guarantees))
