"""`dcm`: a network's or a node's canalizing map, and the effective graph, as NetworkX graphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from os import PathLike
from pathlib import Path
from typing import ClassVar, Literal, TypeAlias, Unpack

from canalsat.engines.budget import interrupted, run
from canalsat.engines.options import Options, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.micro.canalization import Canalization, Stage, first_stop, survey
from canalsat.micro.conditioning import conditioned_rules, settled_states
from canalsat.micro.signs import signs
from canalsat.network.errors import InputError, OutOfBudgetError, raise_if
from canalsat.network.levels.decoding import decoded
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import PatternLike, one_level_each, parse_pattern, read_pattern
from canalsat.network.result import Analysis, Renderers
from canalsat.network.text import write_text
from canalsat.threshold import wiring
from canalsat.threshold.graph_files import GRAPH_SUFFIXES, graph_text
from canalsat.threshold.modules import Pathways
from canalsat.threshold.wiring import Graph, Transition, s_unit

Form: TypeAlias = Literal["canalizing-map", "mcculloch-pitts", "effective-graph"]
Roles: TypeAlias = dict[str, str]
_FIGURE_SUFFIXES = (".svg", ".png", ".pdf")
_QUICK_FIBRES = 20_000
_BYTES_PER_FIBRE = 3000
"""What an edge costs on its way through NetworkX into a GraphML file."""


@dataclass(frozen=True, kw_only=True)
class Map(Analysis):
    """A `graph` of one `node`, or of the network. The `unfinished` rules are not wired in.

    `module` is the states that the highlighted `seeds` settle, themselves included. If the rules
    are conditioned, `settled` has the holds and the states that follow from them.
    """

    command: ClassVar[str] = "dcm"
    graph: Graph = field(repr=False, compare=False)
    form: Form = "canalizing-map"
    node: str | None = None
    seeds: Pattern | None = None
    module: Pattern | None = None
    unfinished: tuple[str, ...] = ()
    output: Path | None = None
    settled: Pattern | None = None


@analysis(timeout=60)
def dcm(
    model: ModelLike,
    *,
    node: str | None = None,
    highlight: PatternLike = None,
    mcculloch_pitts: bool = False,
    effective: bool = False,
    conditioned: bool = False,
    output: str | PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Map:
    """The dynamics canalization map of a network, or the canalizing map of one `node`.

    `mcculloch_pitts` gives each schema two layers of t-units in place of fused fibres, and
    `effective` gives the effective graph. `highlight` marks the module of these seeds. Rules are
    wired as declared, or if `conditioned` with the states that the holds settle put in.

    >>> graph = dcm("example-automaton", node="x").graph
    >>> [graph.nodes[unit]["threshold"] for unit in graph.predecessors("x=1")]
    [4]
    """
    setting = Setting.of(model, options)
    if effective and (mcculloch_pitts or highlight):
        other = "--mcculloch-pitts" if mcculloch_pitts else "--highlight"
        raise InputError(
            f"--effective: that graph has no units, so {other} cannot apply. Drop one."
        )
    path = None if output is None else Path(output)
    if path and path.suffix.lower() not in (*GRAPH_SUFFIXES, *_FIGURE_SUFFIXES):
        raise InputError(
            f"{path}: unknown kind of file. End the name in .dot, .graphml, .svg, .png or .pdf."
        )
    network, rules = setting.network, setting.network.shown.by_threshold
    if node is not None and node not in rules:
        network.shown.require(node, "--node")
    seeds = parse_pattern(network, highlight, "--highlight") if highlight else None
    if seeds:
        one_level_each(read_pattern(network, highlight, "--highlight"), "--highlight")
    settled = settled_states(network, setting.budget) if conditioned else {}
    if undone := [bit for bit, state in (seeds or {}).items() if settled.get(bit, state) != state]:
        raise InputError(
            f"--highlight: {network.coding.node_of(undone[0])} settles in another state, which "
            "--conditioned puts into the rules. Give this state to --hold, or drop --conditioned."
        )
    module = stopped = None
    if seeds is not None:
        module, stopped = run(partial(_module, network, seeds), setting.budget.part(0.5), module)

    import networkx as nx

    form: Form = "mcculloch-pitts" if mcculloch_pitts else "canalizing-map"
    start = Map(
        network=network,
        graph=nx.DiGraph(),
        form="effective-graph" if effective else form,
        node=node,
        seeds=seeds,
        module=module,
        output=path,
        settled=settled if conditioned else None,
        stopped=stopped,
    )
    wired = conditioned_rules(rules, _wired(start), settled)
    room = setting.budget.memory // _BYTES_PER_FIBRE
    stage: Stage = "effectiveness" if effective else "symmetry"
    found = survey(wired, [stage], room, setting.budget.part(0.8))
    built, stopped = run(partial(_build, start, found, room), setting.budget, None)
    if built is None:
        raise OutOfBudgetError(stopped or "time")
    if interrupted.is_set():
        raise KeyboardInterrupt
    result = replace(built[0], network=network, stopped=stopped or built[0].stopped)
    result = decoded(result, network.coding) if network.source else result
    if path and built[1]:
        write_text(path, built[1])
    elif path:
        Renderers.save_figure(result, path, setting.budget)
    return result


@analysis(timeout=60)
def effective_graph(
    model: ModelLike, *, conditioned: bool = False, **options: Unpack[Options]
) -> Graph:
    """The interaction graph, with each edge's effectiveness as its `weight`, and its `sign`.

    If `conditioned`, the holds are applied: a node that they settle has its `state`, and an edge
    that no longer matters has weight 0.

    >>> effective_graph("spn-cell").edges["nWG", "en"]["weight"]
    0.625
    """
    result = dcm(model, effective=True, conditioned=conditioned, **options)
    raise_if(result.stopped)
    return result.graph


def _chosen(start: Map) -> tuple[str, ...]:
    """The one node that was asked for, or its thresholds."""
    return () if start.node is None else start.network.coding.bits(start.node)


def _wired(start: Map) -> Sequence[str]:
    """The nodes whose rules the graph is about."""
    rules = start.network.shown.by_threshold
    return _chosen(start) or [node for node in rules.free if node in rules.rules]


def _module(network: Network, seeds: Pattern) -> Iterator[Pattern | None]:
    pathways = Pathways(network.updates)
    yield pathways.dcm.pattern(pathways.settle(pathways.dcm.signals(seeds))) | dict(network.holds)


def _build(
    start: Map, found: Sequence[Canalization], room: int
) -> Iterator[tuple[Map, str | None] | None]:
    """The map and its file's text: of the smaller rules first, if all of them will take a while."""
    two_layers, written = start.form == "mcculloch-pitts", start.network.shown.by_threshold
    costs = {
        rule.name: sum(1 + wiring.fibres(s, two_layers) for side in rule.schemata for s in side)
        for rule in found
    }
    by_cost = sorted(costs, key=costs.__getitem__)
    needs = dict(zip(by_cost, accumulate(map(costs.__getitem__, by_cost)), strict=True))
    large = any(_QUICK_FIBRES < need <= room for need in needs.values())
    for most in (_QUICK_FIBRES, room) if large else (room,):
        rules = [replace(r, stopped="memory") if needs[r.name] > most else r for r in found]
        graph, roles = start.graph.copy(), _roles(written, _chosen(start), rules)
        settled = start.settled or {}
        roles |= {n: "settled" for n in roles if n in settled and n not in written.holds}
        if start.form == "effective-graph":
            _add_edges(graph, roles, rules, start)
        else:
            _add_units(graph, roles, rules, two_layers)
            if chosen := _chosen(start):
                others = [n for n, unit in graph.nodes.items() if unit["variable"] not in chosen]
                graph.remove_nodes_from([name for name in others if not graph.degree(name)])
            graph.remove_nodes_from(s_unit(name, 1 - state) for name, state in settled.items())
        graph.graph.update(model=start.network.name, form=start.form, version=1)
        if start.settled is not None:
            graph.graph["conditioned"] = True
        if start.seeds is not None and start.module is not None:
            wiring.highlight(graph, start.module, start.seeds)
        unfinished = tuple(rule.name for rule in rules if rule.stopped)
        stopped = first_stop(rules) or start.stopped
        text = graph_text(graph, start.output.suffix.lower()) if start.output else None
        yield replace(start, graph=graph, unfinished=unfinished, stopped=stopped), text


