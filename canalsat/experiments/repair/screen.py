"""Cheap, sound bounds on what the changes of one rule do, with a lane for each observation of each.

Percolation proves that a marker ends at a level. A short walk from the start leads to a trap space,
and each holds an attractor: so a marker that is fixed there neither ends at the other level nor
oscillates in all. Walks begin where the unchanged model has its rarer fates.

Where nodes move singly, a *pivot* is a node that is driven out of a state by waiting in it. Every
attractor then has its other state, and whatever follows from swinging between the two, such as a
latch's closing. Without a fair update and Boolean nodes, nothing is screened out.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from operator import and_

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.showing import Showing
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import Span, settle_values
from canalsat.dynamics.update import update_named
from canalsat.engines.bdd import automaton
from canalsat.engines.lanes import choose, folded, lanes_on, repeated
from canalsat.experiments.repair.changes import RuleSpace
from canalsat.experiments.repair.result import Sighting
from canalsat.experiments.repair.trials import Spans, Trials, fixed
from canalsat.network.expression import Expression
from canalsat.network.levels.coding import ends
from canalsat.network.model import Network
from canalsat.network.simulator import upstream

_OUTCOMES = Showing(0, 0), Showing(1, 1), Showing(0, 1, True), Showing(0, 1)


@dataclass(frozen=True)
class Prognosis:
    """The observations, as bits, that are `sure` to agree, `possible`, and `likely` by a guess."""

    sure: int
    possible: int
    likely: int


class Screen:
    """Here each lane is an observation. It can say nothing of those that are not `plain`."""

    def __init__(
        self,
        network: Network,
        update: str,
        sightings: Sequence[Sighting],
        first_rules: Mapping[str, Expression],
    ) -> None:
        coded, timing = network.coded, update_named(update)
        rules = {node: automaton(coded.rule(node)) for node in coded.nodes}
        for node, first in first_rules.items():  # Regulators that have fallen idle stay wired.
            wired = dict.fromkeys((*rules[node].inputs, *network.coding.reading(first).inputs))
            rules[node] = replace(rules[node], inputs=tuple(wired))
        system = System(None, rules)
        self._ones = ones = (1 << len(sightings)) - 1
        self.plain, self._started, self._allowed = 0, 0, [0] * len(_OUTCOMES)
        held, watched = dict.fromkeys(coded.nodes, 0), dict[str, int]()
        self._exposed = dict.fromkeys(coded.nodes, 0)
        """The observations that are not plain, and that each node may bear on."""
        starts = dict.fromkeys(coded.nodes, (ones, ones))
        for place, sighting in enumerate(sightings):
            lane, condition = 1 << place, sighting.condition
            start, *others = islice(condition.starts(network), 2)
            if condition.altered or not timing.is_fair:
                self._exposed = {node: lanes | lane for node, lanes in self._exposed.items()}
                continue
            if others or network.levels:
                for node in upstream(system.rules, network.coding.bits(sighting.node)):
                    self._exposed[node] |= lane
                continue
            holds = condition.holds_over(network)
            given = {n: ends(s).low for n, s in start.items() if ends(s).low == ends(s).high}
            self.plain |= lane
            self._started |= lane * bool(given)
            watched[sighting.node] = watched.get(sighting.node, 0) | lane
            for node, state in (given | holds).items():
                off, on = starts[node]
                starts[node] = (off ^ lane, on) if state else (off, on ^ lane)
                held[node] |= lane * (node in holds)
            for outcome, showing in enumerate(_OUTCOMES):
                self._allowed[outcome] |= lane * bool(sighting.seen.allows(showing))
        self._trials = Trials(system, timing, len(sightings), held, starts, watched)

    def influence(self, node: str) -> tuple[int, Spans]:
        """The observations that a node's rule can bear on, and the states that it can then meet.

        From a start, a state that is only passed through can tip the fate, so it counts too.
        """
        trials, system = replace(self._trials, changed=node), self._trials.system
        trap = trials.enclosing(trials.start)
        spans = _chosen(self._started, trap, trials.percolated(trap))

        def bearing(name: str) -> int:
            found = trials.watched.get(name, 0)
            for reader in system.readers[name]:
                found |= reached[reader]
            return int(found & spans[name][0] & spans[name][1])

        reached = dict.fromkeys(spans, 0)
        inputs = {name: rule.inputs for name, rule in system.rules.items()}
        settle_values(system, reached, bearing, inputs, upstream_first=False)
        return reached[node] | self._exposed[node], spans

    @cached_property
    def _seeds(self) -> list[dict[str, int]]:
        """For each marker's off and on, the end of a walk that shows it, or else of any walk."""
        width, source = self._trials.width, random.Random(0)
        trials = self._trials.copied(tuning.WALKS_FOR_SEEDS)
        sweeps = tuning.SCREENING_SWEEPS
        *_, rows = trials.walk(trials.drawn(source), 3 * sweeps, source, slow=sweeps)
        state = trials.as_spans(rows)
        now, later = trials.marker(state), trials.marker(trials.percolated(trials.enclosing(state)))
        seeds = []
        for wanted in (0, 1):
            chosen, left = 0, self._ones
            for showing in (~later[1 - wanted], now[wanted], later[wanted], trials.ones):
                for first in range(0, trials.width, width):
                    chosen |= (own := showing >> first & left) << first
                    left ^= own
            seeds.append({node: folded(row & chosen, width) for node, row in rows.items()})
        return seeds

    @cached_property
    def _pivots(self) -> list[str]:
        """A few nodes that between them are pivots in most lanes of the unchanged model."""
        trials, pivots = self._trials, list[str]()
        if not trials.update.has_rates:
            return pivots
        trap = trials.percolated(trials.enclosing(trials.start))
        driven = {}
        for node in islice((n for n, (off, on) in trap.items() if off & on), tuning.PIVOTS_TRIED):
            off, on = (trials.driven_out(trap, node, state) for state in (0, 1))
            driven[node] = off | on << trials.width
        while any(driven.values()) and len(pivots) < tuning.PIVOTS_USED:
            pivots.append(best := max(driven, key=lambda node: driven[node].bit_count()))
            driven = {node: lanes & ~driven[best] for node, lanes in driven.items()}
        return pivots

    def prognoses(self, node: str, space: RuleSpace, tables: Sequence[int]) -> Iterator[Prognosis]:
        width, unscreened = self._trials.width, self._ones ^ self.plain
        found = 0, 0, 0
        if self.plain:
            terms: dict[int, int] = {}
            for place, table in enumerate(tables):
                for term in space.terms(table):
                    terms[term] = terms.get(term, 0) | self._ones << place * width
            rule = [([space.literals[i] for i in lanes_on(t)], on) for t, on in terms.items()]
            trials = replace(self._trials.copied(len(tables)), changed=node, terms=rule)
            found = self._bounds(trials, node, len(tables))
        for place in range(len(tables)):
            sure, possible, likely = (each >> place * width & self.plain for each in found)
            yield Prognosis(sure, possible | unscreened, likely)

    def _bounds(self, trials: Trials, changed: str, copies: int) -> tuple[int, int, int]:
        """The lanes that are sure to agree, that can, and that are likely to."""

        def wide(row: int) -> int:
            return repeated(row, self._trials.width, copies)

        ones, source, started = trials.ones, random.Random(0), wide(self._started)
        pivots = [*dict.fromkeys((*self._pivots, changed))] * trials.update.has_rates
        off, on, steady = _shown(trials, trials.start, pivots)
        can, met = [*steady, off & on, off & on], [0, 0]
        for seed in self._seeds:
            drawn = trials.drawn(source)
            rows = {node: choose(started, drawn[node], wide(row)) for node, row in seed.items()}
            for sweep, state in enumerate(trials.walk(rows, tuning.SCREENING_SWEEPS, source)):
                if 2 * sweep >= tuning.SCREENING_SWEEPS:
                    now = trials.marker(trials.as_spans(state, trials.watched))
                    met = [met[0] | now[0], met[1] | now[1]]
            off, on, steady = _shown(trials, trials.as_spans(rows), ())
            can[:3] = can[0] & steady[0], can[1] & steady[1], can[2] & off & on
        guess = [ones ^ met[1], ones ^ met[0], met[0] & met[1], met[0] & met[1]]
        possible = unsure = likely = 0
        for its, guessed, allowed in zip(can, guess, map(wide, self._allowed), strict=True):
            possible |= its & allowed
            unsure |= its & ~allowed
            likely |= guessed & its & allowed
        return ones ^ unsure, possible, likely | ones ^ unsure


