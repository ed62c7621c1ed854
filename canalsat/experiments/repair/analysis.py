"""`repair`: which rule is to blame for the observations that a model gets wrong?"""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from canalsat.dynamics.update import update_for
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.experiments.repair.judge import Judge, Solutions
from canalsat.experiments.repair.result import Exemption, Repairs, RuleChange, Sighting
from canalsat.experiments.repair.search import RuleFindings, RuleSearch
from canalsat.experiments.table import TableLike, read_table
from canalsat.formats.conversion import format_of_name, write_model
from canalsat.formats.loading import ModelLike, as_network
from canalsat.micro.signs import signs
from canalsat.network.chances import StartLike, with_start
from canalsat.network.edits import with_rules
from canalsat.network.errors import InputError, InternalError, Resource
from canalsat.network.expression import Expression
from canalsat.network.model import Network
from canalsat.network.overwriting import check_writable
from canalsat.network.patterns import parse_nodes
from canalsat.network.result import STUDY_UPDATE
from canalsat.network.roles import is_input
from canalsat.tasks.pool import Pool, Staffing, open_pool
from canalsat.tasks.series import Piece, Series
from canalsat.tasks.task import TaskEnd

TASK_SECONDS = 60.0
ALTERNATIVES = 3
_FIRST_ROUND_SECONDS = 3.0
"""Under `timeout`, every rule gets this long before any gets more."""
_TASKS_PER_WORKER = 2
_WRITING_SECONDS_PER_NODE = 5e-4


@analysis(update=STUDY_UPDATE)
def repair(
    model: ModelLike,
    table: TableLike,
    *,
    among: str | Sequence[str] | None = None,
    exclude: str | Sequence[str] | None = None,
    max_rules: int = 1,
    output: str | os.PathLike[str] | None = None,
    from_: StartLike = None,
    workers: int | None = None,
    scheduler: str | None = None,
    task_timeout: float | None = None,
    **options: Unpack[DynamicOptions],
) -> Repairs:
    """For each node, find the change of its rule that makes most observations of `table` agree.

    A change keeps the regulators and their signs, though some may fall idle. Up to `max_rules` best
    changes are applied in turn, and `output` is the file for the model that results.
    """
    if max_rules < 1:
        raise InputError(f"--max-rules: {max_rules} rules repair nothing. Give 1 or more.")
    kind = None if output is None else format_of_name(Path(output))
    if output is not None:
        check_writable(Path(output), "-o")
    model = as_network(model, options.pop("config", None))
    setting = Setting.of(model, options)
    update_for(setting.update, "repair", "showings", setting.network)
    network = setting.network.shown
    network = replace(network, kinetics=with_start(network, network.kinetics, from_))
    read = read_table(network, table)
    sightings = [
        Sighting(row.row, row.condition, node, seen)
        for row in read.experiments
        for node, seen in row.seen
    ]
    judged = [each for each in sightings if not each.seen.is_about_means]
    if not judged:
        raise InputError(
            f"{read.name}: there is nothing to fit. Add what was seen of a node: off, on, a level, "
            "oscillates, mixed or some. Observations about means cannot be judged here."
        )
    named = network.nodes if among is None else parse_nodes(network, among, "--among")
    excluded = () if exclude is None else parse_nodes(network, exclude, "--exclude")
    if among is not None and not set(named) - set(excluded):
        raise InputError(
            "--among: this leaves no rule to change. Name a node that is not excluded."
        )
    exempt = {n: "excluded" if n in excluded else _exemption(network, n, judged) for n in named}
    candidates = [node for node in named if not exempt[node]]
    idle = {node: names for node in named if (names := _idle(network, node))}

    budget = setting.budget
    writing = len(network.nodes) * _WRITING_SECONDS_PER_NODE * bool(kind)
    budget = replace(budget, deadline=budget.deadline - min(writing, budget.seconds_left * 0.75))
    staffing = Staffing.of(budget, task_timeout, options.get("max_memory"), workers, scheduler)
    with open_pool(staffing) as pool:
        work = _Workshop(pool, network, setting.update, staffing.task_timeout or TASK_SECONDS)
        undecided = work.judge(judged)
        agree, first = work.agreeing.bit_count(), work.search(candidates)
        changes = work.with_alternatives(_ranked(first.values()))
        applied = work.in_turn(changes, candidates, max_rules)

    written = None
    if output is not None and kind:
        edited = with_rules(model.shown, options.get("rule"))
        rules = {**edited.rules, **{change.node: change.expression for change in applied}}
        written = write_model(replace(edited, rules=rules), Path(output), kind, keep_names=True)
    return Repairs(
        network=network,
        update=setting.update,
        table=read.name,
        observations=tuple(work.sightings),
        about_means=tuple(each for each in sightings if each.seen.is_about_means),
        undecided=undecided,
        agree=agree,
        changes=tuple(changes),
        applied=tuple(applied),
        max_rules=max_rules,
        coverage={node: first[node].coverage for node in candidates},
        exempt={node: why for node, why in exempt.items() if why},
        idle=idle,
        written=written,
        unfinished=pool.unfinished,
        stopped=work.stopped,
    )


def _exemption(network: Network, node: str, sightings: Sequence[Sighting]) -> Exemption | None:
    """Why a node's rule has no change to try, if that is so."""
    if is_input(network, node):
        return "input"
    if node in network.holds and not any(node in each.condition.lifted for each in sightings):
        return "held"
    if node in network.levels:
        return "levels"
    signed = {name: sign for name, sign in signs(network.rule(node)).items() if sign != "none"}
    if "dual" in signed.values():
        return "both signs"
    if len(network.coding.nodes_of(signed)) < len(signed):
        return "levels"
    return None if len(signed) > 1 else "one regulator" if signed else "constant"