def _roles(network: Network, chosen: Sequence[str], found: Sequence[Canalization]) -> Roles:
    """The nodes to show, each with why it has the incoming edges that it has."""
    roles = {rule.name: "unfinished" if rule.stopped else "rule" for rule in found}
    read = (name for node in chosen for name in network.rule(node).inputs)
    shown = (*read, *chosen) or network.nodes
    return {n: roles.get(n) or ("held" if n in network.holds else "input") for n in shown}


def _add_units(graph: Graph, roles: Roles, found: Sequence[Canalization], two_layers: bool) -> None:
    for name, role in roles.items():
        for state in (0, 1):
            unit = s_unit(name, state)
            graph.add_node(unit, kind="s-unit", label=name, variable=name, state=state, role=role)
    for rule in found:
        for state, side in enumerate(() if rule.stopped else rule.schemata):
            transition = Transition(graph, rule.name, state)
            (transition.mcculloch_pitts if two_layers else transition.canalizing_map)(side)


def _add_edges(graph: Graph, roles: Roles, found: Sequence[Canalization], start: Map) -> None:
    """An edge for each declared input. One from or to a settled node has weight 0."""
    network, settled = start.network.shown.by_threshold, start.settled or {}
    for name, role in roles.items():
        graph.add_node(name, kind="node", label=name, role=role)
        if name in settled:
            graph.nodes[name]["state"] = settled[name]
    measured = {rule.name: rule.edge_effectiveness for rule in found}
    for node in _wired(start):
        if (shares := measured.get(node, {})) is not None:
            rule = network.rule(node)
            live = signs(rule.restrict(settled)) if shares else {}
            for name in rule.inputs:
                share, sign = shares.get(name, 0.0), live.get(name, "none")
                graph.add_edge(name, node, weight=share, effectiveness=share, sign=sign)
