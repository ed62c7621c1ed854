"""The work that fills a model's record. Each generator yields its section as it grows.

Every value depends on the model's meaning and its nodes' names alone: not on how a rule is spelt,
nor on the order of lines or inputs, nor on the file's format.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from canalsat.batch.baseline import ALL, Fields, Section
from canalsat.control.interventions.claim import judge
from canalsat.dynamics.attractors import attractors
from canalsat.dynamics.basin import basin, count_basin
from canalsat.dynamics.naming import name_of, naming_patterns
from canalsat.dynamics.query import Query
from canalsat.dynamics.reach import Reachability, reach
from canalsat.dynamics.update import update_for
from canalsat.dynamics.verify import verify
from canalsat.engines.bdd import automaton
from canalsat.engines.budget import Budget
from canalsat.engines.diagram import Diagram
from canalsat.engines.options import limits
from canalsat.micro.canalization import first_stop, survey
from canalsat.micro.measures import Bounds
from canalsat.network.edits import apply_holds
from canalsat.network.errors import raise_if
from canalsat.network.expression import Expression, conjunction
from canalsat.network.model import Network, Pattern, StoredClaim
from canalsat.network.numbers import digits
from canalsat.network.patterns import format_pattern, parse_pattern
from canalsat.network.result import DEFAULT_UPDATE
from canalsat.network.roles import stays
from canalsat.network.simulator import Simulator
from canalsat.tasks.task import digest

# These four are part of the baseline's format: changing one needs a new version.
_PRIME = 2**61 - 1
_LISTED = 32
_LONGEST_PROBE = 2000
_PROBES: tuple[Callable[[str], int], ...] = (
    lambda _: 0,
    lambda _: 1,
    lambda node: _point(node) & 1,
)

R = TypeVar("R")
_QUICK_INPUTS = 16
_SHARE_FOR_COUNTING = 0.6
NODE_FIELDS = ("inputs", "rule", "primes", "k_r", "k_e", "k_s")


def _point(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode(errors="surrogatepass")).digest()) % _PRIME


def fingerprint(rule: Diagram) -> str:
    """The rule's multilinear polynomial, modulo a prime, at a point that its inputs' names fix.

    A Boolean function has one such polynomial, and a BDD in any order evaluates it (Blum, Chandra
    & Wegman, Inf. Process. Lett. 10, 1980). Two functions of k inputs collide once in 2^61 / k.
    """
    points = [_point(name) for name in rule.inputs]
    return f"{rule.fold(points, lambda x, on, off: (off + x * (on - off)) % _PRIME, 0, 1):016x}"


def decimal(count: int | None) -> str | None:
    return None if count is None else digits(count)


def aims(network: Network) -> dict[str, Expression]:
    """The rule of each node or threshold. Rules that agree on all levels are one function."""
    coding, written = network.coding, network.by_threshold
    found = {}
    for bits in map(coding.bits, network.nodes):
        for level, bit in enumerate(bits):
            found[bit] = coding.reading(~conjunction([~written.rule(b) for b in bits[level:]]))
    return found


def node_facts(network: Network, budget: Budget) -> Iterator[Section]:
    """Each rule's fingerprint, and its measures as a function of the inputs that matter to it."""
    found: Section = {}
    rules = {}
    for node, aim in sorted(aims(network).items(), key=lambda item: len(item[1].inputs)):
        if len(aim.inputs) > _QUICK_INPUTS:
            yield found
        diagram = automaton(aim)
        found[node] = {"inputs": sorted(diagram.inputs), "rule": fingerprint(diagram)}
        rules[node] = diagram.expression()
    yield found
    measured = survey(rules, ("primes", "symmetry"), 0, budget)
    for rule in measured:
        found[rule.name] |= {
            "primes": rule.primes and list(map(decimal, rule.primes)),
            "k_r": _pair(rule.k_r),
            "k_e": _pair(rule.k_e),
            "k_s": _pair(rule.k_s),
        }
    yield found
    raise_if(first_stop(measured))


def _pair(bounds: Bounds | None) -> list[str] | None:
    return [str(bounds.lower), str(bounds.upper)] if bounds else None


def attractor_facts(network: Network, budget: Budget) -> Iterator[Section]:
    """The number of attractors of each period, and some of them with their basins.

    Which ones a search meets first depends on spelling. So where they are too many to list, or
    cannot be counted, those listed are the ones that three fixed states run into.
    """
    # A baseline's attractors are synchronous, whatever default the pattern file sets.
    network, coding = replace(network.shown, update=None).coded, network.coding
    described = partial(_described, network, naming_patterns(network))
    probed = dict(_probed(network))
    found: Section = {ALL: {"count": None, "periods": None}}
    found |= {key: described(cycle) for key, cycle in probed.items()}
    yield found
    counted = attractors(network, limit=_LISTED, **limits(budget.part(_SHARE_FOR_COUNTING)))
    if counted.complete:
        periods = {str(period): decimal(count) for period, count in counted.periods.items()}
        found[ALL] = {"count": decimal(counted.count), "periods": periods}
    if counted.complete and counted.count <= _LISTED:
        cycles = ([*map(coding.encode, a.states)] for a in counted.attractors)
        found |= {_key(cycle): described(cycle) for cycle in cycles}
        yield found
        measured = attractors(network, basins=True, limit=_LISTED, **limits(budget))
        for attractor in measured.attractors:
            found[_key([*map(coding.encode, attractor.states)])]["basin"] = decimal(attractor.basin)
        yield found
        raise_if(measured.stopped)
        return
    yield found
    boolean = [node for node in network.free if node not in coding.thresholds]
    inputs = [node for node in boolean if stays(network.updates, coding.choices(node))]
    stopped = counted.stopped
    for key, (state, *_) in probed.items():
        # Inputs keep their states, so the whole basin has the attractor's.
        environment = {node: state[node] for node in inputs}
        to = f"attractor:{format_pattern(coding.decode(state))}"
        size = basin(network, to, hold=environment, **limits(budget))
        found[key]["basin"] = decimal(size.size)
        stopped = stopped or size.stopped
        yield found
    raise_if(stopped)


