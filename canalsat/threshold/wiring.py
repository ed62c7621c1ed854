"""Schemata as units and fibres in a NetworkX graph.

Every vertex has a `kind` ("s-unit", "t-unit" or "fusion"), a `label`, and the `variable` and
`state` that it stands for or leads to. An s-unit is named `node=state`; a t-unit has a `threshold`.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING, TypeAlias

from canalsat.micro.schema import Schema
from canalsat.network.model import Pattern

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "nx.DiGraph[str]"


def s_unit(node: str, state: int) -> str:
    return f"{node}={state}"


def _literals(schema: Schema) -> list[str]:
    return [s_unit(node, state) for node, state in schema.literals.items()]


def _quorums(schema: Schema) -> Iterator[tuple[list[str], int]]:
    """Each constraint of each group: some s-units, and how many of them must fire."""
    for group in schema.groups:
        for state, least in enumerate((group.off, group.on)):
            if least:
                yield [s_unit(node, state) for node in group.nodes], least


def threshold(schema: Schema) -> int:
    """τ: the number of literals plus the number of fused fibres."""
    return len(schema.literals) + sum(comb(len(units), m - 1) for units, m in _quorums(schema))


def fibres(schema: Schema, two_layers: bool) -> int:
    """About how many edges the schema takes, without building them."""
    return len(schema.literals) + sum(
        len(units) if two_layers else comb(len(units), m - 1) * (len(units) - m + 2)
        for units, m in _quorums(schema)
    )


class Transition:
    """Adds the units that take one node to one state. The s-units must be in the graph."""

    def __init__(self, graph: Graph, node: str, state: int) -> None:
        self._graph = graph
        self._output = s_unit(node, state)
        self._about = {"variable": node, "state": state}

    def canalizing_map(self, schemata: Sequence[Schema]) -> None:
        """One t-unit a schema, but a single one for all that have τ = 1."""
        direct = [schema for schema in schemata if threshold(schema) == 1]
        if len(direct) > 1:
            sources = [unit for schema in direct for unit in _literals(schema)]
            sources += [u for schema in direct for units, _ in _quorums(schema) for u in units]
            self._graph.add_edge(self._t_unit(sources, 1), self._output)
            schemata = [schema for schema in schemata if threshold(schema) != 1]
        for schema in schemata:
            # At least m of g fire just if every g - m + 1 of them include one that does.
            fused = [
                self._add("fusion", subset, label="")
                for units, least in _quorums(schema)
                for subset in combinations(units, len(units) - least + 1)
            ]
            unit = self._t_unit([*_literals(schema), *fused], threshold(schema))
            self._graph.add_edge(unit, self._output)

    def mcculloch_pitts(self, schemata: Sequence[Schema]) -> None:
        """For each schema, a t-unit for each of its constraints, and one that needs them all."""
        for schema in schemata:
            literals = [(_literals(schema), len(schema.literals))] if schema.literals else []
            first = [self._t_unit(*test, layer=1) for test in (*literals, *_quorums(schema))]
            self._graph.add_edge(self._t_unit(first, len(first), layer=2), self._output)

    def _t_unit(self, sources: Sequence[str], tau: int, **more: int) -> str:
        return self._add("t-unit", sources, label=str(tau), threshold=tau, **more)

    def _add(self, kind: str, sources: Sequence[str], **attributes: str | int) -> str:
        name = f"{kind[0]}{len(self._graph)}"
        self._graph.add_node(name, kind=kind, **self._about, **attributes)
        self._graph.add_edges_from((source, name) for source in sources)
        return name


def highlight(graph: Graph, states: Pattern, held: Pattern) -> None:
    """Mark the s-units of `states`, and the units and fibres by which `held` settles them."""
    firing = {s_unit(*state) for state in states.items()}
    seeds = {s_unit(*state) for state in held.items()}
    # Units were added after those that they read.
    for name, unit in graph.nodes.items():
        if unit["kind"] != "s-unit":
            output = s_unit(unit["variable"], unit["state"])
            pulses = sum(source in firing for source in graph.predecessors(name))
            if output in firing and output not in seeds and pulses >= unit.get("threshold", 1):
                firing.add(name)
    for name, unit in reversed(list(graph.nodes.items())):
        if unit["kind"] != "s-unit" and firing.isdisjoint(graph.successors(name)):
            firing.discard(name)
        unit["highlighted"] = name in firing
        if unit["kind"] == "s-unit":
            unit["seed"] = name in seeds
    for source, target, fibre in graph.edges(data=True):
        fibre["highlighted"] = source in firing and target in firing
