"""The states of each phenotype under synchronous update, as BDDs over all nodes, inputs too.

A marker has a basin for staying at each of its states, and oscillates from every other state.
A phenotype's basin is an intersection of those, so no attractor is ever listed.
"""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from operator import or_

from canalsat.dynamics.fates import Profile
from canalsat.dynamics.phenotypes.splitting import Splitter
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.expression import Expression
from canalsat.network.model import Network


def partitions(
    network: Network, markers: Sequence[str], splitting: bool = False
) -> Iterator[tuple[Manager, list[tuple[Profile, Bdd]]]]:
    """The states sorted by what one marker ends as, then by two, and last by all."""
    manager = Manager()
    basin_of = (
        Splitter(manager, network.updates) if splitting else partial(_whole, manager, network)
    )
    parts: list[tuple[Profile, Bdd]] = [({}, manager.true)]
    for done, marker in enumerate(markers):
        progress.report(done=done, total=len(markers))
        codes = network.coding.choices(marker)
        basins = [basin_of(Expression.any_of([code])) for code in codes]
        ends = [*enumerate(basins), (None, ~reduce(or_, basins))]
        parts = [
            ({**shown, marker: state}, both)
            for shown, states in parts
            for state, basin in ends
            if (both := states & basin) != manager.false
        ]
        yield manager, parts


def _whole(manager: Manager, network: Network, target: Expression) -> Bdd:
    own, basin = basin_bdd(network.updates, target)
    return manager.build(own.diagram(basin))
