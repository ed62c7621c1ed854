"""The claim that some sets of holds are minimal interventions, and that none is missing.

Each listed set has a lemma that it works. Every set that must not work, because it is part of a
listed one or is small enough to have been listed, is seen to fail from one of a few states. The
sets are replayed side by side, one in each bit of a number.

A temporary intervention is a lasting one whose goal is the basin of the target without any. That
basin comes as a diagram, with the lemmas of a certified count.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Self, TypeAlias

from canalsat.certificates.circuit import Circuit, Cnf, Unrolled
from canalsat.certificates.claims.basin import BasinClaim
from canalsat.certificates.claims.claim import AimedClaim, Json, Spell
from canalsat.certificates.claims.counting import StateSet
from canalsat.certificates.claims.traps import Arrival, TrapHint
from canalsat.certificates.documents import Document
from canalsat.certificates.plain import condition, rules_behind, value
from canalsat.certificates.proofs import FlawError, Proofs, require
from canalsat.certificates.spelling import states
from canalsat.engines import progress
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern

Holds: TypeAlias = frozenset[tuple[str, int]]


@dataclass(frozen=True)
class Witness:
    """A state that, under some sets of holds, is on a cycle after `steps` steps.

    The cycle is no longer than that, and leaves the target.
    """

    state: Pattern
    steps: int


def interventions_evidence(
    network: Network, arrivals: Sequence[Arrival], witnesses: Sequence[Witness]
) -> Json:
    return {
        "arrivals": [{"horizon": a.horizon, **a.trap.to_json(network)} for a in arrivals],
        "witnesses": [
            {"steps": w.steps, "state": network.coding.decode(w.state)} for w in witnesses
        ],
    }


@dataclass(frozen=True)
class InterventionsClaim(AimedClaim):
    """Under each of `interventions` every completion of `start` converges, and under no part of it.

    Of the `candidates`, which are levels by node, no other set of up to `complete_up_to` holds is
    like that. It is None where nothing is claimed about other sets. If they are `temporary`, it is
    each state of each attractor so reached that converges, once the holds are lifted.
    """

    kind = "interventions"
    interventions: tuple[Pattern, ...]
    candidates: Mapping[str, Sequence[int]]
    complete_up_to: int | None
    temporary: bool

    def to_json(self, spell: Spell) -> Json:
        return {
            **super().to_json(spell),
            "temporary": self.temporary,
            "interventions": list(map(dict, self.interventions)),
            "candidates": {node: list(levels) for node, levels in self.candidates.items()},
            "complete_up_to": self.complete_up_to,
        }

    @classmethod
    def parse(cls, reader: Document, network: Network) -> Self:
        listed = tuple(
            reader.states(holds, network, "an intervention", ranges=False)
            for holds in reader.each("interventions", dict)
        )
        if len({frozenset(holds.items()) for holds in listed}) < len(listed):
            raise reader.fault("an intervention is listed twice")
        candidates = reader.required("candidates", dict)
        for node, levels in candidates.items():
            for level in reader.typed(levels, list, "each of 'candidates'") or [None]:
                reader.states({node: level}, network, "'candidates'", ranges=False)
        return cls(
            *cls._parse_aim(reader, network),
            interventions=listed,
            candidates={node: sorted(set(levels)) for node, levels in candidates.items()},
            complete_up_to=reader.optional("complete_up_to", int),
            temporary=reader.required("temporary", bool),
        )

    def must_fail(self, goal: Expression) -> list[Holds]:
        """Each proper part of a listed set, and each set that the list would otherwise lack.

        A hold that cannot affect the goal is in no minimal set.
        """
        behind = set(self.network.coding.nodes_of(rules_behind(self.coded, goal.inputs)))
        relevant = [
            [(n, s) for s in levels] for n, levels in self.candidates.items() if n in behind
        ]
        listed = [frozenset(holds.items()) for holds in self.interventions]
        failing = {part for holds in listed for part in _parts(holds) if part != holds}
        sizes = -1 if self.complete_up_to is None else min(self.complete_up_to, len(relevant))
        working = set(listed)
        for size in range(sizes + 1):
            for nodes in combinations(relevant, size):
                failing.update(
                    holds
                    for holds in map(frozenset, product(*nodes))
                    if working.isdisjoint(_parts(holds))
                )
        return sorted(failing, key=lambda holds: (len(holds), sorted(holds)))

    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        """An attractor that is the target is one of the untreated network."""
        goal = condition(self.target, self.coded)
        if self.temporary:
            basin = StateSet.parse(evidence, evidence.values.get("diagram"))
            size = basin.count(set(self.coded.free))
            list(BasinClaim(self.network, self.target, {}, None, size).confirm(evidence, proofs))
            yield "The diagram's states are just those that converge untreated."
            goal = basin.expression()
        start, failing = self.network.coding.encode(self.start), self.must_fail(goal)
        trial = Trial(self.coded, goal, failing)
        for given in evidence.each("witnesses", dict):
            levels = evidence.full_state(given.get("state"), self.network, "a witness")
            state = self.network.coding.encode(levels)
            require(start.items() <= state.items(), "A witness does not fit the pattern.")
            trial.refute(Witness(state, evidence.typed(given.get("steps"), int, "'steps'")))
        if (left := trial.first) is not None:
            holds = states(dict(sorted(left))) or "no holds"
            raise FlawError(f"No witness misses the target under {holds}.")
        if failing:
            yield f"Each set that must not work has a state that fails (sets: {len(failing):,})."

        arrivals = evidence.each("arrivals", dict)
        require(len(arrivals) == len(self.interventions), "Each intervention needs one trap.")
        for number, (hold, given) in enumerate(zip(self.interventions, arrivals, strict=True), 1):
            progress.report(f"intervention {number:,} of {len(arrivals):,}", number, len(arrivals))
            trap = TrapHint.parse(evidence, given, self.network)
            arrival = Arrival(trap, evidence.typed(given.get("horizon"), int, "'horizon'"))
            proofs.lemma(f"works-{number}", self._fails(hold, goal, arrival))
        if arrivals:
            where = "the diagram" if self.temporary else "the target"
            yield f"Under each listed set, every state ends in {where} and stays there."

    def _fails(self, hold: Pattern, goal: Expression, arrival: Arrival) -> Cnf:
        circuit, encode = Circuit(), self.network.coding.encode
        network = self.coded.holding({**self.coded.holds, **encode(hold)})
        nodes = [*goal.inputs, *arrival.trap.nodes]
        start = encode({node: state for node, state in self.start.items() if node not in hold})
        missed = arrival.is_missed(Unrolled(circuit, network, nodes, start), goal)
        left = arrival.trap.is_left(Unrolled(circuit, network, nodes, {}), goal)
        return circuit.asserting(circuit.any([missed, left]))


def _parts(holds: Holds) -> Iterator[Holds]:
    return (frozenset(part) for size in range(len(holds) + 1) for part in combinations(holds, size))


class Trial:
    """Sets of holds that have yet to be seen to fail. Bit i of each number belongs to set i."""

    def __init__(self, network: Network, goal: Expression, sets: Sequence[Holds]) -> None:
        self._network, self._goal = network, goal
        self._rules = rules_behind(network, goal.inputs)
        self._begin(sets)

    def _begin(self, sets: Sequence[Holds]) -> None:
        self._sets, self._open = sets, (1 << len(sets)) - 1
        members: dict[tuple[str, int], bytearray] = defaultdict(
            lambda: bytearray(len(sets) // 8 + 1)
        )
        for place, holds in enumerate(sets):
            for hold in holds:
                members[hold][place // 8] |= 1 << place % 8
        self._held = {node: [0, 0] for node in self._network.free}
        for (node, level), places in members.items():
            for bit, on in self._network.coding.encode({node: level}).items():
                self._held[bit][on] |= int.from_bytes(places, "little")

    @property
    def first(self) -> Holds | None:
        """The first set that no witness has refuted."""
        return self._sets[(self._open & -self._open).bit_length() - 1] if self._open else None

    @property
    def remaining(self) -> int:
        return self._open.bit_count()

    def refute(self, witness: Witness) -> None:
        """Strike off the sets under which it cycles through a state outside the target."""
        ones, rules = (1 << len(self._sets)) - 1, self._rules
        always = {node: ones * on for node, on in self._network.holds.items()}

        def holding(rows: Mapping[str, int]) -> dict[str, int]:
            return {n: rows[n] & ~self._held[n][0] | self._held[n][1] for n in rules} | always

        def step(rows: Mapping[str, int]) -> dict[str, int]:
            return holding({node: value(rule, rows, ones) for node, rule in rules.items()})

        rows = holding({node: ones * witness.state[node] for node in rules})
        for _ in range(witness.steps):
            rows = step(rows)
        first, outside, refuted = rows, 0, 0
        for _ in range(witness.steps):
            outside |= ones ^ value(self._goal, rows, ones)
            rows, changed = step(rows), 0
            for node in rules:
                changed |= rows[node] ^ first[node]
            refuted |= self._open & outside & ~changed
            if not changed & self._open:
                break
        self._open &= ~refuted
        if 2 * self.remaining < len(self._sets):
            places = reversed(f"{self._open:b}")
            self._begin([holds for holds, on in zip(self._sets, places, strict=False) if on == "1"])
