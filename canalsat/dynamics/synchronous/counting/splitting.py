"""A synchronous basin that is too hard with its inputs free, taken one input at a time.

Long cycles and slow trajectories often belong to a few environments, and make the whole count pay
for them. Holding an input lets other nodes settle, and many settings leave the same small network,
which is solved once. The other inputs stay symbolic wherever a short try succeeds.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.reduction import stages
from canalsat.dynamics.core.system import System
from canalsat.dynamics.synchronous.counting.basin_bdd import RelatedBasins
from canalsat.dynamics.synchronous.counting.preimages import by_preimages, preimage
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.engines.diagram import Diagram
from canalsat.engines.effort import TooHardError, effort_limit
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern


class Splitter:
    """Finds basins as BDDs of one manager. All targets share each split, and each vain try."""

    def __init__(self, manager: Manager) -> None:
        self._manager = manager
        self._known: dict[object, Bdd] = {}

    def basins(
        self,
        system: System,
        targets: Sequence[Diagram],
        start: Pattern,
        too_large: float = math.inf,
    ) -> list[Bdd]:
        """Those among the nodes that do not settle, pulled back to before the others do."""
        *early, last = stages(system.influencing(_read(targets)), start)
        targets, rest = [each.restrict(last.known) for each in targets], last.unsettled
        keys = {each: (each, *rest.influencing(each.inputs).rules.items()) for each in targets}
        if new := [each for each, key in keys.items() if key not in self._known]:
            progress.report(f"BDD: splitting on inputs, {len(self._known):,} parts")
            found = self._of_unsettled(rest.influencing(_read(new)), new, too_large)
            self._known.update(zip(map(keys.get, new), found, strict=True))
        basins = [self._known[keys[each]] for each in targets]
        for stage in reversed(early):
            basins = [preimage(self._manager, stage.rules, basin) for basin in basins]
        return basins

    def _of_unsettled(self, system: System, targets: list[Diagram], too_large: float) -> list[Bdd]:
        related, found = RelatedBasins(self._manager, system, {}), dict[Diagram, Bdd]()
        for target in sorted(targets, key=lambda each: len(system.influencing(each.inputs))):
            part = system.influencing(target.inputs)
            if not part:
                found[target] = self._manager.build(target)
            elif not part.inputs:
                found[target] = self._by_either_method(related, part, target.expression())
            elif len(part) < too_large:
                try:
                    with effort_limit(tuning.UNSPLIT_SECONDS):
                        found[target] = self._as_usual(related, part, target.expression())
                except TooHardError:
                    too_large = tuning.SPLIT_SHRINKING * len(part)
        if hard := [each for each in targets if each not in found]:
            system = system.influencing(_read(hard))
            node = min(
                system.inputs, key=lambda n: sum(_left(system, hard, {n: s}) ** 2 for s in (0, 1))
            )
            sides = (
                self.basins(
                    system.inside(held), [each.restrict(held) for each in hard], {}, too_large
                )
                for held in ({node: 0}, {node: 1})
            )
            for target, off, on in zip(hard, *sides, strict=True):
                found[target] = self._manager.choose(self._manager.var(node), on, off)
        return [found[target] for target in targets]

    def _as_usual(self, related: RelatedBasins, system: System, target: Expression) -> Bdd:
        found = by_preimages(Question(system, Goal(target)), tuning.UNSPLIT_BASIN_NODES)
        return self._manager.adopt(*found) if found else related(target)

    def _by_either_method(self, related: RelatedBasins, system: System, target: Expression) -> Bdd:
        """With no input left to hold, plain preimages take turns with the usual method."""
        seconds = tuning.UNSPLIT_SECONDS
        while True:
            with suppress(TooHardError), effort_limit(2 * seconds):
                return self._as_usual(related, system, target)
            with suppress(TooHardError), effort_limit(seconds):
                if found := by_preimages(Question(system, Goal(target)), math.inf):
                    return self._manager.adopt(*found)
            seconds = 4 * seconds + 0.01


def _read(targets: Iterable[Diagram]) -> list[str]:
    return [name for target in targets for name in target.inputs]


def _left(system: System, targets: Iterable[Diagram], held: Pattern) -> int:
    """How many nodes still matter to the targets once a hold has percolated."""
    known = system.percolated(held)
    return len(system.inside(known).influencing(_read(each.restrict(known) for each in targets)))
