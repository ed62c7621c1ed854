"""The questions of a report. Each is put to an analysis, and later ones build on earlier ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from canalsat.control.disrupt import disrupt
from canalsat.control.interventions.analysis import interventions
from canalsat.control.interventions.result import Interventions
from canalsat.control.mcs import MinimalConfigurations, mcs
from canalsat.control.power import Power, power
from canalsat.control.scan import scan
from canalsat.dynamics.artefacts import Artefacts
from canalsat.dynamics.attractors import Landscape, attractors
from canalsat.dynamics.basin import basin
from canalsat.dynamics.phenotypes.analysis import phenotypes
from canalsat.dynamics.probabilities.analysis import probabilities
from canalsat.dynamics.verify import Verdict, verify
from canalsat.engines.budget import Budget
from canalsat.engines.options import Setting, limits
from canalsat.micro.automaton import numbered
from canalsat.micro.canalization import Canalization, Schemata, schemata
from canalsat.network.errors import OutOfBudgetError, Resource
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import format_pattern, parse_pattern
from canalsat.network.result import ASYNCHRONOUS, Result
from canalsat.network.targets import parse_target
from canalsat.report import focus
from canalsat.threshold.graphs import dcm
from canalsat.threshold.modules import modules
from canalsat.threshold.unfolding import unfold

R = TypeVar("R", bound=Result)
_ENUMERABLE_NODES = 24
_LISTED_MCS = 200
_SEARCHED_MCS = 20
_LISTED_SCHEMATA = 20
_GRIDS = 12
_MOST_STIMULI = 24
_TIMED_PATTERNS = 4
_START, _PROBABILITY_SECONDS = "initial", 2.0
_NOISE = (0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 0.75, 0.9, 0.98)


@dataclass(frozen=True)
class Answer:
    """What `command` gave with these `options`. Out of budget, there may be no `result`.

    `others` are the answers to more questions of the same kind.
    """

    command: str
    options: Mapping[str, Any]
    result: Result | None
    stopped: Resource | None
    others: tuple["Answer", ...] = ()


@dataclass
class Questions:
    """Each method asks one, and gives None if there is nothing to ask."""

    setting: Setting
    to: list[str]
    from_: list[str]
    markers: list[str]
    answers: dict[str, Answer] = field(default_factory=dict, init=False)

    @property
    def network(self) -> Network:
        return self.setting.network.shown

    def found(self, key: str, kind: type[R]) -> R | None:
        result = self.answers[key].result if key in self.answers else None
        return result if isinstance(result, kind) else None

    def _ask(self, analysis: Callable[..., Result], budget: Budget, **options: Any) -> Answer:
        """An analysis and its options have the same names as a command and its flags."""
        holds = self.network.holds
        given = {node: state for node, state in holds.items() if node in self.setting.given}
        model = self.network.holding({node: holds[node] for node in holds if node not in given})
        try:
            hold = [given, *options["hold"]] if "hold" in options else given
            result = analysis(model, **options | {"hold": hold}, **limits(budget))
        except OutOfBudgetError as error:
            return Answer(analysis.__name__, options, None, error.resource)
        if isinstance(artefacts := getattr(result, "artefacts", None), Artefacts):
            _ = artefacts.places  # Sought now, while this question's time is still its own.
        return Answer(result.command, options, result, result.stopped)

    def _follow(self, analysis: Callable[..., Result], budget: Budget, **options: Any) -> Answer:
        """Ask where states go."""
        shared = {"seed": self.setting.seed, "update": self.setting.update}
        return self._ask(
            analysis, budget, **options | {n: shared[n] for n in shared if n not in options}
        )

    def canalization(self, budget: Budget) -> Answer:
        return self._ask(schemata, budget, limit=0)

    def schemata(self, budget: Budget) -> Answer | None:
        """The most complex rules, but only one of those that differ just in their names."""
        measured = self.found("canalization", Schemata)
        shapes: dict[object, Canalization] = {}
        for rule in measured.nodes if measured else ():
            if rule.schema_counts and rule.k > 1:
                shapes.setdefault(numbered(self.network.rule(rule.name))[0], rule)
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

    def phenotypes(self, budget: Budget) -> Answer | None:
        """By environment, unless that is out of reach."""
        if not self.markers:
            return None
        markers, by = tuple(self.markers), tuple(focus.stimuli(self.network))
        if not 0 < len(by) <= _MOST_STIMULI:
            return self._follow(phenotypes, budget, markers=markers)
        split = self._follow(phenotypes, budget.part(0.75), markers=markers, by=by)
        whole = self._follow(phenotypes, budget, markers=markers) if split.stopped else split
        return split if whole.stopped else whole

    def probabilities(self, budget: Budget) -> Answer | None:
        """From the model's own start, if it has one. Only one update has rates, so that is used."""
        kinetics = self.network.kinetics
        if not kinetics.start and _START not in self.network.patterns:
            return None
        options = {"from_": [_START] * (not kinetics.start), "seed": self.setting.seed}
        if self.markers and not kinetics.markers:
            options["markers"] = tuple(self.markers)
        return self._ask(probabilities, budget.part(at_most=_PROBABILITY_SECONDS), **options)

    def attractors(self, budget: Budget) -> Answer:
        """With basins only where they say something: of all attractors, or of the largest."""
        if len(self.setting.network.free) <= _ENUMERABLE_NODES:
            return self._follow(attractors, budget, basins=True)
        plain = self._follow(attractors, budget.part(0.7))
        if not _lists_all(plain.result):
            return plain
        counted = self._follow(attractors, budget, basins=True)
        return counted if _lists_all(counted.result) else plain

    def basin(self, budget: Budget) -> Answer:
        return self._follow(basin, budget, to=self.to)

    def mcs(self, budget: Budget) -> Answer:
        """All of them, or where that is out of reach, those that a search finds."""
        answer = self._follow(mcs, budget.part(0.6), to=self.to, limit=_LISTED_MCS)
        if isinstance(answer.result, MinimalConfigurations) and answer.result.complete:
            return answer
        return self._follow(mcs, budget, to=self.to, search=True, limit=_SEARCHED_MCS)

    def power(self, budget: Budget) -> Answer:
        """Power needs all the MCs, so it gets next to no time where they were out of reach."""
        found = self.found("mcs", MinimalConfigurations)
        return self._follow(power, budget.part(1 if found and found.complete else 0), to=self.to)

    def verify(self, budget: Budget) -> Answer | None:
        return self._follow(verify, budget, to=self.to, from_=self.from_) if self.from_ else None

    def interventions(self, budget: Budget) -> Answer:
        """Of up to two holds, or else the smallest. They rescue an initial pattern that fails."""
        verdict = self.found("verify", Verdict)
        start = self.from_ if verdict is not None and verdict.failed else []
        ask = partial(self._follow, interventions, budget, to=self.to, from_=start)
        few = ask()
        if not isinstance(few.result, Interventions) or few.result.count or few.stopped:
            return few
        larger = ask(smallest=True)
        return larger if isinstance(larger.result, Interventions) and larger.result.count else few

    def explanation(self, budget: Budget) -> Answer | None:
        """Of the best intervention. Under it, `attractor:` would name another attractor."""
        found, target = (
            self.found("interventions", Interventions),
            parse_target(self.setting.network, self.to),
        )
        if (
            found is None
            or not (hold := self.best_hold)
            or any(e.attractor_of for e in target.leaves)
        ):
            return None
        start = {node: state for node, state in found.start.items() if node not in hold}
        from_ = self.from_ if start == found.start else [format_pattern(start)]
        options = {"hold": [format_pattern(hold)], "to": self.to, "from_": from_ * bool(start)}
        return self._follow(verify, budget, **options, explain=True)

    @property
    def best_hold(self) -> Pattern:
        """The smallest intervention found, by choice one that works under any timing."""
        found = self.found("interventions", Interventions)
        listed = found.interventions if found is not None else ()
        return min(listed, key=lambda e: (len(e.hold), not e.any_timing)).hold if listed else {}

    def mutants(self, budget: Budget) -> Answer:
        return self._follow(scan, budget, to=self.to, from_=self.from_)

    def timing(self, budget: Budget) -> Answer | None:
        """Whether the initial pattern and the smallest MCs converge when nodes update apart."""
        verdict = self.found("verify", Verdict)
        starts = [verdict.start] if verdict is not None and verdict.converges else []
        starts += [mc for mc in self._smallest_mcs() if mc not in starts]
        given = (
            {format_pattern(starts[0]): self.from_}
            if verdict is not None and verdict.converges
            else {}
        )
        texts = [format_pattern(start) for start in starts[:_TIMED_PATTERNS]]
        answers = [
            self._follow(
                verify,
                budget.part(1 / (len(texts) - done)),
                to=self.to,
                from_=given.get(text, [text] * bool(text)),
                update=ASYNCHRONOUS,
            )
            for done, text in enumerate(texts)
        ]
        if not answers:
            return None
        stopped = next((answer.stopped for answer in answers if answer.stopped), None)
        return replace(answers[0], stopped=stopped, others=tuple(answers[1:]))

    def _smallest_mcs(self) -> list[Pattern]:
        found = self.found("mcs", MinimalConfigurations)
        listed = found.configurations if found else ()
        return [mc.literals for mc in listed if mc.enputs == listed[0].enputs]

    def unfolding(self, budget: Budget) -> Answer | None:
        """Of the initial pattern, or else of the first MC."""
        start = self.from_ or [format_pattern(mc) for mc in self._smallest_mcs()[:1]]
        return self._ask(unfold, budget, from_=start) if start else None

    def disruption(self, budget: Budget) -> Answer | None:
        """Noise on the most powerful Boolean enput of the initial pattern."""
        start = parse_pattern(self.setting.network, self.from_)
        found = self.found("power", Power)
        shares = found.power if found else {}
        enputs = [(n, s) for n, s in start.items() if n in self.network and shares.get((n, s))]
        if not enputs:
            return None
        node, _ = max(enputs, key=shares.__getitem__)
        return self._follow(disrupt, budget, from_=self.from_, node=node, noise=_NOISE)


def _lists_all(result: Result | None) -> bool:
    return (
        isinstance(result, Landscape) and result.complete and result.count == len(result.attractors)
    )
