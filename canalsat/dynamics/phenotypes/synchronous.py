"""The states of each phenotype under synchronous update, as BDDs over all nodes, inputs too.

A marker has two basins, for staying off and for staying on, and oscillates from every other state.
A phenotype's basin is an intersection of those, so no attractor is ever listed.
"""

from collections.abc import Iterator, Mapping, Sequence

from canalsat.dynamics.fates import Profile
from canalsat.dynamics.synchronous.basin_bdd import basin_bdd
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.expression import Expression


def partitions(
    updates: Mapping[str, Expression], markers: Sequence[str]
) -> Iterator[tuple[Manager, list[tuple[Profile, Bdd]]]]:
    """The states sorted by what one marker ends as, then by two, and last by all."""
    manager = Manager()
    parts: list[tuple[Profile, Bdd]] = [({}, manager.true)]
    for done, marker in enumerate(markers):
        progress.report(done=done, total=len(markers))
        off, on = (_steady(manager, updates, {marker: state}) for state in (0, 1))
        parts = [
            ({**shown, marker: state}, both)
            for shown, states in parts
            for state, basin in ((0, off), (1, on), (None, ~(off | on)))
            if (both := states & basin) != manager.false
        ]
        yield manager, parts


def _steady(manager: Manager, updates: Mapping[str, Expression], state: dict[str, int]) -> Bdd:
    own, basin = basin_bdd(updates, Expression.any_of([state]))
    return manager.build(own.diagram(basin))
