"""SBML-qual and GINsim."""

import html
import operator

import pytest
from format_cases import (
    SAMPLES,
    apply,
    assert_means,
    ci,
    cn,
    ginml,
    on,
    refusal,
    sbml,
    states,
    transition,
    zipped,
)

import canalsat

PLAIN = dict.fromkeys("abx", "")
COMPARISONS = {"eq": "eq", "neq": "ne", "lt": "lt", "leq": "le", "gt": "gt", "geq": "ge"}


def term(condition, species=PLAIN, **options):
    return sbml(species, transition("x", "ab", {condition: 1}, **options))


@pytest.mark.parametrize("name", COMPARISONS)
def test_every_comparison(name):
    operands = {ci("a"): "a", ci("b"): "b", cn(0): 0, cn(1): 1, ci("t_a"): 1}
    for left, first in operands.items():
        for right, second in operands.items():
            text = term(apply(name, left, right), dict.fromkeys("abx", 'qual:maxLevel="1"'))
            rule = canalsat.from_string(text).rule("x")
            assert rule.inputs == ("a", "b")
            for s in states("ab"):
                compare = getattr(operator, COMPARISONS[name])
                assert rule(s) == compare(s.get(first, first), s.get(second, second))


@pytest.mark.parametrize(
    ("condition", "outputs"),
    [
        (apply("xor", on("a"), on("b"), "<true/>"), [1, 0, 0, 1]),
        (apply("implies", ci("a"), on("b")), [1, 1, 0, 1]),
        (apply("or", on("b"), "<false/>"), [0, 1, 0, 1]),
        (apply("geq", apply("plus", ci("a"), ci("b")), cn(2)), [0, 0, 0, 1]),
        (apply("gt", apply("minus", ci("a"), apply("times", cn(2), ci("b"))), cn(0)), [0, 0, 1, 0]),
        (apply("leq", cn(1), ci("a"), ci("b")), [0, 0, 0, 1]),
        ("<apply><not/>" * 5001 + on("a") + "</apply>" * 5001, [1, 1, 0, 0]),
        (
            f"<apply><semantics>{ci('t_b')}<annotation-xml>x</annotation-xml></semantics></apply>",
            [0, 1, 0, 1],
        ),
        (apply("eq", ci("a"), '<cn type="e-notation">10<sep/>-1</cn>'), [0, 0, 1, 1]),
        (apply("lt", ci("a"), '<cn type="rational">1<sep/>2</cn>'), [1, 1, 0, 0]),
        (apply("eq", apply("max", ci("a"), ci("b")), cn(0)), [1, 0, 0, 0]),
        (
            f"<piecewise><piece>{cn(0)}{on('a')}</piece><piece><true/>{on('b')}</piece>"
            f"<otherwise>{on('a')}</otherwise></piecewise>",
            [0, 1, 0, 0],
        ),
    ],
    ids=range(12),
)
def test_mathml(condition, outputs):
    rule = canalsat.from_string(term(condition)).rule("x")
    assert [rule(state) for state in states("ab")] == outputs


def test_constants_initial_levels_and_default_terms():
    species = {
        "held": 'qual:constant="true" qual:initialLevel="1"',
        "free": 'qual:constant="true"',
        "lit": 'qual:constant="false" qual:initialLevel="0"',
    }
    rules = transition("lit", [], {}, 1), transition("free", ["lit"], {on("lit"): 1})
    network = canalsat.from_string(sbml(species, *rules))
    assert (network.holds, network.inputs) == ({"held": 1}, ("held", "free"))
    assert network.rule("lit")({}) == 1
    assert network.patterns["initial"].states == {"lit": 0}
    assert "constant" in network.notes[0]


