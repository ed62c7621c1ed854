"""A Boolean network, with what its pattern file says about it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from canalsat.network.errors import InputError, suggest
from canalsat.network.expression import Expression

Pattern: TypeAlias = Mapping[str, int]
"""A partial configuration: the state, 0 or 1, of some nodes."""


@dataclass(frozen=True)
class NamedPattern:
    """A stored pattern. `rest` is what its `*` stands for, and yields to holds."""

    states: Pattern
    rest: Pattern = field(default_factory=dict)

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple({**self.states, **self.rest})

    def over(self, holds: Pattern) -> dict[str, int]:
        """These states as holds, on top of earlier ones."""
        return {**self.rest, **holds, **self.states}


@dataclass(frozen=True)
class Grid:
    """Where figures put each node. A cell of `nodes` is None where the grid has a gap."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    nodes: tuple[tuple[str | None, ...], ...]


@dataclass(frozen=True)
class Claim:
    """A statement of the pattern file for `regress` to test; None claims nothing."""

    name: str
    to: str
    from_: str = ""
    hold: str = ""
    within: int | None = None
    converges: bool | None = None
    steps: int | None = None
    basin: int | None = None


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes with Boolean rules.

    A node without a rule is an input and keeps its state. A node in `holds` has that state at
    every step and is outside the state space. `notes` are the reader's warnings.
    """

    nodes: tuple[str, ...]
    rules: Mapping[str, Expression]
    holds: Pattern = field(default_factory=dict)
    patterns: Mapping[str, NamedPattern] = field(default_factory=dict)
    name: str = "model"
    description: str = ""
    grid: Grid | None = None
    claims: tuple[Claim, ...] = ()
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(rules: Mapping[str, Expression], declared: Iterable[str] = ()) -> "Network":
        """The network of the `declared` nodes, the nodes with rules, and the names these read."""
        read = (name for rule in rules.values() for name in rule.inputs)
        return Network(tuple(dict.fromkeys((*declared, *rules, *read))), dict(rules))

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.nodes)} nodes, {len(self.holds)} held>"

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes without a rule."""
        return tuple(node for node in self.nodes if node not in self.rules)

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The nodes that are not held: those that span the state space."""
        return tuple(node for node in self.nodes if node not in self.holds)

    @cached_property
    def updates(self) -> Mapping[str, Expression]:
        """The next state of each free node as a function of free nodes."""
        return {node: self.rule(node).restrict(self.holds) for node in self.free}

    @cached_property
    def _position(self) -> Mapping[str, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    def __contains__(self, node: object) -> bool:
        return node in self._position

    def rule(self, node: str) -> Expression:
        """The rule of a node, whatever is held; for an input, the rule that keeps its state."""
        return self.rules.get(node) or Expression.identity(node)

    def require(self, node: str, where: str) -> str:
        """Return `node`, or raise an input error that offers the nearest names."""
        if node not in self:
            hint = suggest(node, self.nodes) or f" Its nodes begin {', '.join(self.nodes[:6])}."
            raise InputError(f"{where}: {self.name} has no node {node!r}.{hint}")
        return node

    def in_order(self, states: Pattern) -> dict[str, int]:
        """The same states, in the order of the model's nodes."""
        return {node: states[node] for node in sorted(states, key=self._position.__getitem__)}

    def holding(self, holds: Pattern) -> "Network":
        """The same network with these holds in place of its own."""
        return self if holds == self.holds else replace(self, holds=self.in_order(holds))
