"""Asynchronous update: one node changes at a time, and any that disagrees may be the one."""

from canalsat.dynamics.asynchronous import basins, evidence, reach
from canalsat.dynamics.asynchronous.attractors import attractor_from, first_found, survey
from canalsat.dynamics.asynchronous.block_tester import BlockTester
from canalsat.dynamics.asynchronous.convergence import PathFinder
from canalsat.dynamics.asynchronous.hold_tester import AsynchronousTester
from canalsat.dynamics.asynchronous.showings import showings
from canalsat.dynamics.asynchronous.walks import stepper
from canalsat.dynamics.core.endings import in_trap_spaces
from canalsat.dynamics.update import Update

UPDATE = Update(
    has_rates=True,
    is_fair=True,
    attractors=survey,
    first_attractors=first_found,
    attractor_from=attractor_from,
    decider=PathFinder,
    tester=AsynchronousTester,
    basin=basins.basin_bdd,
    counters=[basins.basin_counts],
    bounders=[basins.trap_counts],
    covering=basins.covering_cubes,
    partitions=[basins.partitions],
    decided_patterns=basins.decided_patterns,
    showings=showings,
    journey_outcome=reach.outcome,
    prospects=[reach.prospects],
    block_tester=BlockTester,
    stepper=stepper,
    steps_per_node=20,
    endings=in_trap_spaces,
    barrier_evidence=evidence.of_barrier,
    convergence_evidence=evidence.of_convergence,
)
