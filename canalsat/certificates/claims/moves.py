"""Moves under either update: a path that is replayed, and a set that no move leaves.

In a state whose thresholds are those of a level, at most one threshold of a node disagrees with
its rule. So to update one threshold is to update its node, or to do nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from canalsat.certificates.circuit import Circuit, Cnf, Literal, Unrolled
from canalsat.certificates.claims.claim import AimedClaim, Json, Spell
from canalsat.certificates.claims.counting import StateSet
from canalsat.certificates.documents import Document
from canalsat.certificates.plain import condition, value
from canalsat.certificates.proofs import require
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.result import SYNCHRONOUS, UPDATES
from canalsat.network.targets import Target
from canalsat.network.text import brief

Wired: TypeAlias = Mapping[str, Literal]
"""A state in a circuit."""


@dataclass(frozen=True)
class Enclosure:
    """The states that fit `fixed` and are in `diagram`. Both are over nodes and thresholds."""

    fixed: Pattern
    diagram: StateSet

    def to_json(self) -> Json:
        return {"fixed": dict(self.fixed), "diagram": self.diagram.to_json()}

    @staticmethod
    def parse(reader: Document, given: Any, coded: Network) -> "Enclosure":
        reader = reader.part(given, "a set")
        diagram = StateSet.parse(reader, reader.values.get("diagram"))
        if not set(coded.free).issuperset(diagram.order):
            raise reader.fault("a diagram tests something that is no free node of the model")
        return Enclosure(reader.pattern("fixed", coded), diagram)

    def __contains__(self, state: Pattern) -> bool:
        place = self.diagram.root
        while place > 1:
            test, off, on = self.diagram.branches[place - 2]
            place = on if state[self.diagram.order[test]] else off
        return place == 1 and self.fixed.items() <= state.items()


class AnyState:
    """Builds conditions on one state, `now`, which can be any state of a coded network."""

    def __init__(self, network: Network) -> None:
        self.circuit, self._network = Circuit(), network
        self.now = Unrolled(self.circuit, network, (), {}).state(0)

    def never(self, *conditions: Literal) -> Cnf:
        """Unsatisfiable just if no state meets them all."""
        return self.circuit.asserting(self.circuit.all(conditions))

    def fits(self, pattern: Pattern, state: Wired) -> Literal:
        return self.circuit.all(state[node] if on else -state[node] for node, on in pattern.items())

    def inside(self, states: Expression | Enclosure, state: Wired) -> Literal:
        if isinstance(states, Expression):
            return self.circuit.apply(states, state)
        fits = self.fits(states.fixed, state)
        return self.circuit.all([fits, states.diagram.holds(self.circuit, state)])

    def aim(self, node: str, state: Wired) -> Literal:
        """What an update makes of a free node."""
        return self.circuit.apply(self._network.rule(node), state)

    def can_leave(self, states: Enclosure, at_once: bool) -> Literal:
        """Given that `now` is in the set, one of its successors is not."""
        now, diagram = self.now, states.diagram
        aims = {node: self.aim(node, now) for node in (*states.fixed, *diagram.order)}
        if at_once:
            return -self.inside(states, aims)
        moving = (node for node in diagram.order if aims[node] != now[node])
        stays = [diagram.holds(self.circuit, {**now, node: aims[node]}) for node in moving]
        return -self.circuit.all([self.fits(states.fixed, aims), *stays])


def path_evidence(network: Network, state: Pattern, path: Sequence[str] | None) -> Json:
    """From a state and a path of the coded network. Where all nodes move at once there is none."""
    nodes = {} if path is None else {"path": list(map(network.coding.node_of, path))}
    return {"state": network.coding.decode(state), **nodes}


@dataclass(frozen=True)
class TimedClaim(AimedClaim):
    """A claim about the completions of `start` and a `target`, under the `update` that it names."""

    version = 3
    update: str

    @property
    def at_once(self) -> bool:
        return self.update == SYNCHRONOUS

    def to_json(self, spell: Spell) -> Json:
        return {"update": self.update, **super().to_json(spell)}

    @staticmethod
    def _parse_question(reader: Document, network: Network) -> tuple[Network, Target, Pattern, str]:
        """The fields of this class, in order."""
        aim = AimedClaim._parse_aim(reader, network)
        if (update := reader.required("update", str)) not in UPDATES:
            raise reader.fault(f"'update' is {brief(update)}, and must be {' or '.join(UPDATES)}")
        return *aim, update

    def states_of(self, target: Target) -> Expression:
        require(
            self.at_once or target.attractor_of is None,
            f"Under {self.update} update a state does not name an attractor.",
        )
        return condition(target, self.coded)

    def replayed(self, evidence: Document) -> Iterator[Pattern]:
        """The states of the evidence's path, with the holds. With all at once, it has no end."""
        network, coding = self.coded, self.network.coding
        levels = evidence.full_state(evidence.values.get("state"), self.network, "'state'")
        state = {**coding.encode(levels), **network.holds}
        fits = coding.encode(self.start).items() <= state.items()
        require(fits, "The first state of the path does not fit the pattern.")

        def updated(nodes: Sequence[str]) -> dict[str, int]:
            return state | {node: value(network.rule(node), state) for node in nodes}

        yield state
        while self.at_once:
            yield (state := updated(network.free))
        free = set(self.network.free)
        for step, node in enumerate(evidence.each("path", str), 1):
            after = updated(coding.bits(node)) if node in free else state
            require(after != state, f"At step {step} of the path, {brief(node)} cannot change.")
            yield (state := after)
