"""What the report contains: each section's question, its command, and its share of the time."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import canalsat
from canalsat.control.mcs import MinimalConfigurations
from canalsat.control.power import Power
from canalsat.dynamics.attractors import Landscape
from canalsat.engines.budget import Budget
from canalsat.micro.automaton import numbered
from canalsat.micro.canalization import Canalization, Schemata
from canalsat.micro.schema import Schema
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.model import Network
from canalsat.network.patterns import format_pattern, parse_pattern
from canalsat.network.result import Result
from canalsat.threshold.modules import Modules
from canalsat.views.canalization.schemata import condition
from canalsat.views.page import Page, Table, Verbatim, view_of
from canalsat.views.words import listing, plural

_ENUMERABLE_NODES = 24
_LISTED_MCS = 200
_SEARCHED_MCS = 20
_LISTED_MODULES = 500
_LISTED_SCHEMATA = 20
_GRIDS = 12
_NOISE = (0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 0.75, 0.9, 0.98)


class Answer(NamedTuple):
    """A result, the words after MODEL that repeat it, and what the report says of it."""

    result: Result
    options: Sequence[str]
    page: Page


class UnansweredError(Exception):
    """A command ran out of budget before it had any result."""

    def __init__(self, command: str, resource: Resource) -> None:
        self.command, self.resource = command, resource


@dataclass
class Study:
    """One report's questions. Later ones build on what earlier ones found.

    `model` is the words that give a command this network, holds included.
    """

    network: Network
    model: Sequence[str]
    to: list[str] | None
    from_: list[str]
    seed: int
    _rules: Sequence[Canalization] = field(default=(), init=False)
    _mcs: MinimalConfigurations | None = field(default=None, init=False)
    _power: Power | None = field(default=None, init=False)

    def command(self, name: str, options: Iterable[str]) -> str:
        return shlex.join(["canalsat", name, *self.model, *options])

    def _answer(self, command: str, budget: Budget, **options: Any) -> Answer:
        """Ask through the API, whose options have the same names as the command's."""
        limits = {
            "timeout": max(budget.seconds_left, 1e-6),
            "max_memory": f"{budget.memory / 2**20:f}",
        }
        words = list(_words(options))
        try:
            result = getattr(canalsat, command)(self.network, **options, **limits)
        except OutOfBudgetError as error:
            raise UnansweredError(self.command(command, words), error.resource) from None
        return Answer(result, words, view_of(result).describe(result))

    def schemata(self, budget: Budget) -> Answer:
        result, options, page = self._answer("schemata", budget, limit=0)
        assert isinstance(result, Schemata)
        self._rules = result.nodes
        return Answer(result, options, page[:2])

    def grids(self, budget: Budget) -> Answer | None:
        """The most complex rules, but only one of those that differ just in their names."""
        shapes: dict[object, Canalization] = {}
        for rule in self._rules:
            if rule.schema_counts and rule.k > 1:
                shapes.setdefault(numbered(self.network.rule(rule.name))[0], rule)
        largest = sorted(shapes.values(), key=lambda rule: -rule.k)[:_GRIDS]
        if not (names := [rule.name for rule in largest]):
            return None
        result, options, _ = self._answer("schemata", budget, limit=_LISTED_SCHEMATA, nodes=names)
        assert isinstance(result, Schemata)
        rows = [
            (rule.name, ("off", "on")[state], condition(schema))
            for rule in result.nodes
            for state, side in enumerate(rule.schemata)
            for schema in side
        ]
        total = sum(sum(rule.schema_counts or ()) for rule in largest)
        finding = (
            f"The {plural(len(names), 'distinct rule')} with the most inputs come to "
            f"{plural(total, 'two-symbol schema', 'two-symbol schemata')}."
        )
        title = f"{len(rows):,} of {total:,} schemata" * (len(rows) < total)
        return Answer(result, options, [finding, Table(("node", "to", "when"), rows, title)])

    def dcm(self, budget: Budget) -> Answer:
        result, _, page = self._answer("dcm", budget)
        return Answer(result, ["-o", "dcm.svg"], page[:1])

    def effective_graph(self, budget: Budget) -> Answer:
        result, options, page = self._answer("dcm", budget, effective=True)
        return Answer(result, options, [page[0], *(b for b in page if isinstance(b, Table))])

    def modules(self, budget: Budget) -> Answer:
        result, options, page = self._answer("modules", budget)
        assert isinstance(result, Modules)
        rest = [block for block in page[1:] if not isinstance(block, Table)]
        return Answer(result, options, [page[0], *_module_table(result), *rest])

    def attractors(self, budget: Budget) -> Answer:
        """With basins only where they say something: of all attractors, or of the largest."""
        if len(self.network.free) <= _ENUMERABLE_NODES:
            return self._answer("attractors", budget, basins=True, seed=self.seed)
        plain = self._answer("attractors", budget.part(0.7), seed=self.seed)
        if not _lists_all(plain.result):
            return plain
        counted = self._answer("attractors", budget, basins=True, seed=self.seed)
        return counted if _lists_all(counted.result) else plain

    def basin(self, budget: Budget) -> Answer:
        """Bounds, and any estimate, all go into the finding."""
        answer = self._answer("basin", budget, to=self.to, seed=self.seed)
        first, *rest = answer.page
        if rest and isinstance(bounds := rest[0], Table):
            words = " and ".join(
                f"{word} {states} ({share})" for word, states, share in bounds.rows
            )
            sentences = f"{str(first).rstrip(':')} {words}.", *map(str, rest[1:])
            return answer._replace(page=[" ".join(sentences)])
        return answer

    def mcs(self, budget: Budget) -> Answer:
        """All of them, or where that is out of reach, those that a search finds."""
        answer = self._answer("mcs", budget.part(0.6), to=self.to, limit=_LISTED_MCS)
        assert isinstance(answer.result, MinimalConfigurations)
        if not answer.result.complete:
            search = {"search": True, "limit": _SEARCHED_MCS, "seed": self.seed}
            answer = self._answer("mcs", budget, to=self.to, **search)
        assert isinstance(answer.result, MinimalConfigurations)
        self._mcs = answer.result
        table = _mc_table(self._mcs.configurations)
        return answer._replace(page=[table if isinstance(b, Verbatim) else b for b in answer.page])

    def power(self, budget: Budget) -> Answer:
        """Power needs all the MCs, so it gets next to no time where they were out of reach."""
        if self._mcs and not self._mcs.complete:
            budget = budget.part(0)
        answer = self._answer("power", budget, to=self.to)
        assert isinstance(answer.result, Power)
        self._power = answer.result
        return answer

    def verify(self, budget: Budget) -> Answer:
        return self._answer("verify", budget, to=self.to, from_=self.from_, seed=self.seed)

    def unfold(self, budget: Budget) -> Answer | None:
        if self.from_:
            return self._answer("unfold", budget, from_=self.from_)
        if not (self._mcs and self._mcs.configurations):
            return None
        start = format_pattern(self._mcs.configurations[0].literals)
        result, options, page = self._answer("unfold", budget, from_=start)
        return Answer(
            result, options, [f"{page[0]} It starts from the first MC listed.", *page[1:]]
        )

    def disrupt(self, budget: Budget) -> Answer | None:
        """Noise on the most powerful enput of the initial pattern."""
        start = parse_pattern(self.network, self.from_)
        power = self._power.power if self._power else {}
        if not (enputs := [enput for enput in start.items() if power.get(enput)]):
            return None
        node, _ = max(enputs, key=power.__getitem__)
        options = {"from_": self.from_, "node": node, "noise": _NOISE, "seed": self.seed}
        return self._answer("disrupt", budget, **options)


