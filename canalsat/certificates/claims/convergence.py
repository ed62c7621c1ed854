"""The claim that a pattern converges, or does not, when one node is updated at a time.

It converges if each attractor that a completion can reach lies inside the target. A *schedule* is
a list of nodes to update in turn, so it gives each state one of its paths.

- A refutation is a path into a closed set, from each state of which a schedule passes outside the
  target. The set has an attractor, and each of its attractors has a state outside.
- A proof is a closed set around the pattern, each state of which a schedule takes to a *haven*: a
  closed set inside the target. An attractor that meets the haven lies within it.
- A proof under any timing is a trap space around the pattern, and an order in which further nodes
  settle for good: each one's rule is constant once those before it have.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from canalsat.certificates.claims.claim import Json, Spell
from canalsat.certificates.claims.moves import AnyState, Enclosure, TimedClaim, Wired
from canalsat.certificates.documents import Document
from canalsat.certificates.proofs import Proofs, require
from canalsat.network.expression import Expression
from canalsat.network.model import Network


@dataclass(frozen=True)
class ConvergenceClaim(TimedClaim):
    """With `any_timing`, it converges under every schedule that keeps updating each node."""

    kind = "convergence"
    converges: bool
    any_timing: bool

    def to_json(self, spell: Spell) -> Json:
        return {
            **super().to_json(spell),
            "converges": self.converges,
            "any_timing": self.any_timing,
        }

    @classmethod
    def parse(cls, reader: Document, network: Network) -> Self:
        return cls(
            *cls._parse_question(reader, network),
            converges=reader.required("converges", bool),
            any_timing=reader.required("any_timing", bool),
        )

    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        require(not self.at_once, f"This kind of claim has no proof under {self.update} update.")
        require(self.converges or not self.any_timing, "A refutation is not about any timing.")
        argument = self._proved if self.converges else self._refuted
        argument = self._percolated if self.any_timing else argument
        return argument(evidence, proofs, self.states_of(self.target), AnyState(self.coded))

    def _percolated(
        self, evidence: Document, proofs: Proofs, target: Expression, state: AnyState
    ) -> Iterator[str]:
        trap = evidence.pattern("trap", self.coded)
        order = [evidence.states(s, self.coded, "'order'") for s in evidence.each("order", dict)]
        start = self.network.coding.encode(self.start)
        require(trap.items() <= start.items(), "The trap space does not hold the pattern.")
        circuit, now = state.circuit, state.now
        aims = {node: state.aim(node, now) for states in (trap, *order) for node in states}
        settled = state.fits(trap, now)
        proofs.lemma("closed", state.never(settled, -state.fits(trap, aims)))
        yield "The trap space holds every initial state, and no update leaves it."
        gaps = []
        for forced in order:
            gaps.append(circuit.all([settled, -state.fits(forced, aims)]))
            settled = circuit.all([settled, state.fits(forced, now)])
        gaps.append(circuit.all([settled, -state.inside(target, now)]))
        proofs.lemma("settles", state.never(circuit.any(gaps)))
        yield f"In it, further states are forced one after another (forced: {len(order):,})."
        yield "Every state that has them all is in the target."

    def _refuted(
        self, evidence: Document, proofs: Proofs, target: Expression, state: AnyState
    ) -> Iterator[str]:
        states = self._closed("set", evidence, proofs, state)
        [(steps, last)] = deque(enumerate(self.replayed(evidence)), maxlen=1)
        require(last in states, "The path does not end in the set.")
        yield f"The path starts in a state that fits, and follows the rules (steps: {steps:,})."
        yield "It ends in a set that no move leaves."
        schedule = self._schedule(evidence)
        stays = [state.inside(target, each) for each in _following(schedule, state)]
        proofs.lemma("misses", state.never(state.inside(states, state.now), *stays))
        yield (
            "Every state of the set can get outside the target, so no attractor in it lies inside."
            if schedule
            else "The set has no state of the target."
        )

    def _proved(
        self, evidence: Document, proofs: Proofs, target: Expression, state: AnyState
    ) -> Iterator[str]:
        states, now = self._closed("set", evidence, proofs, state), state.now
        fits = state.fits(self.network.coding.encode(self.start), now)
        proofs.lemma("starts", state.never(fits, -state.inside(states, now)))
        yield "The set holds every initial state, and no move leaves it."
        haven = self._closed("haven", evidence, proofs, state)
        proofs.lemma("inside", state.never(state.inside(haven, now), -state.inside(target, now)))
        yield "The haven lies inside the target, and no move leaves it."
        [last] = deque(_following(self._schedule(evidence), state), maxlen=1)
        proofs.lemma("arrives", state.never(state.inside(states, now), -state.inside(haven, last)))
        yield "Every state of the set can reach the haven, so each attractor in it lies there."

    def _closed(self, key: str, evidence: Document, proofs: Proofs, state: AnyState) -> Enclosure:
        states = Enclosure.parse(evidence, evidence.required(key, dict), self.coded)
        leaves = state.can_leave(states, at_once=False)
        proofs.lemma(key, state.never(state.inside(states, state.now), leaves))
        return states

    def _schedule(self, evidence: Document) -> list[str]:
        schedule = evidence.each("schedule", str)
        require(set(self.coded.free).issuperset(schedule), "The schedule has what is no free node.")
        return schedule


def _following(schedule: Sequence[str], state: AnyState) -> Iterator[Wired]:
    """The state, and what each update of the schedule makes of it."""
    yield (now := state.now)
    for node in schedule:
        yield (now := {**now, node: state.aim(node, now)})
