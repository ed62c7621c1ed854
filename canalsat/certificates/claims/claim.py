"""What all claims have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

from canalsat.certificates import plain, spelling
from canalsat.certificates.documents import Document, expression_in
from canalsat.certificates.proofs import Proofs
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.targets import Target

Json: TypeAlias = dict[str, Any]
Spell: TypeAlias = Callable[[Target, Network], str]
"""Gives the text of a target that is an expression."""


@dataclass(frozen=True)
class Claim(ABC):
    """What a certificate says of `network`, which carries the holds.

    Unless it names an update, all nodes are updated at once. The name of the network and the text
    of a target are only the author's labels.
    """

    kind: ClassVar[str]
    version: ClassVar[int] = 2
    network: Network

    @cached_property
    def coded(self) -> Network:
        return plain.coded(self.network)

    @abstractmethod
    def to_json(self, spell: Spell) -> Json:
        """The keys of its own kind, all of them."""

    @classmethod
    @abstractmethod
    def parse(cls, reader: Document, network: Network) -> Self: ...

    @abstractmethod
    def confirm(self, evidence: Document, proofs: Proofs) -> Iterator[str]:
        """Say each thing as it is confirmed. If this comes to an end, the claim is true."""


@dataclass(frozen=True)
class AimedClaim(Claim):
    """A claim about the completions of `start` and a `target`."""

    target: Target
    start: Pattern

    def to_json(self, spell: Spell) -> Json:
        return {"from": dict(self.start), "target": target_json(self.target, self.network, spell)}

    @staticmethod
    def _parse_aim(reader: Document, network: Network) -> tuple[Network, Target, Pattern]:
        """The fields of this class, in order."""
        target = target_in(reader, reader.required("target", dict), network)
        return network, target, reader.pattern("from", network)


Case: TypeAlias = tuple[Claim, Json]
"""A claim, and the evidence for it."""


def target_json(target: Target, network: Network, spell: Spell) -> Json:
    if target.expression is not None:
        return {"expression": spell(target, network)}
    if target.attractor_of is not None:
        return {"label": target.text, "attractor_of": dict(target.attractor_of)}
    return {"label": target.text, "pattern": dict(target.pattern or {})}


def stored_text(expression: Expression, network: Network, typed: str = "") -> str:
    """Text that reads back as the expression: what was `typed` if that does."""
    holds = network.holds
    with suppress(InputError):
        if not network.levels and expression_in(typed, network).restrict(holds) == expression:
            return typed
    text = spelling.formula(expression, network.coding)
    if text is None:
        raise InputError("--certificate: the target is too long. Give it as one expression.")
    return text


def target_in(reader: Document, given: Json, network: Network) -> Target:
    target = dict(given)
    label = reader.typed(target.pop("label", ""), str, "the target's label")
    if target.keys() == {"pattern"}:
        return Target(label, pattern=reader.states(target["pattern"], network, "the target"))
    if target.keys() == {"attractor_of"}:
        state = reader.full_state(target["attractor_of"], network, "'attractor_of'")
        return Target(label, attractor_of=state)
    if target.keys() != {"expression"}:
        raise reader.fault("the target needs one of 'pattern', 'expression' and 'attractor_of'")
    return Target(label, expression=reader.expression(target["expression"], network, "the target"))