def _idle(network: Network, node: str) -> tuple[str, ...]:
    rule = network.rules.get(node)
    return tuple(name for name, sign in signs(rule).items() if sign == "none") if rule else ()


def _ranked(findings: Iterable[RuleFindings]) -> list[RuleChange]:
    best = (each.changes[0] for each in findings if each.changes)
    return sorted(best, key=lambda change: (-change.agree, change.distance, change.node))


class _Workshop:
    """The network as repaired so far, and rounds of tasks about it that share what they solve."""

    def __init__(self, pool: Pool, network: Network, update: str, seconds: float) -> None:
        self._pool, self._network, self._update = pool, network, update
        hurried = pool.budget.deadline < math.inf and seconds > _FIRST_ROUND_SECONDS
        self._allowances = [_FIRST_ROUND_SECONDS] * hurried + [seconds]
        self._solved: Solutions = {}
        self._first_rules: dict[str, Expression] = {}
        self.sightings: Sequence[Sighting] = ()
        self.agreeing = 0
        self.stopped: Resource | None = None

    @property
    def _judge(self) -> Judge:
        return Judge(self._network, self._update, self.sightings, dict(self._solved))

    def _run(self, series: Series, pieces: Sequence[Piece]) -> list[TaskEnd]:
        ends = series.run(self._pool, pieces)
        if fault := next((end.fault for end in ends if end.fault), None):
            raise InternalError(fault)
        return ends

    def judge(self, sightings: Sequence[Sighting]) -> tuple[Sighting, ...]:
        """Take on the observations that can be decided as things are, and give back the others."""
        self.sightings, verdicts, stopped = sightings, dict[int, bool](), None
        for seconds in self._allowances:
            places = [place for place in range(len(sightings)) if place not in verdicts]
            pieces = [Piece(str(n), f"row {sightings[n].row}", n) for n in places]
            size = len(pieces) // self._pool.width + 1
            ends = self._run(Series(self._judge.unchanged, seconds, size, "observations"), pieces)
            for place, end in zip(places, ends, strict=True):
                stopped = end.stopped or stopped
                if end.value:
                    verdicts[place], solved = end.value
                    self._solved |= solved
        self.sightings = [sightings[place] for place in sorted(verdicts)]
        self.agreeing = sum(verdicts[place] << bit for bit, place in enumerate(sorted(verdicts)))
        undecided = tuple(each for place, each in enumerate(sightings) if place not in verdicts)
        self.stopped = (stopped or "time") if undecided else None
        return undecided

    def search(
        self, nodes: Sequence[str], least_gain: int = 1, wanted: int = 1, only_leaders: bool = False
    ) -> dict[str, RuleFindings]:
        """Each task takes every so-manieth node, so that all begin with the first ones."""
        found, stopped = dict.fromkeys(nodes, RuleFindings()), None
        for seconds in self._allowances if self.sightings else ():
            rest = [node for node in nodes if not found[node].coverage]
            tasks = self._pool.width * _TASKS_PER_WORKER
            rest = [node for first in range(tasks) for node in rest[first::tasks]]
            search = RuleSearch(
                self._judge, self.agreeing, self._first_rules, least_gain, wanted, only_leaders
            )
            series = Series(search, seconds, max(1, math.ceil(len(rest) / tasks)), "rules")
            ends = self._run(series, [Piece(node, node, node) for node in rest])
            for node, end in zip(rest, ends, strict=True):
                stopped = end.stopped or stopped
                if new := end.value:
                    self._solved |= new.solved
                    if new.coverage or _ranked([found[node], new])[:1] == [*new.changes[:1]]:
                        found[node] = new
        if not all(each.coverage for each in found.values()):
            self.stopped = self.stopped or stopped or "time"
        return found

    def with_alternatives(self, changes: Sequence[RuleChange]) -> list[RuleChange]:
        """Those that gain most get the nearest other rules for their nodes that gain as much."""
        if not changes or self.stopped:
            return list(changes)
        leaders = [change.node for change in changes if change.gain == changes[0].gain]
        found = self.search(leaders, changes[0].gain, 1 + ALTERNATIVES)
        others = {node: each.changes for node, each in found.items()}
        return [
            replace(c, alternatives=tuple(x for x in others.get(c.node, ()) if x.rule != c.rule))
            for c in changes
        ]

    def in_turn(
        self, changes: Sequence[RuleChange], candidates: Sequence[str], most: int
    ) -> list[RuleChange]:
        """Apply the best change, seek the best of the model that results, and so on.

        Of later changes that gain as much, the one that breaks least goes first.
        """
        applied: list[RuleChange] = []
        gains: dict[str, int] = {}
        while changes:
            applied.append(best := changes[0])
            self.agreeing ^= sum(1 << place for place in (*best.fixed, *best.broken))
            if len(applied) == most or best.agree == len(self.sightings):
                break
            rules = {**self._network.rules, best.node: best.expression}
            self._network = replace(self._network, rules=rules)
            self._first_rules.setdefault(best.node, best.old)
            gains |= {change.node: change.gain for change in changes} | {best.node: 0}
            nodes = sorted(candidates, key=lambda node: -gains.get(node, 0))
            leaders = _ranked(self.search(nodes, only_leaders=True).values())
            gains |= {change.node: change.gain for change in leaders}
            leaders.sort(key=lambda change: (-change.agree, len(change.broken)))
            changes = leaders and _ranked(self.search([leaders[0].node], leaders[0].gain).values())
        return applied
