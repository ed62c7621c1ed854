from collections import Counter
from math import comb
from xml.etree import ElementTree

import brute
import networkx as nx
import pygraphviz
import pytest
from hypothesis import given, strategies as st

import canalsat
from canalsat.network.expression import Builder, Expression
from canalsat.network.model import Network


def at_least(least, k):
    builder = Builder()
    rule = builder.at_least(least, [builder.input(f"x{i}") for i in range(k)])
    return Network.of({"y": builder.build(rule)})


def thresholds(graph, unit):
    return sorted(graph.nodes[source]["threshold"] for source in graph.predecessors(unit))


@pytest.mark.parametrize("two_layers", [False, True])
@given(st.data())
def test_pulses_through_the_graph_give_what_is_true_of_all_completions(two_layers, data):
    case = data.draw(brute.cases(max_inputs=5))
    graph = canalsat.dcm(case.network, mcculloch_pitts=two_layers).graph
    known = data.draw(brute.patterns(case))

    def fires(name):
        unit = graph.nodes[name]
        if unit["kind"] == "s-unit":
            return (known | case.holds).get(unit["variable"]) == unit["state"]
        return sum(map(fires, graph.predecessors(name))) >= unit.get("threshold", 1)

    after = [case.step(state) for state in case.states(known)]
    for node in case.tables.keys() - case.holds.keys():
        for state in (0, 1):
            settled = all(following[node] == state for following in after)
            assert any(map(fires, graph.predecessors(f"{node}={state}"))) == settled


def test_the_example_automaton_has_the_papers_thresholds():
    graph = canalsat.dcm("example-automaton", node="x").graph
    assert thresholds(graph, "x=1") == [4]
    assert thresholds(graph, "x=0") == [1, 4, 4]
    layered = canalsat.dcm("example-automaton", node="x", mcculloch_pitts=True).graph
    [last] = layered.predecessors("x=1")
    assert (layered.nodes[last]["threshold"], thresholds(layered, last)) == (3, [1, 1, 2])


def test_a_group_becomes_one_fused_fibre_for_each_subset():
    graph = canalsat.dcm(at_least(3, 6)).graph
    [unit] = graph.predecessors("y=1")
    assert graph.nodes[unit]["threshold"] == comb(6, 2)
    assert Counter(graph.in_degree(f) for f in graph.predecessors(unit)) == {4: comb(6, 2)}


def test_units_of_threshold_one_merge():
    graph = canalsat.dcm("spn", node="CIR_1").graph
    [unit] = graph.predecessors("CIR_1=0")
    assert graph.nodes[unit]["threshold"] == 1
    sources = {"CI_1=0", "PTC_1=0", "hh_2=1", "hh_4=1", "HH_2=1", "HH_4=1"}
    assert set(graph.predecessors(unit)) == sources


def test_too_many_fibres_are_reported_and_two_layers_still_fit():
    result = canalsat.dcm(at_least(13, 25))
    assert (result.stopped, result.unfinished) == ("memory", ("y",))
    assert "--mcculloch-pitts" in canalsat.to_text(result)
    assert thresholds(canalsat.dcm(at_least(13, 25), mcculloch_pitts=True).graph, "y=1") == [1]


def test_a_highlighted_module_is_its_states_and_the_units_between_them():
    graph = canalsat.dcm("spn-cell", highlight="SLP=1").graph
    marked = graph.edge_subgraph((a, b) for a, b, on in graph.edges(data="highlighted") if on)
    assert set(marked) == {name for name, on in graph.nodes(data="highlighted") if on}
    assert nx.descendants(marked, "SLP=1") | {"SLP=1"} == set(marked)
    states = {"SLP=1", "en=0", "EN=0", "hh=0", "HH=0", "ci=1", "CI=1"}
    assert {name for name in marked if "=" in name} == states
    assert len(marked) == 13


def test_the_effective_graph_weighs_each_edge(cli):
    graph = canalsat.effective_graph("spn-cell")
    assert (len(graph), graph.edges["nWG", "en"]["weight"]) == (17, 0.625)
    for node in canalsat.schemata("spn-cell").nodes:
        assert graph.in_degree(node.name, weight="weight") == pytest.approx(node.k_e_mean)
    assert len(cli("dcm", "spn-cell", "--effective", "--json").json["edges"]) == len(graph.edges)


@pytest.mark.parametrize("effective", [False, True])
def test_names_stay_text_in_exported_files(tmp_path, effective):
    names = ["<b>x</b>", 'a"b', "a\\b", "end\\", "\\N", "&lt;", "node", "é=1"]
    network = Network.of({name: Expression.identity(names[0]) for name in names})
    graph = canalsat.dcm(network, effective=effective, output=tmp_path / "map.graphml").graph
    read = nx.read_graphml(tmp_path / "map.graphml")
    assert (dict(read.nodes), set(read.edges)) == (dict(graph.nodes), set(graph.edges))
    canalsat.dcm(network, effective=effective, output=tmp_path / "map.dot")
    drawing = pygraphviz.AGraph(str(tmp_path / "map.dot"))
    assert (len(drawing), len(drawing.edges())) == (len(graph), len(graph.edges))
    svg = ElementTree.fromstring(drawing.draw(format="svg", prog="dot"))
    assert set(names) <= {text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")}


@pytest.mark.parametrize(
    "arguments",
    [
        ["-o", "map.txt"],
        ["-o", "missing/map.dot"],
        ["--node", "wgg"],
        ["--highlight", "wgg=1"],
        ["--effective", "--mcculloch-pitts"],
    ],
)
def test_bad_input_is_refused(cli, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("dcm", "spn-cell", *arguments).status == 2
    assert not list(tmp_path.iterdir())