def _shown(trials: Trials, start: Spans, pivots: Sequence[str]) -> tuple[int, int, list[int]]:
    """In the attractors around a start: where the marker can be off, on, and steadily either.

    Each of them has a state that agrees with `known`, and that stays so as it is updated.
    """
    trap = trials.percolated(trials.enclosing(start))
    steady = list(trials.marker(trap))
    followers = [node for node in trials.system.inputs_first if node not in pivots]
    for turn in range(tuning.PIVOT_PASSES if pivots else 0):
        known, (first, *rest) = dict(trap), pivots
        for pivot in [first, *rest[turn:], *rest[:turn]] * tuning.PIVOT_SWINGS:
            before, free = known[pivot], known[pivot][0] & known[pivot][1]
            for state in (0, 1):
                known[pivot] = fixed(
                    known[pivot], 1 - state, trials.driven_out(known, pivot, state)
                )
            trials.updated(known, [pivot], trials.ones ^ free)
            if known[pivot] != before:
                trials.updated(known, followers)
                steady = list(map(and_, steady, trials.marker(known)))
        trap = trials.percolated(_within(trials.enclosing(known), trap))
    off, on = trials.marker(trap)
    return off, on, [steady[0] & off, steady[1] & on]


def _within(spans: Spans, others: Spans) -> dict[str, Span]:
    return {
        node: (off & others[node][0], on & others[node][1]) for node, (off, on) in spans.items()
    }


def _chosen(lanes: int, then: Spans, otherwise: Spans) -> Spans:
    return {
        node: (choose(lanes, off, otherwise[node][0]), choose(lanes, on, otherwise[node][1]))
        for node, (off, on) in then.items()
    }
