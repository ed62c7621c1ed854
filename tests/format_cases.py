"""One small network in every format, and what the tests of formats compare with."""

import io
import zipfile
from itertools import product

import pytest
from hypothesis import strategies as st

import canalsat

TRUTH = {
    "a": lambda s: s["b"] and not s["c"],
    "b": lambda s: s["a"] or s["c"],
    "c": lambda s: s["c"],
}
ODD_NAMES = [
    *("Cln1,2", "Cell size", "a=b", "Cdc20&Cdc14", "@x", "*", "Cdc2*", "<b>x</b>", 'a"b', "$x$"),
    *("=1+1", "and", "NOT", "1", "0", "true", "#1", "x;y", "(p)", "!q", "attractor:z", '"r"'),
    *("NF-κB", "Ca2+", "14-3-3", "targets", "factors", "maj", "p[-1]", "\\u{41}", "PI(4,5)P2"),
    *(",", ";", '"', "//c", ".v 3", "$d: e", "ON", "input", "1:a", "-a", "a'"),
]
names = st.one_of(
    st.sampled_from([*ODD_NAMES, "a", "b", "c", "a=1,b", "a & b", "Ca2_plus"]),
    st.text('ab1 ,="&|!()#*@;\\\n\t\u00a0\u0301', min_size=1, max_size=4).filter(str.strip),
)


@st.composite
def networks(draw, names=names):
    """Networks with inputs, constants, and declared inputs that do not matter."""
    nodes = draw(st.lists(names, min_size=1, max_size=5, unique=True))
    tables = {}
    for node in nodes:
        inputs = draw(st.lists(st.sampled_from(nodes), max_size=4, unique=True))
        outputs = draw(st.integers(0, 2**2 ** len(inputs) - 1))
        table = inputs, [outputs >> row & 1 for row in range(2 ** len(inputs))]
        tables[node] = draw(st.sampled_from([table, table, table, None]))
    return canalsat.from_tables(tables)


def states(nodes):
    return [dict(zip(nodes, row, strict=True)) for row in product((0, 1), repeat=len(nodes))]


def assert_means(network, truth=TRUTH):
    assert set(network.nodes) == set(truth)
    for state in states(network.nodes):
        assert {n: network.rule(n)(state) for n in truth} == {
            n: int(bool(rule(state))) for n, rule in truth.items()
        }, state


def refusal(text, **options):
    with pytest.raises(canalsat.InputError) as caught:
        canalsat.from_string(text, **options)
    return str(caught.value)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def apply(operator, *operands):
    return f"<apply><{operator}/>{''.join(operands)}</apply>"


def ci(name):
    return f"<ci> {name} </ci>"


def cn(number):
    return f'<cn type="integer">{number}</cn>'


def on(name):
    return apply("eq", ci(name), cn(1))


def transition(output, inputs, terms, default=0):
    """`terms` maps a condition to its result. Each input `x` has the id `t_x` and threshold 1."""
    listed = "".join(
        f'<qual:input qual:id="t_{name}" qual:qualitativeSpecies="{name}" '
        'qual:thresholdLevel="1" qual:transitionEffect="none"/>'
        for name in inputs
    )
    body = "" if default is None else f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    for condition, result in terms.items():
        body += f'<qual:functionTerm qual:resultLevel="{result}"><math>{condition}</math>'
        body += "</qual:functionTerm>"
    return (
        f"<qual:transition><qual:listOfInputs>{listed}</qual:listOfInputs><qual:listOfOutputs>"
        f'<qual:output qual:qualitativeSpecies="{output}" qual:transitionEffect="assignmentLevel"/>'
        f"</qual:listOfOutputs><qual:listOfFunctionTerms>{body}</qual:listOfFunctionTerms>"
        "</qual:transition>\n"
    )


def sbml(species, *transitions):
    """`species` maps an id to further attributes."""
    listed = "".join(f'<qual:qualitativeSpecies qual:id="{k}" {v}/>\n' for k, v in species.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<sbml xmlns:qual="qual"><model>\n'
        f"<qual:listOfQualitativeSpecies>\n{listed}</qual:listOfQualitativeSpecies>\n"
        f"<qual:listOfTransitions>\n{''.join(transitions)}</qual:listOfTransitions></model></sbml>\n"
    )


def ginml(nodes, edges):
    listed = "".join(
        f'<edge id="{a}:{b}" from="{a}" to="{b}" minvalue="1"/>\n' for a, b in edges.split()
    )
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE gxl SYSTEM "GINML_2_2.dtd">\n'
        f'<gxl><graph class="regulatory" nodeorder="a b c">\n{nodes}\n{listed}</graph></gxl>\n'
    )


SAMPLES = {
    "bnet": "targets, factors\na, b & !c\nb, a | c\n",
    "booleannet": "a = b = True\nc = Random\n1: a* = b and not c\nb *= a or c\n",
    "aeon": "b -> a\nc -| a\na -?? b\nc ->? b\n$a: b & !c\n$b: !a => c\n",
    "cell-collective": "a = ( b AND NOT ( c ) )\nb = ( a ) OR ( c )\n",
    "cnet": ".v 3\n.l 1 a\n.l 2 b\n.l 3 c\n.n 1 2 2 3\n10 1\n\n.n 2 2 1 3\n1- 1\n-1 1\n00 0\n"
    "\n.n 3 0\n\n.e\n",
    "sbml": sbml(
        {"a": "", "b": "", "c": 'qual:constant="true"'},
        transition("a", "bc", {apply("and", on("b"), apply("lt", ci("c"), ci("t_c"))): 1}),
        transition("b", "ac", {apply("not", apply("or", on("a"), on("c"))): 0}, default=1),
    ),
    "ginsim": ginml(
        '<node id="a" maxvalue="1"><parameter idActiveInteractions=" b:a" val="1"/></node>\n'
        '<node id="b" maxvalue="1"><value val="1"><exp str="a:1"/><exp str="c"/></value></node>\n'
        '<node id="c" maxvalue="1" input="true"/>',
        "ba ca ab cb",
    ),
}
TABLES = {
    "a.csv": "b, c, a\n0, 0, 0\n0, 1, 0\n1, 0, 1\n1, 1, 0\n",
    "b.csv": "a;c;b\r\n1;1;1\r\n1;0;1\r\n0;1;1\r\n0;0;0\r\n",
    "external_components.ALL.txt": "c\n",
}
