"""The claim that some targets can be entered in turn, or that they cannot.

A yes is a path, which is replayed. A no is a set of states for each target, which holds wherever a
path can be while it waits for that target:

- starts: the first set holds every completion of the pattern.
- closed: a state of a set that is in that set's target is in the next set, and the last set has no
  such state. Any other state of a set is avoided, or has all its successors in the set.

With all nodes updated at once, a no may instead be a trap in a network with more nodes, which
remember the targets that a run has entered. That needs no diagram.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from canalsat.certificates.circuit import FALSE, Circuit, Unrolled
from canalsat.certificates.claims.claim import Json, Spell, target_in, target_json
from canalsat.certificates.claims.moves import AnyState, Enclosure, TimedClaim
from canalsat.certificates.claims.traps import Arrival, TrapHint
from canalsat.certificates.documents import Document
from canalsat.certificates.plain import value
from canalsat.certificates.proofs import FlawError, Proofs, require
from canalsat.network.expression import Builder, Expression, conjunction
from canalsat.network.model import Network
from canalsat.network.targets import Target


@dataclass(frozen=True)
class ReachClaim(TimedClaim):
    """Whether some completion has a path that enters `target`, and `then` each of the others.

    Before it enters the last, it must be in none to `avoid`. One state may count for several.
    """

    kind = "reach"
    then: tuple[Target, ...]
    avoid: tuple[Target, ...]
    reachable: bool

    @property
    def memory(self) -> list[str]:
        """Names for the nodes that remember: one for each target, and one for "not avoided"."""
        mark = "#"
        while any(node.startswith(mark) for node in self.network.nodes):
            mark += "#"
        return [*(f"{mark}entered {n}" for n in range(1, len(self.then) + 2)), f"{mark}safe"]

    def to_json(self, spell: Spell) -> Json:
        return {
            **super().to_json(spell),
            "then": [target_json(each, self.network, spell) for each in self.then],
            "avoid": [target_json(each, self.network, spell) for each in self.avoid],
            "reachable": self.reachable,
        }

    @classmethod
    def parse(cls, reader: Document, network: Network) -> Self:
        return cls(
            *cls._parse_question(reader, network),
            then=tuple(target_in(reader, each, network) for each in reader.each("then", dict)),
            avoid=tuple(target_in(reader, each, network) for each in reader.each("avoid", dict)),
            reachable=reader.required("reachable", bool),
        )

    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        targets = [self.states_of(target) for target in (self.target, *self.then)]
        avoid = ~conjunction([~self.states_of(each) for each in self.avoid])
        if self.reachable:
            steps = ", ".join(f"{step:,}" for step in self._arrivals(evidence, targets, avoid))
            where = "the targets at steps" if self.then else "the target at step"
            yield "The path starts in a state that fits, and follows the rules."
            avoiding = ", and in no avoided state before" * bool(self.avoid)
            yield f"It is in {where} {steps}{avoiding}."
        elif self.at_once and "trap" in evidence.values:
            yield self._by_trap(evidence, proofs, targets, avoid)
        else:
            yield from self._by_sets(evidence, proofs, targets, avoid)

    def _arrivals(
        self, evidence: Document, targets: Sequence[Expression], avoid: Expression
    ) -> list[int]:
        steps: list[int] = []
        seen = set()
        for step, state in enumerate(self.replayed(evidence)):
            while value(targets[len(steps)], state):
                steps.append(step)
                if len(steps) == len(targets):
                    return steps
            require(not value(avoid, state), f"At step {step} the path is in an avoided state.")
            if self.at_once and (len(steps), bytes(state.values())) in seen:
                break
            seen.add((len(steps), bytes(state.values())))
        which = f"target {len(steps) + 1}" if self.then else "the target"
        raise FlawError(f"The path does not enter {which}.")

    def _by_sets(
        self, evidence: Document, proofs: Proofs, targets: Sequence[Expression], avoid: Expression
    ) -> Iterator[str]:
        given = evidence.required("sets", list)
        require(len(given) == len(targets), "Each target needs one set.")
        sets, state = (
            [Enclosure.parse(evidence, s, self.coded) for s in given],
            AnyState(self.coded),
        )
        circuit, now = state.circuit, state.now
        within = [*(state.inside(each, now) for each in sets), FALSE]
        fits = state.fits(self.network.coding.encode(self.start), now)
        proofs.lemma("starts", state.never(fits, -within[0]))
        yield f"{'The first' if self.then else 'The'} set holds every initial state."
        for place, (states, target) in enumerate(zip(sets, targets, strict=True)):
            leaves = circuit.all([-state.inside(avoid, now), state.can_leave(states, self.at_once)])
            lost = circuit.choose(state.inside(target, now), -within[place + 1], leaves)
            proofs.lemma(f"closed-{place + 1}", state.never(within[place], lost))
            yield self._closed_words(place + 1)

    def _closed_words(self, number: int) -> str:
        states, target = f"set {number}", f"target {number}"
        if not self.then:
            states, target = "the set", "the target"
        exits = ["an avoided state"] * bool(self.avoid) + [target] * (number <= len(self.then))
        closed = f"No move leaves {states}" + f", except from {' or '.join(exits)}" * bool(exits)
        if number > len(self.then):
            return f"{closed}. It has no state of {target}."
        return f"{closed}. Its states in {target} are in set {number + 1}."

    def _by_trap(
        self, evidence: Document, proofs: Proofs, targets: Sequence[Expression], avoid: Expression
    ) -> str:
        """The node of the last target stays on once it is, so it must be off in the end."""
        *entered, safe = memory = self.memory
        builder, rules = Builder(), dict(self.coded.rules)
        ready = unspoilt = builder.input(safe)
        rules[safe] = builder.build(builder.all([unspoilt, builder.include(~avoid)]))
        for node, target in zip(entered, targets, strict=True):
            done = builder.any([builder.input(node), builder.all([ready, builder.include(target)])])
            rules[node], ready = builder.build(done), builder.all([unspoilt, done])
        network = replace(self.coded, nodes=(*self.coded.nodes, *memory), rules=rules)
        in_levels = replace(self.network, nodes=(*self.network.nodes, *memory))
        trap = TrapHint.parse(evidence, evidence.values["trap"], in_levels)
        arrival = Arrival(trap, evidence.required("horizon", int))

        circuit, unmade = Circuit(), ~Expression.identity(entered[-1])
        start = {**self.network.coding.encode(self.start), **dict.fromkeys(entered, 0), safe: 1}
        nodes = [entered[-1], *trap.nodes]
        missed = arrival.is_missed(Unrolled(circuit, network, nodes, start), unmade)
        left = trap.is_left(Unrolled(circuit, network, nodes, {}), unmade)
        proofs.lemma("never", circuit.asserting(circuit.any([missed, left])))
        step = f"{arrival.horizon:,}"
        return f"By step {step} each run is in a set that it never leaves, and where none succeeds."
