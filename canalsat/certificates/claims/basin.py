"""The claim that exactly so many states converge.

Say that a state *passes at t* if it is in the target at steps t to t + `window` - 1. What a state
does at t + 1 its successor does at t, so a lemma about every state at t = `horizon` holds at all
later steps too.

- stays: a state that passes at the horizon passes one step later. So it converges.
- sealed: a state that does not, does not one step later. So it keeps leaving the target.
- diagram: the diagram has just the completions that pass at the horizon, and that are in the
  target from the deadline on, if that comes earlier.

The second lemma is not needed if every completion passes, or if the deadline is no later than the
horizon: a state that does not pass is then too late, whatever it does afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from canalsat.certificates.circuit import Circuit, Unrolled
from canalsat.certificates.claims.claim import AimedClaim, Json, Spell
from canalsat.certificates.claims.counting import StateSet
from canalsat.certificates.documents import Document
from canalsat.certificates.plain import condition
from canalsat.certificates.proofs import Proofs, require
from canalsat.network.model import Network
from canalsat.network.numbers import digits


def basin_evidence(decisive: range, basin: StateSet) -> Json:
    return {"horizon": decisive.start, "window": len(decisive), "diagram": basin.to_json()}


@dataclass(frozen=True)
class BasinClaim(AimedClaim):
    """Of the `space` completions of `start`, `count` converge, `within` so many steps if given."""

    kind = "basin"
    within: int | None
    count: int

    @property
    def space(self) -> int:
        return self.network.size(self.start)

    def to_json(self, spell: Spell) -> Json:
        return {
            **super().to_json(spell),
            "within": self.within,
            "count": digits(self.count),
        }

    @classmethod
    def parse(cls, reader: Document, network: Network) -> Self:
        return cls(
            *cls._parse_aim(reader, network),
            within=reader.optional("within", int),
            count=reader.count(reader.values.get("count"), "'count'"),
        )

    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        horizon, window = (evidence.required(key, int) for key in ("horizon", "window"))
        require(window, "The window has no steps.")
        basin = StateSet.parse(evidence, evidence.values.get("diagram"))
        network, start = self.coded, self.network.coding.encode(self.start)
        counted = basin.count(set(network.free).difference(start))
        require(counted == self.count, f"The diagram has {digits(counted)} states.")
        yield f"The diagram has that many states (branches: {len(basin.branches):,})."

        circuit, target, end = Circuit(), condition(self.target, network), horizon + window
        run = Unrolled(circuit, network, target.inputs, {})
        now, later = (run.inside(target, range(horizon + t, end + t)) for t in (0, 1))
        steps = f"at step {horizon}" if window == 1 else f"at steps {horizon} to {end - 1}"
        proofs.lemma("stays", circuit.asserting(circuit.all([now, -later])))
        yield f"A state that is in the target {steps} stays there for ever."

        has_deadline = self.within is not None and self.within <= horizon
        if not has_deadline and self.count != self.space:
            proofs.lemma("sealed", circuit.asserting(circuit.all([-now, later])))
            yield "No other state converges."

        first = horizon if self.within is None else min(horizon, self.within)
        run = Unrolled(circuit, network, target.inputs, start)
        proofs.lemma("diagram", basin.differs_from(run.inside(target, range(first, end)), run))
        yield "The diagram's states are just the ones that the claim counts."
