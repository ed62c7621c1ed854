"""The questions of a report. Each is put to an analysis, and later ones build on earlier ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from canalsat.control.disrupt import disrupt
from canalsat.control.mcs import MinimalConfigurations, mcs
from canalsat.control.power import Power, power
from canalsat.dynamics.attractors import Landscape, attractors
from canalsat.dynamics.basin import basin
from canalsat.dynamics.verify import verify
from canalsat.engines.budget import Budget
from canalsat.engines.options import Setting, limits
from canalsat.micro.automaton import numbered
from canalsat.micro.canalization import Canalization, Schemata, schemata
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.patterns import format_pattern, parse_pattern
from canalsat.network.result import Result
from canalsat.threshold.graphs import dcm
from canalsat.threshold.modules import modules
from canalsat.threshold.unfolding import unfold

R = TypeVar("R", bound=Result)
_ENUMERABLE_NODES = 24
_LISTED_MCS = 200
_SEARCHED_MCS = 20
_LISTED_SCHEMATA = 20
_GRIDS = 12
_NOISE = (0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 0.75, 0.9, 0.98)


@dataclass(frozen=True)
class Answer:
    """What `command` gave with these `options`. Out of budget, there may be no `result`."""

    command: str
    options: Mapping[str, Any]
    result: Result | None
    stopped: Resource | None


@dataclass
class Questions:
    """Each method asks one, and gives None if there is nothing to ask."""

    setting: Setting
    to: list[str] | None
    from_: list[str]
    answers: dict[str, Answer] = field(default_factory=dict)

    def _found(self, key: str, kind: type[R]) -> R | None:
        result = self.answers[key].result if key in self.answers else None
        return result if isinstance(result, kind) else None

    def _ask(self, analysis: Callable[..., Result], budget: Budget, **options: Any) -> Answer:
        """An analysis and its options have the same names as a command and its flags."""
        try:
            result = analysis(self.setting.network, **options, **limits(budget))
        except OutOfBudgetError as error:
            return Answer(analysis.__name__, options, None, error.resource)
        return Answer(result.command, options, result, result.stopped)

    def canalization(self, budget: Budget) -> Answer:
        return self._ask(schemata, budget, limit=0)

    def schemata(self, budget: Budget) -> Answer | None:
        """The most complex rules, but only one of those that differ just in their names."""
        measured = self._found("canalization", Schemata)
        shapes: dict[object, Canalization] = {}
        for rule in measured.nodes if measured else ():
            if rule.schema_counts and rule.k > 1:
                shapes.setdefault(numbered(self.setting.network.rule(rule.name))[0], rule)
        largest = sorted(shapes.values(), key=lambda rule: -rule.k)[:_GRIDS]
        if not (names := [rule.name for rule in largest]):
            return None
        return self._ask(schemata, budget, limit=_LISTED_SCHEMATA, nodes=names)

    def dcm(self, budget: Budget) -> Answer:
        return self._ask(dcm, budget)

    def effective_graph(self, budget: Budget) -> Answer:
        return self._ask(dcm, budget, effective=True)

    def modules(self, budget: Budget) -> Answer:
        return self._ask(modules, budget)

    def attractors(self, budget: Budget) -> Answer:
        """With basins only where they say something: of all attractors, or of the largest."""
        seed = self.setting.seed
        if len(self.setting.network.free) <= _ENUMERABLE_NODES:
            return self._ask(attractors, budget, basins=True, seed=seed)
        plain = self._ask(attractors, budget.part(0.7), seed=seed)
        if not _lists_all(plain.result):
            return plain
        counted = self._ask(attractors, budget, basins=True, seed=seed)
        return counted if _lists_all(counted.result) else plain

    def basin(self, budget: Budget) -> Answer:
        return self._ask(basin, budget, to=self.to, seed=self.setting.seed)

    def mcs(self, budget: Budget) -> Answer:
        """All of them, or where that is out of reach, those that a search finds."""
        answer = self._ask(mcs, budget.part(0.6), to=self.to, limit=_LISTED_MCS)
        if isinstance(answer.result, MinimalConfigurations) and answer.result.complete:
            return answer
        search = {"search": True, "limit": _SEARCHED_MCS, "seed": self.setting.seed}
        return self._ask(mcs, budget, to=self.to, **search)

    def power(self, budget: Budget) -> Answer:
        """Power needs all the MCs, so it gets next to no time where they were out of reach."""
        found = self._found("mcs", MinimalConfigurations)
        return self._ask(power, budget.part(1 if found and found.complete else 0), to=self.to)

    def verify(self, budget: Budget) -> Answer:
        return self._ask(verify, budget, to=self.to, from_=self.from_, seed=self.setting.seed)

    def unfolding(self, budget: Budget) -> Answer | None:
        """Of the initial pattern, or else of the first MC."""
        if self.from_:
            return self._ask(unfold, budget, from_=self.from_)
        found = self._found("mcs", MinimalConfigurations)
        if not (found and found.configurations):
            return None
        return self._ask(unfold, budget, from_=format_pattern(found.configurations[0].literals))

    def disruption(self, budget: Budget) -> Answer | None:
        """Noise on the most powerful enput of the initial pattern."""
        start = parse_pattern(self.setting.network, self.from_)
        found = self._found("power", Power)
        shares = found.power if found else {}
        if not (enputs := [enput for enput in start.items() if shares.get(enput)]):
            return None
        node, _ = max(enputs, key=shares.__getitem__)
        options = {"from_": self.from_, "node": node, "noise": _NOISE, "seed": self.setting.seed}
        return self._ask(disrupt, budget, **options)


def _lists_all(result: Result | None) -> bool:
    return (
        isinstance(result, Landscape) and result.complete and result.count == len(result.attractors)
    )