def test_names_that_repeat_stay_apart():
    labels = {"s1": "ERK", "s2": "ERK", "s3": "ERK_s1", "s4": "s5", "s5": "", "s6": "a &amp; κ"}
    text = sbml({key: f'qual:name="{name}"' for key, name in labels.items()})
    nodes = canalsat.from_string(text).nodes
    assert nodes == ("ERK_s1_s1", "ERK_s2", "ERK_s1", "s4", "s5", "a & κ")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (term(on("a"), PLAIN | {"b": 'qual:maxLevel="999999"'}), ["'b'", "limit of 33"]),
        (term(apply("geq", ci("a"), cn(10**8))), ["'a'", "limit of 33"]),
        (term(on("a"), PLAIN | {"x": 'qual:maxLevel="1"'}, default=2), ["highest is 1"]),
        (term(f"<piecewise><piece><true/>{on('a')}</piece></piecewise>"), ["otherwise"]),
        (term(f"<apply><and>{on('a')}</and></apply>"), ["'and'"]),
        (term(f"<apply>{ci('f')}{ci('a')}</apply>"), ["no function 'f'"]),
        (term(on("a")).replace("<sbml", '<sbml multi:required="true"'), ["package 'multi'"]),
        (term(on("p")), ["line 9", "'p'", "parametrised"]),
        (term(on("a"), default=None), ["defaultTerm"]),
        (term(cn(2)), ["number"]),
        (term(apply("sin", ci("a"))), ["'sin'"]),
        (term(apply("gt", "<csymbol>t</csymbol>", cn(1))), ["delayed"]),
        (term(on("a")).replace("assignmentLevel", "production"), ["Petri net"]),
        (sbml(PLAIN, transition("x", "a", {}, None)), ["'x'", "parametrised"]),
        (sbml(PLAIN, transition("x", "ab", {on("a"): 1, on("b"): 0})), ["0 and 1"]),
        (
            sbml(PLAIN, transition("x", "a", {on("a"): 1}), transition("x", "b", {on("b"): 0}, 1)),
            ["line 10", "line 9", "disagree"],
        ),
        ("<sbml><model><listOfSpecies/></model></sbml>", ["without qual"]),
        ("\n<sbml>\n<κκ></model>", ["line 3, column 7", "damaged"]),
        ('<!DOCTYPE sbml [<!ENTITY e "x">]><sbml>&e;</sbml>', ["entities"]),
        ('<!DOCTYPE sbml [<!ENTITY e SYSTEM "e.txt">]><sbml>&e;</sbml>', ["entities"]),
        (SAMPLES["ginsim"].replace('"b" maxvalue="1"', '"b" maxvalue="99"'), ["limit of 33"]),
        (SAMPLES["ginsim"].replace('str="c"', 'str="b"'), ["line 5", "not an edge into b"]),
        (SAMPLES["ginsim"].replace("regulatory", "dynamic"), ["regulatory graph"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_refusals(text, words):
    message = refusal(text)
    assert [word for word in words if word not in message] == []


def test_ginsim_parameters_name_exact_sets():
    nodes = (
        '<node id="a" basevalue="1"><parameter idActiveInteractions="b:a:1 c:a" val="1"/></node>'
        '<node id="b"><parameter val="1"/><value val="1"><exp str="a &amp; c"/></value></node>'
        '<node id="c"/>'
    )
    truth = {"a": lambda s: s["b"] == s["c"], "b": lambda s: s["a"] == s["c"], "c": lambda s: 0}
    assert_means(canalsat.from_string(ginml(nodes, "ba ca ab cb")), truth)


def test_zginml(tmp_path):
    named = (
        '<initialStates><initialState name="go" value="a;1 b;0;1 gone;1"/>'
        '<input name="go" value="c;0"/><initialState name="any" value="a;m"/></initialStates>'
    )
    files = {
        "GINsim-data/regulatoryGraph.ginml": SAMPLES["ginsim"],
        "GINsim-data/initialState": named,
    }
    (path := tmp_path / "m.zginml").write_bytes(zipped(files))
    network = canalsat.load(path)
    assert_means(network)
    assert network.patterns["go"].states == {"a": 1, "c": 0}
    assert network.patterns["any"].states == {}
    canalsat.convert(path, tmp_path / "m.bnet")
    assert canalsat.load(tmp_path / "m.bnet").patterns == network.patterns


def test_function_definitions():
    def defining(text, **bodies):
        variables = "".join(f"<bvar>{ci(name)}</bvar>" for name in "ba")
        listed = "".join(
            f'<functionDefinition id="{name}"><math><lambda>{variables}{body}</lambda></math>'
            "</functionDefinition>"
            for name, body in bodies.items()
        )
        return text.replace(
            "<model>", f"<model><listOfFunctionDefinitions>{listed}</listOfFunctionDefinitions>"
        )

    f, g = (f"<apply>{ci(name)}{ci('a')}{ci('b')}</apply>" for name in "fg")
    but = apply("gt", ci("b"), ci("a"))
    for text, outputs in ((term(f), [0, 0, 1, 0]), (term(g), [0, 1, 0, 0])):
        rule = canalsat.from_string(defining(text, f=but, g=f)).rule("x")
        assert [rule(state) for state in states("ab")] == outputs
    assert "calls itself" in refusal(defining(term(f), f=f))


@pytest.mark.parametrize(("default", "outputs"), [(0, [0, 1, 1, 1]), (1, [1, 0, 0, 0])])
def test_two_transitions_for_one_node(default, outputs):
    both = (transition("x", name, {on(name): 1 - default}, default) for name in "ab")
    network = canalsat.from_string(sbml(PLAIN, *both))
    assert [network.rule("x")(state) for state in states("ab")] == outputs
    assert "'x' has transitions on line 9 and here" in network.notes[0]


@pytest.mark.parametrize("format", ["sbml", "ginsim"])
@pytest.mark.parametrize("edit", [str, str.lower, html.escape])
def test_a_model_inside_a_web_page(format, edit):
    inside = edit(SAMPLES[format].replace("assignmentLevel", ""))
    assert_means(canalsat.from_string(f"<!DOCTYPE html><html><body>x<br>{inside}</body></html>"))


def test_ginsim_as_its_own_parser_has_it():
    nodes = (
        '<node id="a"><value val="1"><exp str="b"/></value>'
        '<value val="1"><exp str="a | b &amp; c"/></value></node>'
        '<node id="b"><parameter idActiveInteractions="c" val="1"/></node><node id="c"/>'
    )
    network = canalsat.from_string(ginml(nodes, "aa ba ca ab cb").replace('"a:b"', '"c"'))
    truth = {"a": lambda s: s["a"] or (s["b"] and s["c"]), "b": lambda s: s["a"] > s["c"]}
    assert_means(network, truth | {"c": lambda s: 0})
    assert "last counts" in network.notes[0] and "parentheses" in network.notes[1]


@pytest.mark.parametrize(
    "rules", [{"a": "b | b & c", "b": "c & !a | c & a", "c": "a | !a"}, {"a": None, "b": None}]
)
def test_written_sbml_is_a_graph_to_aeon(tmp_path, rules):
    aeon = pytest.importorskip("biodivine_aeon")
    network = canalsat.from_rules(rules)
    canalsat.convert(network, path := tmp_path / "m.sbml")
    graph = aeon.AsynchronousGraph(aeon.BooleanNetwork.from_file(str(path)))
    assert graph.network_variable_count() == len(rules)
    assert canalsat.load(path).inputs == network.inputs
