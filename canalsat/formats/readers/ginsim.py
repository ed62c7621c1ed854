"""GINsim's GINML: a regulatory graph whose nodes carry expressions or logical parameters.

A parameter names the exact set of active edges under which a node takes a value; the basal value
is the parameter of the empty set. Whatever no expression or parameter covers is 0.
"""

import re
from dataclasses import replace

from canalsat.formats.markup import Document, Element
from canalsat.formats.reading import Draft, multi_valued
from canalsat.formats.tables import any_row, never_true, same_function
from canalsat.network.expression import Builder, Expression, Wire
from canalsat.network.model import NamedPattern, Network
from canalsat.network.syntax import STANDARD, ExpressionError, Parser, and_or
from canalsat.network.text import brief

_LEFT_TO_RIGHT = replace(STANDARD, operators=and_or(1, 1))


def read(text: str, source: str) -> Network:
    document = Document(text, source, "node")
    graph = next(document.root.find("graph"), None)
    if not graph or graph.get("class") not in ("", "regulatory"):
        raise document.error(
            graph or document.root,
            "this is not a regulatory graph of GINsim. Save the model itself, not its dynamics.",
        )
    nodes: dict[str, Element] = {}
    for element in graph.find("node"):
        if nodes.setdefault(element.get("id"), element) is not element:
            raise document.error(element, "two nodes have this id. Rename one.")
    edges: dict[str, list[Element]] = {node: [] for node in nodes}
    for edge in graph.find("edge"):
        if edge.get("from") not in nodes or edge.get("to") not in nodes:
            raise document.error(
                edge, "an end of this edge is no node. Remove it, or add the node."
            )
        edges[edge.get("to")].append(edge)
    _check_levels(document, nodes, list(graph.find("edge")))
    draft = Draft(document.source)
    offsets = {node: document.offset(element.start) for node, element in nodes.items()}
    for node in (*graph.get("nodeorder").split(), *nodes):
        if node in nodes:
            draft.declare(node, offsets[node])
    for node, element in nodes.items():
        if not document.flag(element, "input"):
            draft.define(node, _rule(document, element, edges[node]), offsets[node])
        elif any(element.find("value")) or any(element.find("parameter")):
            draft.note(offsets[node], f"{node} is marked as an input, so its rule is ignored.")
    return draft.network()


def _check_levels(document: Document, nodes: dict[str, Element], edges: list[Element]) -> None:
    many = set()
    for node, element in nodes.items():
        levels = [document.level(element, name) for name in ("maxvalue", "basevalue")]
        levels += [document.level(child, "val") for child in element.children]
        if any(level and level > 1 for level in levels):
            many.add(node)
    for edge in edges:
        thresholds = [document.level(edge, "minvalue") or 1]
        thresholds += map(int, re.findall(r"([0-9]{1,9}):", edge.get("effects")))
        if max(thresholds) > 1:
            many.add(edge.get("from"))
    if many:
        raise multi_valued(document.source.name, [node for node in nodes if node in many])


def _rule(document: Document, node: Element, edges: list[Element]) -> Expression:
    builder = Builder()
    regulators = list(dict.fromkeys(edge.get("from") for edge in edges))
    wires = [builder.input(name) for name in regulators]
    # Versions of GINsim refer to an edge in all of these ways.
    places = {name: place for place, name in enumerate(regulators)}
    edge_places = {}
    for edge in edges:
        name, arrow = edge.get("from"), f"{edge.get('from')}:{node.get('id')}"
        for spelling in (edge.get("id"), arrow, f"{arrow}:1", f"{name}:1", f"{name}#1"):
            edge_places[spelling] = places[name]
    places = edge_places | places

    def place_of(word: str, element: Element) -> int:
        if word not in places:
            raise document.error(
                element,
                f"{brief(word)} is not an edge into {node.get('id')}. Add the edge in GINsim, or "
                "correct the rule there.",
            )
        return places[word]

    def value_of(element: Element) -> int:
        value = document.level(element, "val")
        if value is None:
            raise document.error(element, "this has no val. Add the level that it stands for.")
        return value

    rows: tuple[list[int], list[int]] = [], [0] if document.level(node, "basevalue") else []
    for parameter in node.find("parameter"):
        active = {
            place_of(word, parameter) for word in parameter.get("idActiveInteractions").split()
        }
        rows[value_of(parameter)].append(sum(1 << (len(wires) - 1 - place) for place in active))
    conditions: list[list[Wire]] = [[any_row(builder, wires, its)] for its in rows]
    for value in node.find("value"):
        for element in value.find("exp"):
            if element.get("str"):
                term = _expression(document, element)
                inputs = [wires[place_of(word, element)] for word in term.inputs]
                conditions[value_of(value)].append(builder.embed(term, inputs))
    off, on = map(builder.any, conditions)
    if not never_true(builder, builder.all((off, on))):
        raise document.error(
            node, f"{node.get('id')} may get both 0 and 1 in one state. Remove its rules for 0."
        )
    return builder.build(on)


def _expression(document: Document, element: Element) -> Expression:
    text = element.get("str")
    try:
        usual = Parser().parse(text)
        in_order = Parser(grammar=_LEFT_TO_RIGHT).parse(text)
    except ExpressionError as error:
        raise document.error(element, f"at character {error.offset + 1}, {error}") from None
    if not same_function(usual, in_order):
        raise document.error(
            element,
            "& follows | without parentheses. Versions of GINsim read that from left to right, "
            "and other tools take & first. Add parentheses.",
        )
    return usual


def with_initial_states(network: Network, text: str, source: str) -> Network:
    """Add the named states of a .zginml as patterns. A node that may have either level is free."""
    patterns = dict(network.patterns)
    for element in Document(text, source, "node").root.children:
        levels = [item.partition(";") for item in element.get("value").split()]
        states = {n: int(level != "0") for n, _, level in levels if level in ("0", "1", "m")}
        name = element.get("name")
        if name and states and name not in network and all(node in network for node in states):
            patterns.setdefault(name, NamedPattern(network.in_order(states)))
    return replace(network, patterns=patterns)
