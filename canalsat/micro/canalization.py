"""`schemata`: the canalization of each rule of a network, within one budget for them all."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from math import fsum
from typing import Any, ClassVar, Literal, TypeAlias, Unpack, get_args

from canalsat.engines import progress
from canalsat.engines.bdd import automaton
from canalsat.engines.budget import Budget, stream
from canalsat.engines.diagram import Diagram
from canalsat.engines.options import Options, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.micro.automaton import TABLE_INPUTS, Automaton, DiagramAutomaton, analyse, numbered
from canalsat.micro.measures import Bounds
from canalsat.micro.schema import Group, Schema
from canalsat.network.errors import InputError, OutOfBudgetError, Resource
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.result import Analysis, Brief

Stage: TypeAlias = Literal["primes", "wildcards", "symmetry", "effectiveness"]
"""Counting primes with k_r; listing them; two-symbol schemata with k_s; edges with the means."""
STAGES: tuple[Stage, ...] = get_args(Stage)
LISTED = 1000
_SHORTEST_TURN_SECONDS = 0.2


@dataclass(frozen=True)
class Canalization(Brief):
    """What is known of one node's rule. Pairs are indexed by the state that it goes to.

    `wildcard_schemata` and `schemata` list the first few of `primes` and `schema_counts`. What is
    None was not finished, and `stopped` says what ran out.
    """

    _headline = ("name", "k", "primes", "canalization_class")
    name: str
    inputs: tuple[str, ...]
    primes: tuple[int, int] | None = None
    k_r: Bounds | None = None
    k_s: Bounds | None = None
    schema_counts: tuple[int, int] | None = None
    edge_effectiveness: Mapping[str, float] | None = None
    wildcard_schemata: Sequence[Sequence[Pattern]] = field(default=((), ()), repr=False)
    schemata: Sequence[Sequence[Schema]] = field(default=((), ()), repr=False)
    stopped: Resource | None = None

    @property
    def k(self) -> int:
        return len(self.inputs)

    @property
    def k_e(self) -> Bounds | None:
        return self.k_r and self.k_r.taken_from(self.k)

    @property
    def k_e_mean(self) -> float | None:
        """The mean number of enputs in a row's primes: the sum of the edges' effectiveness."""
        shares = self.edge_effectiveness
        return None if shares is None else fsum(shares.values())

    @property
    def k_r_mean(self) -> float | None:
        enputs = self.k_e_mean
        return None if enputs is None else self.k - enputs

    def relative(self, measure: Bounds | None) -> Bounds | None:
        """A measure divided by k; None for a rule without inputs."""
        if measure is None or not self.k:
            return None
        return Bounds(measure.lower / self.k, measure.upper / self.k)

    @property
    def canalization_class(self) -> str | None:
        """A if relative k_r and k_s are both at least 1/2, B if k_r is, C if k_s is, else D."""
        k_r, k_s = self.relative(self.k_r), self.relative(self.k_s)
        if k_r is None or k_s is None:
            return None
        return "DCBA"[2 * (2 * k_r.upper >= 1) + (2 * k_s.upper >= 1)]


@dataclass(frozen=True, kw_only=True)
class Schemata(Analysis):
    """The canalization of some rules. `named` is whether they were asked for one by one."""

    command: ClassVar[str] = "schemata"
    nodes: tuple[Canalization, ...]
    named: bool = False

    def __getitem__(self, name: str) -> Canalization:
        return {node.name: node for node in self.nodes}[name]


@analysis(timeout=60)
def schemata(
    model: ModelLike,
    nodes: str | Iterable[str] = (),
    *,
    limit: int = LISTED,
    **options: Unpack[Options],
) -> Schemata:
    """The wildcard and two-symbol schemata of `nodes`, or of every rule, and their measures.

    All schemata are counted, and at most `limit` of each kind and transition are listed. Rules
    are taken as the model declares them, whatever is held. A multi-valued node has a rule for
    each threshold, and each threshold that a rule reads is one input.

    >>> float(schemata("spn-cell", "wg")["wg"].k_s.upper)
    2.25
    """
    setting = Setting.of(model, options)
    if limit < 0:
        raise InputError(f"--limit: cannot list {limit} schemata. Give 0 or more.")
    network = setting.network.shown
    rules = network.by_threshold
    named = [
        bit if bit in rules else network.require(bit, "NODE")
        for bit in network.coding.all_bits([nodes] if isinstance(nodes, str) else nodes)
    ]
    chosen = named or [node for node in rules.nodes if node in rules.rules]
    found = survey({node: rules.rule(node) for node in chosen}, STAGES, limit, setting.budget)
    return Schemata(network=network, nodes=found, named=bool(named), stopped=first_stop(found))


def first_stop(found: Iterable[Canalization]) -> Resource | None:
    return next((node.stopped for node in found if node.stopped), None)


@dataclass(frozen=True)
class _Task:
    index: int
    shape: Expression
    stages: tuple[Stage, ...]
    diagram: Diagram | None = None


_Fields: TypeAlias = dict[str, Any]
"""Some fields of a `Canalization`, in the numbered inputs of a shape."""


def survey(
    rules: Mapping[str, Expression], stages: Sequence[Stage], limit: int, budget: Budget
) -> tuple[Canalization, ...]:
    """The primes of each rule, and its other `stages`. Easy work is done first.

    Rules that differ only in their inputs' names are worked out once.
    """
    indices: dict[Expression, int] = {}
    places = {}
    for node, rule in rules.items():
        shape, names = numbered(rule)
        places[node] = indices.setdefault(shape, len(indices)), names
    found: list[_Fields] = [{} for _ in indices]
    early: tuple[Stage, ...] = ("primes", "wildcards") if "wildcards" in stages else ("primes",)
    later = tuple(stage for stage in stages if stage not in early)
    first = [
        _Task(index, shape, early + later if len(shape.inputs) <= TABLE_INPUTS else early)
        for shape, index in indices.items()
    ]
    first.sort(key=lambda task: (len(task.shape.inputs) > TABLE_INPUTS, len(task.shape.gates)))
    diagrams = _complete(first, limit, budget.part(0.9), found)
    large = sorted(
        (task for task in first if task.index in diagrams),
        key=lambda task: sum(found[task.index]["primes"]),
    )
    rest = [replace(t, stages=(s,), diagram=diagrams[t.index]) for t in large for s in later]
    _complete(rest, limit, budget, found)
    return tuple(_named(node, names, found[index]) for node, (index, names) in places.items())


def _complete(
    tasks: list[_Task], limit: int, budget: Budget, found: list[_Fields]
) -> dict[int, Diagram]:
    """Add the tasks' results to `found`, and return the BDDs that were built on the way.

    A task that is still running after half of the time left goes to the back of the queue.
    """
    diagrams = {}
    while tasks and budget.seconds_left:
        shared = len(tasks) > 1 and budget.seconds_left > _SHORTEST_TURN_SECONDS
        turn = budget.part(0.5) if shared else budget
        done = 0
        try:
            with closing(stream([partial(_work, tasks, limit)], turn)) as results:
                for fields, diagram in results:
                    found[tasks[done].index] |= fields
                    if diagram:
                        diagrams[tasks[done].index] = diagram
                    done += 1
        except OutOfBudgetError as error:
            if done < len(tasks):
                if error.resource == "time":
                    tasks = [*tasks, tasks[done]]
                else:
                    found[tasks[done].index]["stopped"] = error.resource
                done += 1
        tasks = tasks[done:]
    for task in tasks:
        found[task.index].setdefault("stopped", "time")
    return diagrams


def _work(tasks: Sequence[_Task], limit: int) -> Iterator[tuple[_Fields, Diagram | None]]:
    for done, task in enumerate(tasks):
        inputs, diagram = task.shape.inputs, task.diagram
        if len(inputs) > TABLE_INPUTS:
            progress.report(f"{task.stages[0]} of {len(inputs)} inputs, {len(tasks) - done} to go")
            diagram = diagram or automaton(task.shape)
        rule = DiagramAutomaton(inputs, diagram) if diagram else analyse(task.shape)
        yield _measure(rule, task.stages, limit), diagram


def _measure(rule: Automaton, stages: Sequence[Stage], limit: int) -> _Fields:
    fields: _Fields = {}
    if "primes" in stages:
        fields["primes"] = rule.prime_counts
        fields["k_r"] = rule.k_r()
    if "wildcards" in stages:
        fields["wildcard_schemata"] = [[*islice(rule.primes(state), limit)] for state in (0, 1)]
    if "symmetry" in stages:
        fields["k_s"] = rule.k_s()
        fields["schema_counts"] = tuple(symmetry.count() for symmetry in rule.symmetries)
        fields["schemata"] = [[*islice(s.schemata(), limit)] for s in rule.symmetries]
    if "effectiveness" in stages:
        fields["edge_effectiveness"] = rule.edge_effectiveness()
    return fields


def _named(node: str, names: Mapping[str, str], fields: _Fields) -> Canalization:
    """Put the names back, in the order in which the rule declares them."""

    def pattern(states: Pattern) -> Pattern:
        return {names[number]: states[number] for number in sorted(states, key=int)}

    def schema(found: Schema) -> Schema:
        groups = sorted((sorted(map(int, g.nodes)), g.off, g.on) for g in found.groups)
        return Schema(
            pattern(found.literals),
            tuple(Group(tuple(inputs[i] for i in places), off, on) for places, off, on in groups),
        )

    inputs = tuple(names.values())
    fields = dict(fields)
    if "wildcard_schemata" in fields:
        listed = fields["wildcard_schemata"]
        fields["wildcard_schemata"] = tuple(tuple(map(pattern, side)) for side in listed)
    if "schemata" in fields:
        fields["schemata"] = tuple(tuple(map(schema, side)) for side in fields["schemata"])
    if "edge_effectiveness" in fields:
        fields["edge_effectiveness"] = {names[i]: fields["edge_effectiveness"][i] for i in names}
    return Canalization(node, inputs, **fields)
