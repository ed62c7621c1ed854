"""Synchronous update: all nodes change at once, so a state has one future, and one basin."""

from functools import partial

from canalsat.dynamics.synchronous import evidence, phenotypes, reach, runs
from canalsat.dynamics.synchronous.attractors import cycle_from, fate_of, survey
from canalsat.dynamics.synchronous.counting import bounds, sampling
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd, exact_count
from canalsat.dynamics.synchronous.counting.pruning import pruned_bounds
from canalsat.dynamics.synchronous.counting.variants import VariantCounter
from canalsat.dynamics.synchronous.covering import covering_mcs
from canalsat.dynamics.synchronous.decider import SynchronousDecider
from canalsat.dynamics.synchronous.hold_tester import SynchronousTester
from canalsat.dynamics.synchronous.recurrence import target_states
from canalsat.dynamics.synchronous.showings import showings
from canalsat.dynamics.synchronous.temporary_holds import TemporaryTester
from canalsat.dynamics.update import Update
from canalsat.engines.bdd import CAN_SIFT
from canalsat.engines.racing import in_background

_BOUNDS = bounds.lower_bounds, bounds.upper_bounds, bounds.rival_bounds, pruned_bounds

UPDATE = Update(
    has_trajectories=True,
    is_fair=True,
    attractors=survey,
    attractor_from=cycle_from,
    fate_from=fate_of,
    decider=SynchronousDecider,
    tester=SynchronousTester,
    temporary_tester=TemporaryTester,
    basin=basin_bdd,
    counters=[exact_count] + [partial(exact_count, fixed_order=True)] * (not CAN_SIFT),
    variant_counter=VariantCounter,
    bounders=[sampling.estimates, *(partial(in_background, job) for job in _BOUNDS)],
    covering=covering_mcs,
    target_states=target_states,
    partitions=[phenotypes.partitions, partial(phenotypes.partitions, splitting=True)],
    decided_patterns=phenotypes.decided_patterns,
    sampled_cycles=sampling.tallies,
    showings=showings,
    journey_outcome=reach.outcome,
    prospects=[reach.prospects, reach.whether_always],
    block_tester=reach.block_tester,
    stepper=runs.stepper,
    endings=runs.cycles,
    verdict_evidence=evidence.of_verdict,
    barrier_evidence=evidence.of_barrier,
    basin_evidence=evidence.of_basin,
    attractors_evidence=evidence.of_attractors,
    interventions_evidence=evidence.of_interventions,
)