def _probed(network: Network) -> Iterator[tuple[str, Sequence[Pattern]]]:
    simulator = Simulator(network.updates)
    for probe in _PROBES:
        start = simulator.pack(network.coding.proper({n: probe(n) for n in network.free}))
        if cycle := [*map(simulator.unpack, simulator.run(start, _LONGEST_PROBE).cycle)]:
            yield _key(cycle), cycle


def _key(cycle: Sequence[Pattern]) -> str:
    states = [sorted(node for node, on in state.items() if on) for state in cycle]
    first = states.index(min(states))
    return digest(states[first:] + states[:first])[:12]


def _described(
    network: Network, patterns: Mapping[str, Pattern], cycle: Sequence[Pattern]
) -> Fields:
    states = [*map(network.coding.decode, cycle)]
    values = {node: {state[node] for state in states} for node in sorted(states[0])}
    steady = {node: states[0][node] for node, seen in values.items() if len(seen) == 1}
    graded = network.shown.levels
    name = name_of(cycle, dict(sorted(patterns.items())))
    return {
        **({"name": name} if name else {}),
        "period": len(cycle),
        "basin": None,
        "on": [f"{n}={state}" if n in graded else n for n, state in steady.items() if state],
        "varying": [node for node in values if node not in steady],
    }


def claimed(claim: StoredClaim) -> Fields:
    """The values that a claim states. One that states none says that its pattern converges."""
    if claim.intervention:
        minimal = {} if claim.minimal is None else {"minimal": claim.minimal}
        return {"works": claim.works is not False, **minimal}
    stated = {"converges": claim.converges, "steps": claim.steps, "basin": decimal(claim.basin)}
    stated |= {"possible": claim.possible, "reachable": claim.reachable}
    stated = {field: value for field, value in stated.items() if value is not None}
    return {"converges": True, **stated} if "steps" in stated or not stated else stated


def reach_of(network: Network, claim: StoredClaim, budget: Budget) -> Reachability:
    """The answer to a claim about paths. The network has the claim's holds."""
    return reach(
        network,
        claim.to,
        from_=claim.from_,
        then=claim.then,
        avoid=claim.avoid or None,
        no_counts=True,
        update=claim.update or DEFAULT_UPDATE,
        **limits(budget),
    )


def claim_facts(network: Network, claim: StoredClaim, budget: Budget) -> Iterator[Section]:
    """The true values of what a claim states, and whether it holds."""
    network = apply_holds(network, claim.hold)
    stated = claimed(claim)
    found: Fields = dict.fromkeys(stated)
    stopped, update = None, claim.update or DEFAULT_UPDATE

    def judged(refuted: bool = False) -> Section:
        refuted |= any(value not in (None, stated[field]) for field, value in found.items())
        holds = False if refuted else None if None in found.values() else True
        return {claim.name: {"holds": holds, **found}}

    def ask(analysis: Callable[..., R]) -> R:
        options = {"from_": claim.from_, "within": claim.within, **limits(budget)}
        return analysis(network, claim.to, update=update, **options)

    if claim.intervention:
        update_for(update, "interventions", "tester")
        query = Query.of(network.coded, claim.to, claim.from_, update=update)
        holds = parse_pattern(network, claim.intervention)
        for ruling in judge(query, holds, bool(claim.temporary), "minimal" in stated):
            found |= {key: value for key, value in ruling._asdict().items() if value is not None}
            yield judged()
    if "converges" in stated:
        verdict = ask(verify)
        found["converges"], stopped = verdict.converges, verdict.stopped
        if "steps" in stated:
            found["steps"] = "never" if verdict.converges is False else verdict.steps
        yield judged()
    if claim.reachable is not None:
        paths = reach_of(network, claim, budget)
        found["reachable"], stopped = paths.reachable, paths.stopped
        yield judged()
    if claim.possible is not None:
        update_for(update, "basin", "counters")
        query = Query.of(network.coded, claim.to, claim.from_, claim.within, update)
        can = count_basin(replace(query, possible=True), budget, until_any=True)
        found["possible"], stopped = None if can.stopped else can.lower > 0, stopped or can.stopped
        yield judged()
    if claim.basin is not None:
        size = ask(basin)
        found["basin"], stopped = decimal(size.size), stopped or size.stopped
        yield judged(refuted=not size.lower <= claim.basin <= size.upper)
    raise_if(stopped)
