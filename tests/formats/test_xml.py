"""SBML-qual and GINsim."""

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
    ],
    ids=range(7),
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
        (term(on("a"), PLAIN | {"b": 'qual:maxLevel="2"'}), ["multi-valued", "levels: b."]),
        (term(on("a"), PLAIN | {"b": 'qual:initialLevel="2"'}), ["levels: b."]),
        (term(on("a"), default=2), ["levels: x."]),
        (term(apply("geq", ci("a"), cn(2))), ["levels: a."]),
        (term(apply("lt", cn(1), ci("a"))), ["levels: a."]),
        (term(on("a")).replace('Level="1" qual:t', 'Level="2" qual:t', 1), ["levels: a."]),
        (term(on("p")), ["line 9", "'p'", "parametrised"]),
        (term(on("a"), default=None), ["defaultTerm"]),
        (term(ci("t_a")), ["number"]),
        (term(apply("sin", ci("a"))), ["'sin'"]),
        (term(apply("gt", "<csymbol>t</csymbol>", cn(1))), ["delayed"]),
        (term(on("a")).replace("assignmentLevel", "production"), ["Petri net"]),
        (sbml(PLAIN, transition("x", "a", {}, None)), ["'x'", "parametrised"]),
        (sbml(PLAIN, transition("x", "ab", {on("a"): 1, on("b"): 0})), ["0 and 1"]),
        (sbml(PLAIN, *(transition("x", n, {on(n): 1}) for n in "ab")), ["line 9 and line 10"]),
        ("<sbml><model><listOfSpecies/></model></sbml>", ["without qual"]),
        ("\n<sbml>\n<κκ></model>", ["line 3, column 7", "damaged"]),
        ('<!DOCTYPE sbml [<!ENTITY e "x">]><sbml>&e;</sbml>', ["entities"]),
        ('<!DOCTYPE sbml [<!ENTITY e SYSTEM "e.txt">]><sbml>&e;</sbml>', ["entities"]),
        (SAMPLES["ginsim"].replace('"b" maxvalue="1"', '"b" maxvalue="2"'), ["levels: b."]),
        (SAMPLES["ginsim"].replace('str="c"', 'str="b"'), ["line 5", "not an edge into b"]),
        (SAMPLES["ginsim"].replace('str="c"', 'str="a | c &amp; !a &amp; c"'), ["parentheses"]),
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
    named = '<initialStates><initialState name="go" value="a;1 b;0;1 c;0"/></initialStates>'
    files = {
        "GINsim-data/regulatoryGraph.ginml": SAMPLES["ginsim"],
        "GINsim-data/initialState": named,
    }
    (path := tmp_path / "m.zginml").write_bytes(zipped(files))
    network = canalsat.load(path)
    assert_means(network)
    assert network.patterns["go"].states == {"a": 1, "c": 0}