def _words(options: dict[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if name == "nodes":
            yield from ["--"] * any(node.startswith("-") for node in value) + value
        elif isinstance(value, list):
            yield from (word for text in value for word in (f"--{name.rstrip('_')}", text))
        elif value:
            yield "--" + name.rstrip("_").replace("_", "-")
            if value is not True:
                yield ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _lists_all(result: Result) -> bool:
    assert isinstance(result, Landscape)
    return result.complete and result.count == len(result.attractors)


def _mc_table(configurations: Sequence[Schema]) -> Table:
    rows = [(str(schema.enputs), condition(schema)) for schema in configurations]
    return Table(("enputs", "minimal configuration"), rows)


def _module_table(result: Modules) -> Page:
    rows = [
        (
            str(len(module.seeds[0])),
            " or ".join(map(format_pattern, module.seeds[:3]))
            + f" or {len(module.seeds) - 3:,} more" * (len(module.seeds) > 3),
            str(len(module.states)),
            *(listing(n for n, s in module.states.items() if s == state) for state in (1, 0)),
        )
        for module in result.modules[:_LISTED_MODULES]
    ]
    title = f"The first {len(rows):,} (--json lists all)" * (len(rows) < len(result.modules))
    return [Table(("seeds", "hold", "settles", "on", "off"), rows, title)] if rows else []


class Topic(NamedTuple):
    """`weight` is its claim on the time, and `place` its position in the report."""

    key: str
    title: str
    weight: int
    place: int
    ask: Callable[[Budget], Answer | None]
    meaning: str


_MEANINGS = {
    "verify": "A pattern converges if every state that fits it ends in the target and stays there.",
    "basin": "The basin is the set of states that end in the target and stay there.",
    "mcs": "A minimal configuration (MC) sets just enough nodes, its enputs, to be sure of ending "
    "in the target, whatever the other nodes start as.",
    "power": "An enput's power is the share of the basin covered by MCs that contain it. Full "
    "power means that no state converges without it.",
    "unfolding": "Unfolding follows the known states of a pattern, step by step.",
    "disruption": "The most powerful enput of the initial pattern is flipped at random for a "
    "while, and then the network is left to settle.",
    "attractors": "Every state ends in an attractor: a fixed point or a cycle.",
    "canalization": "Of a rule's k inputs, on average k_e decide its next state, k_r are redundant "
    "and k_s can switch places; * divides by k. Class A is high in redundancy and symmetry, B in "
    "redundancy alone, C in symmetry alone, D in neither. Counts are to off / to on.",
    "schemata": "A schema is a least set of input states that settles a node's next state.",
    "modules": "A pathway module is what a few held states, its seeds, settle by themselves.",
    "effective-graph": "An edge's effectiveness is how often that input helps to decide its "
    "target's next state.",
    "dcm": "The map joins all schemata into one threshold network, with a unit for each state of "
    "each node.",
}


def topics(study: Study) -> list[Topic]:
    """In the order of work: quick ones first, so that slow ones inherit the time left over."""
    targeted, started = study.to is not None, bool(study.from_)
    plan = [
        (True, "canalization", "Canalization", 2, study.schemata),
        (True, "schemata", "Schemata", 1, study.grids),
        (True, "effective-graph", "Effective graph", 1, study.effective_graph),
        (True, "dcm", "Canalization map", 1, study.dcm),
        (True, "modules", "Pathway modules", 2, study.modules),
        (targeted and started, "verify", "Convergence", 1, study.verify),
        (targeted, "basin", "Basin", 2, study.basin),
        (targeted, "mcs", "Minimal configurations", 4, study.mcs),
        (targeted, "power", "Enput power", 3, study.power),
        (targeted or started, "unfolding", "Unfolding", 1, study.unfold),
        (targeted and started, "disruption", "Disruption", 2, study.disrupt),
        (True, "attractors", "Attractors", 4, study.attractors),
    ]
    places = list(_MEANINGS)
    return [
        Topic(key, title, weight, places.index(key), ask, _MEANINGS[key])
        for wanted, key, title, weight, ask in plan
        if wanted
    ]
