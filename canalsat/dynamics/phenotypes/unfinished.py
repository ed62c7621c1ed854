"""What can be said of phenotypes while their exact count is still running, or has failed.

The markers that are counted already give upper bounds. Lower bounds come from a few patterns whose
fate is proved. Under synchronous update, random states give estimates. Random runs would not
estimate an asynchronous basin, which is about all timings, so none are made.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from canalsat.dynamics.estimates import Estimate
from canalsat.dynamics.fates import Attractor
from canalsat.dynamics.phenotypes.question import MOST_LISTED_SINGLY, Key, Question
from canalsat.dynamics.phenotypes.shares import Environment, Phenotype
from canalsat.dynamics.simulation.chance import Chance
from canalsat.dynamics.synchronous.reasons import Reasons
from canalsat.dynamics.trap_spaces import minimal_trap_spaces
from canalsat.engines.bdd import automata
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.result import SYNCHRONOUS
from canalsat.network.simulator import Simulator, upstream

_PATTERNS, _LONGEST_RUN = 40, 2000


@dataclass(frozen=True)
class Sampled:
    """How many random states had each setting of `by` and ended in each phenotype."""

    hits: Counter[tuple[Key, Key]] = field(default_factory=Counter)
    undecided: int = 0


@dataclass(frozen=True)
class Proved:
    """At least so many states are certain of each phenotype."""

    sizes: Mapping[Key, int] = field(default_factory=dict)


def sample(question: Question) -> Iterator[Sampled]:
    from canalsat.dynamics.synchronous.counting.sampling import Sampler

    network, coding = question.network, question.network.coding
    by = question.by if question.environments <= MOST_LISTED_SINGLY else ()
    bits = coding.all_bits((*question.free_markers, *by))
    watched = [Expression.any_of([{bit: state}]) for bit in bits for state in (0, 1)]
    for tally in Sampler(network, {}, watched, question.seed).tallies():
        hits: Counter[tuple[Key, Key]] = Counter()
        for kind, states in tally.kinds.items():
            seen = {bit: kind >> 2 * place & 3 for place, bit in enumerate(bits)}
            steady = {bit: sides >> 1 for bit, sides in seen.items() if sides != 3}
            setting = tuple(sum(steady[bit] for bit in coding.bits(node)) for node in by)
            hits[setting, tuple(question.showing(steady).values())] += states
        yield Sampled(hits, tally.undecided)


def prove(question: Question) -> Iterator[Proved]:
    network = question.network
    markers = network.coding.all_bits(question.free_markers)
    updates = upstream(network.updates, (*markers, *network.valid.inputs))
    sizes: dict[Key, int] = {}
    find = _explained if question.update == SYNCHRONOUS else _trapped
    for pattern, steady in islice(find(question, updates), _PATTERNS):
        key = tuple(question.showing(steady).values())
        if question.update == SYNCHRONOUS or None not in key:
            sizes[key] = max(sizes.get(key, 0), network.size(pattern))
            yield Proved(sizes)


def _explained(
    question: Question, updates: Mapping[str, Expression]
) -> Iterator[tuple[Pattern, Pattern]]:
    """Parts of random states that settle their cycles, with what is steady on those."""
    simulator, chance = Simulator(updates), Chance(1, random.Random(question.seed))
    reasons = Reasons(automata(updates), simulator)
    for _ in range(_PATTERNS):
        states = chance.states(question.network, {}, simulator.nodes)
        first = simulator.pack(dict(zip(simulator.nodes, states, strict=True)))
        if (run := simulator.run(first, _LONGEST_RUN)).cycle:
            yield reasons.of(run), Attractor(tuple(map(simulator.unpack, run.cycle))).steady or {}


def _trapped(
    question: Question, updates: Mapping[str, Expression]
) -> Iterator[tuple[Pattern, Pattern]]:
    return ((trap, trap) for trap in minimal_trap_spaces(updates, question.network.valid))


def bounded(
    question: Question, counted: Sequence[Phenotype], proved: Proved, sampled: Sampled
) -> tuple[Phenotype, ...]:
    """The phenotypes that have been seen. `counted` are exact, but for only some markers."""
    hits: Counter[Key] = Counter()
    for (_, key), states in sampled.hits.items():
        hits[key] += states
    space = question.network.size()
    return _ranked(question, space, hits, sampled.undecided, proved.sizes, counted)


def estimated_environments(question: Question, sampled: Sampled) -> tuple[Environment, ...]:
    """An undecided state may be of any environment, so it widens the intervals of all."""
    hits: dict[Key, Counter[Key]] = defaultdict(Counter)
    for (setting, key), states in sampled.hits.items():
        hits[setting][key] = states
    space = question.network.size() // question.environments
    return tuple(
        Environment(
            {node: state or 0 for node, state in zip(question.by, setting, strict=True)},
            space,
            _ranked(question, space, hits[setting], sampled.undecided, {}, ()),
        )
        for setting in sorted(filter(None, hits))
    )


def _ranked(
    question: Question,
    space: int,
    hits: Counter[Key],
    undecided: int,
    proved: Mapping[Key, int],
    counted: Sequence[Phenotype],
) -> tuple[Phenotype, ...]:
    """A phenotype has no more than what the others leave of the counted one that it is part of."""
    lower = {**dict.fromkeys(hits, 1), **proved}
    known = [question.markers.index(node) for node in counted[0].markers] if counted else []
    spare = {tuple(each.markers.values()): each.upper for each in counted} or {(): space}
    for key, size in lower.items():
        spare[tuple(key[place] for place in known)] -= size
    samples = hits.total() + undecided
    return tuple(
        Phenotype(
            dict(zip(question.markers, key, strict=True)),
            lower[key],
            lower[key] + spare[tuple(key[place] for place in known)],
            space,
            estimate=Estimate(hits[key], samples, undecided) if samples else None,
        )
        for key in sorted(lower, key=lambda key: (-hits[key], -lower[key]))
    )
