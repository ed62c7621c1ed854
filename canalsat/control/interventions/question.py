"""The options of `interventions`, checked, and the problem that they come to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from canalsat.control.interventions.problem import Candidate, Problem
from canalsat.dynamics.query import Query
from canalsat.dynamics.synchronous.basin_bdd import basin_bdd
from canalsat.engines.bdd import automaton
from canalsat.network.errors import InputError, warn
from canalsat.network.goal import Goal
from canalsat.network.patterns import parse_nodes
from canalsat.network.simulator import upstream
from canalsat.network.targets import cycle_from
from canalsat.network.text import brief

Nodes: TypeAlias = str | Sequence[str] | None
DEFAULT_SIZE = 2


def allowed_states(only: str | None) -> tuple[int, ...]:
    """The states in which `--only` lets a node be held."""
    states: dict[str | None, tuple[int, ...]] = {None: (0, 1), "off": (0,), "on": (1,)}
    if only not in states:
        raise InputError(
            f"--only: cannot read {brief(only)}. Give off, for knock-outs, or on, for "
            "over-expressions."
        )
    return states[only]


def largest_size(max_size: int | None, smallest: bool) -> int | None:
    """None for no limit."""
    if smallest and max_size is not None:
        raise InputError("--max-size and --smallest each say which sizes to list. Choose one.")
    if max_size is not None and max_size < 0:
        raise InputError(f"--max-size: {max_size} is no number of holds. Give 0 or more.")
    return None if smallest else DEFAULT_SIZE if max_size is None else max_size


def candidates_of(
    query: Query, among: Nodes, exclude: Nodes, only: str | None
) -> tuple[Candidate, ...]:
    """The holds to choose from. Holding the read-out is no treatment."""
    network, states = query.network, allowed_states(only)
    read_out = () if query.target.is_whole(network) else query.target.named
    wanted = network.nodes if among is None else parse_nodes(network, among, "--among")
    for node in () if among is None else wanted:
        if node in network.holds or node in read_out:
            why = "is held already" if node in network.holds else "is in the target"
            warn(f"--among: {brief(node)} {why}, so it is no candidate.")
    excluded = () if exclude is None else parse_nodes(network, exclude, "--exclude")
    nodes = set(wanted).difference(read_out, excluded)
    return tuple(Candidate(n, s, {n: s}) for n in network.free if n in nodes for s in states)


@dataclass(frozen=True)
class Question:
    query: Query
    candidates: tuple[Candidate, ...]
    temporary: bool
    update: str
    seed: int

    def posed(self) -> Iterator[Problem]:
        """A job, since it may have to find an attractor or a basin.

        A temporary intervention is a lasting one whose target is the untreated network's basin.
        """
        network = self.query.network
        goal = self.query.target.goal(network, partial(cycle_from, network.updates))
        updates, lasting = upstream(network.updates, goal.inputs), None
        if self.temporary:
            manager, basin = basin_bdd(updates, self.query.target.condition(network))
            goal, lasting = Goal(manager.diagram(basin).expression()), goal
        start = {node: state for node, state in self.query.start.items() if node in updates}
        candidates = tuple(
            Candidate(candidate.node, candidate.state, holds)
            for candidate in self.candidates
            if (holds := {n: s for n, s in candidate.holds.items() if n in updates})
        )
        cycling = () if lasting else self._cycling(goal)
        yield Problem(updates, goal, start, candidates, lasting, self.seed, cycling)

    def _cycling(self, goal: Goal) -> tuple[str, ...]:
        if all(leaf.attractor_of is None for leaf in self.query.target.leaves):
            return ()
        states = automaton(goal.always)
        nodes = self.query.network.free
        return tuple(n for n in nodes if all(states.value({n: s}) != 0 for s in (0, 1)))
