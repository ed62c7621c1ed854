"""The options of `interventions`, checked, and the problem that they come to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TypeAlias

from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.journey import Journey
from canalsat.dynamics.core.obstacles import Tester
from canalsat.dynamics.core.system import System
from canalsat.dynamics.query import Query
from canalsat.dynamics.update import update_named
from canalsat.engines.bdd import automaton
from canalsat.engines.lanes import compacted
from canalsat.network.errors import InputError, warn
from canalsat.network.goal import Goal
from canalsat.network.levels.coding import MAX_LEVEL
from canalsat.network.model import Pattern
from canalsat.network.patterns import parse_nodes
from canalsat.network.simulator import closure
from canalsat.network.text import brief

Nodes: TypeAlias = str | Sequence[str] | None
DEFAULT_SIZE = 2


Choice: TypeAlias = tuple[int, ...]
"""A set of candidates: their places in the problem's list, ascending, at most one for a node."""


@dataclass(frozen=True)
class Candidate:
    """To hold `node` at `state`, which is done by `holds` on the Boolean nodes that code it."""

    node: str
    state: int
    holds: Pattern

    @property
    def hold(self) -> tuple[str, int]:
        return self.node, self.state


@dataclass(frozen=True)
class Problem:
    """For a temporary intervention, `lasting` is the goal to be met once the holds are lifted.

    `cycling` are the nodes that change within a target that is an attractor. To `block` a
    target, the goal's states must never be entered.
    """

    question: Question
    candidates: tuple[Candidate, ...]
    update: str
    lasting: Goal | None = None
    cycling: tuple[str, ...] = ()
    block: bool = False

    @cached_property
    def journey(self) -> Journey:
        """What holds that block must rule out."""
        question = self.question
        return Journey(
            question.system, (question.goal.always,), start=question.start, seed=question.seed
        )

    @cached_property
    def alike(self) -> dict[int, list[int]]:
        """The candidates that need to be searched, each with all those that it stands for.

        A hold that settles the only node that reads it does just what holding that node does. That
        goes for the long run from all states, and not for what happens on the way.
        """
        question, system = self.question, self.question.system
        watched, coded = set(question.goal.inputs), set(system.valid.inputs)
        merging = not (question.start or self.lasting or self.block)

        def relayed(node: str, state: int) -> list[tuple[str, int]]:
            readers = set(system.readers[node]) - {node}
            if not merging or len(readers) != 1 or node in watched or coded & {node, *readers}:
                return []
            level = system.rules[reader := readers.pop()].value({node: state})
            return [] if level is None else [(reader, level)]

        ends: dict[object, list[tuple[int, int]]] = {}
        for place, candidate in enumerate(self.candidates):
            chain = [*closure(candidate.holds.items(), lambda hold: relayed(*hold))]
            end = chain[-1] if len(candidate.holds) == 1 else place
            ends.setdefault(end, []).append((len(chain), place))
        return {min(each)[1]: [place for _, place in each] for each in ends.values()}

    def spelt_out(self, choices: Iterable[Choice]) -> dict[Choice, Choice]:
        """Each set that one of the `choices` stands for, smallest first, with that choice."""
        found = {
            tuple(sorted(places)): choice
            for choice in choices
            for places in product(*(self.alike[place] for place in choice))
        }
        return dict(sorted(found.items(), key=lambda pair: (len(pair[0]), pair[0])))

    def holds(self, choice: Iterable[int]) -> dict[str, int]:
        return {n: s for place in choice for n, s in self.candidates[place].holds.items()}

    def tester(self) -> Tester:
        holdable = self.holds(range(len(self.candidates)))
        update = update_named(self.update)
        if self.block:
            return update.block_tester(self.journey, (*holdable,))
        lifted = self.lasting and update.has("temporary_tester")
        return (update.temporary_tester if lifted else update.tester)(self.question, (*holdable,))


def allowed_levels(only: str | None) -> range:
    """The levels at which `--only` lets a node be held."""
    every = range(MAX_LEVEL + 1)
    levels: dict[str | None, range] = {None: every, "off": every[:1], "on": every[1:]}
    if only not in levels:
        raise InputError(
            f"--only: cannot read {brief(only)}. Give off, for knock-outs, or on, for "
            "over-expressions."
        )
    return levels[only]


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
    network, levels = query.network.shown, allowed_levels(only)
    read_out = () if query.target.is_whole(query.network) else query.target.named
    wanted = network.nodes if among is None else parse_nodes(network, among, "--among")
    for node in () if among is None else wanted:
        if node in network.holds or node in read_out:
            why = "is held already" if node in network.holds else "is in the target"
            warn(f"--among: {brief(node)} {why}, so it is no candidate.")
    excluded = () if exclude is None else parse_nodes(network, exclude, "--exclude")
    nodes = set(wanted).difference(read_out, excluded)
    return tuple(
        Candidate(node, level, code)
        for node in network.free
        for level, code in enumerate(network.coding.choices(node))
        if node in nodes and level in levels
    )


@dataclass(frozen=True)
class Request:
    query: Query
    candidates: tuple[Candidate, ...]
    temporary: bool
    block: bool = False

    def posed(self) -> Iterator[Problem]:
        """A job, since it may have to find an attractor or a basin.

        A temporary intervention is a lasting one whose target is the untreated network's basin.
        """
        query, goal = self.query, self.query.goal
        if self.temporary and not query.dynamics.has("temporary_tester"):
            manager, basin = query.dynamics.basin(replace(query.question, start={}))
            goal = Goal(manager.diagram(basin).expression())
        whole, coding, read = query.system, query.system.coding, (*goal.inputs, *query.goal.inputs)
        updates = whole.bearing_on(read, lambda node: compacted(whole.updates[node]))
        system = System(updates, None, coding.valid(coding.nodes_of(updates)), coding)
        start = {node: state for node, state in query.start.items() if node in updates}
        yield Problem(
            Question(system, goal, start, seed=query.seed),
            tuple(each for each in self.candidates if each.holds.keys() <= updates.keys()),
            query.update,
            query.goal if self.temporary else None,
            () if self.temporary or self.block else self._cycling(),
            self.block,
        )

    def _cycling(self) -> tuple[str, ...]:
        network, leaves = self.query.network, self.query.target.leaves
        if all(leaf.attractor_of is None for leaf in leaves):
            return ()
        states, coding = automaton(self.query.goal.always), network.coding
        return tuple(
            node
            for node in network.shown.free
            if sum(states.value(code) != 0 for code in coding.choices(node)) > 1
        )
