"""The claim that a pattern converges, or does not, and that it is minimal, or is not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from canalsat.certificates.circuit import Circuit, Cnf, Unrolled
from canalsat.certificates.claims.claim import AimedClaim, Json, Spell
from canalsat.certificates.claims.traps import Arrival, TrapHint
from canalsat.certificates.documents import Document
from canalsat.certificates.folder import EVIDENCE, FORMULA, PROOF
from canalsat.certificates.plain import Replay, condition
from canalsat.certificates.proofs import FlawError, Proofs, require
from canalsat.certificates.spelling import name
from canalsat.engines import progress
from canalsat.network.expression import Expression
from canalsat.network.levels.coding import ends
from canalsat.network.model import Network, Pattern
from canalsat.network.text import brief


@dataclass(frozen=True)
class VerdictEvidence:
    """Traps for the proof, and states to replay, over the nodes of the coded network.

    `flipped` and `witnesses` are by enput, or for a range by the threshold at an end of it: how
    the pattern converges with that flipped, and a state that fails without it. `slowest` takes
    all the steps.
    """

    arrival: Arrival | None = None
    flipped: Mapping[str, Arrival] = field(default_factory=dict)
    slowest: Pattern | None = None
    counterexample: Pattern | None = None
    witnesses: Mapping[str, Pattern] = field(default_factory=dict)

    @property
    def traps(self) -> list[TrapHint]:
        """The distinct traps, in order of first use."""
        used = [each.trap for each in (self.arrival, *self.flipped.values()) if each]
        return [trap for place, trap in enumerate(used) if used.index(trap) == place]

    def to_json(self, network: Network) -> Json:
        traps, decode = self.traps, network.coding.decode

        def spell(arrival: Arrival) -> dict[str, int]:
            return {"trap": traps.index(arrival.trap), "horizon": arrival.horizon}

        return {
            "traps": [trap.to_json(network) for trap in traps],
            "arrival": self.arrival and spell(self.arrival),
            "flipped": {node: spell(arrival) for node, arrival in self.flipped.items()},
            "slowest": self.slowest and decode(self.slowest),
            "counterexample": self.counterexample and decode(self.counterexample),
            "witnesses": {node: decode(state) for node, state in self.witnesses.items()},
        }

    @staticmethod
    def parse(reader: Document, network: Network) -> "VerdictEvidence":
        def arrival(value: Any) -> Arrival:
            given = reader.part(value, "an arrival")
            if (number := given.required("trap", int)) >= len(traps):
                raise reader.fault(f"there is no trap {number}")
            return Arrival(traps[number], given.required("horizon", int))

        def state(value: Any, what: str) -> Pattern:
            return network.coding.encode(reader.full_state(value, network, what))

        def given(key: str) -> Pattern | None:
            return None if reader.values.get(key) is None else state(reader.values[key], repr(key))

        traps = [TrapHint.parse(reader, value, network) for value in reader.required("traps", list)]
        main = reader.optional("arrival", dict)
        return VerdictEvidence(
            arrival=None if main is None else arrival(main),
            flipped={n: arrival(value) for n, value in reader.required("flipped", dict).items()},
            slowest=given("slowest"),
            counterexample=given("counterexample"),
            witnesses={
                node: state(value, f"the witness for {brief(node)}")
                for node, value in reader.required("witnesses", dict).items()
            },
        )


@dataclass(frozen=True)
class Statement(AimedClaim):
    """`minimal` is None where nothing is claimed about it.

    An enput is `redundant` if it can be dropped, or its range of levels widened.
    """

    kind = "verdict"
    converges: bool
    within: int | None = None
    steps: int | None = None
    minimal: bool | None = None
    redundant: tuple[str, ...] = ()

    def to_json(self, spell: Spell) -> Json:
        return {
            **super().to_json(spell),
            "within": self.within,
            "converges": self.converges,
            "steps": self.steps,
            "minimal": self.minimal,
            "redundant": list(dict.fromkeys(self.redundant)),
        }

    @classmethod
    def parse(cls, reader: Document, network: Network) -> Self:
        redundant = reader.each("redundant", str)
        if len(set(redundant)) < len(redundant):
            raise reader.fault("'redundant' names an enput twice")
        return cls(
            *cls._parse_aim(reader, network),
            converges=reader.required("converges", bool),
            within=reader.optional("within", int),
            steps=reader.optional("steps", int),
            minimal=reader.optional("minimal", bool),
            redundant=tuple(redundant),
        )

    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        """The proof comes last, since it takes longest."""
        given = VerdictEvidence.parse(evidence, self.network)
        target = condition(self.target, self.coded)
        _check_consistency(self, given)
        yield from _replay(self, given, target)
        if self.converges:
            progress.report("building the formula")
            formula = formula_of(self, given, target)
            proofs.state(FORMULA, formula)
            yield (
                f"{FORMULA} is the formula of this model and this claim (variables: "
                f"{formula.variables:,}, clauses: {len(formula.clauses):,})."
            )
            steps = proofs.refute(PROOF, formula)
            yield f"{PROOF} proves that formula unsatisfiable (steps: {steps:,})."

    def just_outside(self, node: str) -> dict[str, int]:
        """The levels next to those of an enput, each by the threshold that lies between."""
        (low, high), bits = ends(self.start[node]), self.network.coding.bits(node)
        below = {bits[low - 1]: low - 1} if low else {}
        return below | ({bits[high]: high + 1} if high < len(bits) else {})


def _check_consistency(claim: Statement, evidence: VerdictEvidence) -> None:
    if not claim.converges:
        require(
            claim.steps is None and not claim.minimal and not claim.redundant,
            "A pattern that does not converge has no steps and no redundant enputs, and is not "
            "minimal.",
        )
        return
    require(evidence.arrival, f"{EVIDENCE} names no trap for the pattern.")
    require(
        claim.steps is not None and (claim.within is None or claim.steps <= claim.within),
        "The claim's steps are missing, or more than its limit.",
    )
    require(
        bool(claim.redundant) == (claim.minimal is False),
        "What the claim says of minimality does not agree with its redundant enputs.",
    )
    for node in claim.redundant:
        require(node in claim.start, f"The redundant {name(node)} is no enput of the pattern.")
        require(
            evidence.flipped.keys() & claim.just_outside(node),
            f"{EVIDENCE} names no trap for the redundant {name(node)}.",
        )


def _replay(claim: Statement, evidence: VerdictEvidence, target: Expression) -> Iterator[str]:
    dynamics, start = Replay(claim.coded, target.inputs), claim.network.coding.encode(claim.start)

    def settles(state: Pattern | None, fitting: Pattern, what: str) -> int | None:
        if state is None:
            raise FlawError(f"{what} is missing.")
        require(fitting.items() <= state.items(), f"{what} does not fit the pattern.")
        return dynamics.settles(state, target)

    def require_failure(state: Pattern | None, fitting: Pattern, what: str) -> None:
        steps = settles(state, fitting, what)
        late = steps is None or (claim.within is not None and steps > claim.within)
        require(late, f"{what} converges.")

    in_time = "" if claim.within is None else " in time"
    if not claim.converges:
        require_failure(evidence.counterexample, start, "The counterexample")
        yield f"The counterexample fits the pattern and does not converge{in_time}."
        return
    if claim.steps:
        steps = settles(evidence.slowest, start, "The slowest state")
        require(steps == claim.steps, "The slowest state does not take the steps claimed.")
        yield f"The slowest state fits the pattern and is not inside for good before step {steps}."
    needed = [node for node in claim.start if node not in claim.redundant]
    if claim.minimal is not None and needed:
        for node in needed:
            for edge in claim.just_outside(node):
                wider = {other: state for other, state in start.items() if other != edge}
                witness = evidence.witnesses.get(edge)
                require_failure(witness, wider, f"The witness for {name(node)}")
        yield f"Each needed enput has a witness that fits the rest and does not converge{in_time}."


def formula_of(claim: Statement, evidence: VerdictEvidence, target: Expression) -> Cnf:
    """Some completion misses its trap or its deadline, or some state leaves a trap.

    A trap lies inside the target by construction, so if this is unsatisfiable then the pattern
    converges in `steps`, and converges (`within`) with any one redundant enput flipped.
    """
    assert evidence.arrival is not None
    circuit, encode, traps = Circuit(), claim.network.coding.encode, evidence.traps
    nodes = {*target.inputs, *(node for trap in traps for node in trap.nodes)}
    run = Unrolled(circuit, claim.coded, nodes, {})
    fits = run.fits({node: on for node, on in encode(claim.start).items() if node in run.rules}, 0)
    gaps = [circuit.all([fits, evidence.arrival.is_missed(run, target, claim.steps)])]
    gaps += (trap.is_left(run, target) for trap in traps)
    for node in claim.redundant:
        for edge, level in claim.just_outside(node).items():
            if edge in evidence.flipped:
                # These go in as constants: with hundreds of them, proofs would be too long.
                known = encode({**claim.start, node: level})
                flipped = Unrolled(circuit, claim.coded, nodes, known)
                gaps.append(evidence.flipped[edge].is_missed(flipped, target, claim.within))
    return circuit.asserting(circuit.any(gaps))
