"""Rules as papers and spreadsheets print them: read as meant or refused, and never otherwise."""

import io
import os
import random

import openpyxl
import pytest
from format_cases import TABLES, assert_means, refusal, states, zipped

import canalsat
from canalsat.formats.loading import model_files
from canalsat.formats.misreads import slips

ROUNDS = 20_000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 600
NAMES = ["a", "Cyc", "IL-2", "Ca2+", "NF-κB", "14-3-3", "NOTCH", "ORC1", "p53", "x_1", "Nkx2.5"]
SIGNS = [
    " = ",
    "=",
    "* = ",
    " *= ",
    " := ",
    " <- ",
    " <= ",
    ": ",
    ", ",
    ",",
    ";",
    "\t",
    "' = ",
    " ← ",
]
MARKS = [
    "",
    "",
    "",
    "• ",
    "- ",
    "* ",
    "{}: ",
    "1: ",
    "{}. ",
    "({}) ",
    "[{}] ",
    "R{}: ",
    "{} ",
    "{}.",
]
UNKNOWN = ["f_{}", "{}_next", "d{}/dt", "{}^", "§{}", "{}+", "{}.new", "next({})"]
SPELLINGS = [
    ("!", " & ", " | "),
    ("NOT ", " AND ", " OR "),
    ("not ", " and ", " or "),
    ("~", "&&", "||"),
]


def typed(rng, node, terms, style, number):
    """One rule, a sum of products, in a style."""
    sign, mark, (no, both, either), brackets, left = style
    products = [both.join(no * (1 - on) + name for name, on in term.items()) for term in terms]
    text = either.join(brackets[:1] + product + brackets[1:] for product in products)
    if terms in ([], [{}]):
        text = rng.choice(["1", "ON", "True"] if terms else ["0", "off", "FALSE"])
    if rng.random() < 0.1:
        text = text.replace(either, rng.choice([f"{either}\n  ", f"\n{either}"]), 1)
    return f"{mark.format(number)}{left.format(node)}{sign}{text}"


def a_file(rng, is_tidy):
    """A text and its rules. A tidy one keeps to one known convention."""
    names = rng.sample(NAMES, rng.randint(3, 7))
    ruled = names[: rng.randint(3, len(names))]
    rules = {}
    for place, node in enumerate(ruled):
        pick = lambda: {n: rng.randint(0, 1) for n in rng.sample(names, 2)}  # noqa: E731
        rules[node] = [pick() for _ in range(rng.randint(1, 3))]
        rules[node][0][ruled[place - 1]] = 1
    if rng.random() < 0.2:
        rules["k"] = rng.choice([[], [{}]])
        rules[ruled[0]][0]["k"] = 1

    def style():
        left = "{}" if is_tidy or rng.random() < 0.7 else rng.choice(UNKNOWN)
        brackets = rng.choice(["", "()", "{}", "[]"])
        return rng.choice(SIGNS), rng.choice(MARKS), rng.choice(SPELLINGS), brackets, left

    common, lines = style(), []
    if "*" in common[0] or "'" in common[0]:
        lines += [
            f"{node} = {rng.choice(['True', 'False', 'Random'])}" for node in ruled
        ] * rng.randint(0, 1)
    for number, (node, terms) in enumerate(rules.items(), 1):
        lines += [rng.choice(["Core module", "--- Read-outs ---", "# a, b", ""])] * (
            rng.random() < 0.2
        )
        is_odd = not is_tidy and node != "k" and rng.random() < 0.2
        lines.append(
            typed(rng, node, terms, (*style()[:4], common[4]) if is_odd else common, number)
        )
    return "\n".join(lines), rules


@pytest.mark.parametrize(("is_tidy", "least"), [(True, 0.9), (False, 0.2)])
def test_never_another_network(is_tidy, least):
    rng, count = random.Random(is_tidy), 0
    for _ in range(ROUNDS):
        text, rules = a_file(rng, is_tidy)
        try:
            network = canalsat.from_string(text)
        except canalsat.InputError as error:
            assert "line" in str(error) or "this is" in str(error), text
            continue
        count += 1
        read = {name for terms in rules.values() for term in terms for name in term}
        assert set(network.nodes) == {*rules, *read} and set(network.rules) == set(rules), text
        for node, terms in rules.items():
            for state in states({name for term in terms for name in term}):
                wanted = any(term.items() <= state.items() for term in terms)
                assert network.rule(node)(state) == wanted, text
    assert count > least * ROUNDS


@pytest.mark.parametrize(
    "text",
    [
        "a(t+1) = b(t) AND NOT c(t)\nb(t+1) = a(t) OR c(t)",
        "a) a = b & !c\nb) b = a | c",
        "1.\ta = b & !c\n2.\tb = a | c",
        "a:b & !c\nb:a | c",
        "a = True\nb = False\n1: a = b and not c\n1: b = a or c",
        "a = True\nc = Random\na <- b & !c\nb <- a | c",
        "a = b AND \\\n NOT c\nb =\n ( a\n OR c )",
        "a = ( ) OR ( b AND NOT c ) OR ()\nb = a OR c AND NOT ( )",
        "a = b AND NOT c\nb = a OR c\nInputs:\n- c",
        "a = b AND NOT c\nb = a OR c\nc = (Input)",
        "// a = c\nTable 1: rules\na = b AND NOT c\n=== Growth & survival ===\nb = a OR c;",
        "targets\t factors\na\t b & !c\nb\t a | c",
        "\tNode\tRule\n1\ta\tb & !c\n2\tb\ta | c",
        "Knoten;Regel\na;b & !c\nb;a | c",
        "Knoten;Quelle;Regel\na;Meier, 2001;b & !c\nb;(unklar;a | c",
        'ID,Gene name,Function,Boolean logic\n1,a,"grows,\nfast",b & !c\n2,b,a kinase,a | c',
        "Module\tNode\tNote\tRule\tRef\nCore\ta\t\tb & !c\tc\n\tb\tx=1\ta | c\n\tc\tinput\t\t",
        "#,Node,Rule\n1,a,b & !c\n2,b,a | c",
        "Node,Regulators,Rule\na,b c,a* = b and not c\nCore module,,\nb,a,b* = a or c",
    ],
)
def test_spellings(text):
    assert_means(canalsat.from_string(text))


def test_initial_states_do_not_outvote_the_rules():
    ring = [(f"g{i}", f"g{(i + 1) % 300}") for i in range(300)]
    for sign in (" *=", "' =", " <-", "(t+1) ="):
        lines = [f"{a} = True" for a, _ in ring] * 2 + [f"{a}{sign} {b}" for a, b in ring]
        network = canalsat.from_string("\n".join(lines))
        assert {node: rule.inputs for node, rule in network.rules.items()} == {
            a: (b,) for a, b in ring
        }
        assert len(network.nodes) == len(network.patterns["initial"].states) == 300


@pytest.mark.parametrize(
    "text", ["Cln1,2, !b\nb, Cln1,2", "Cln1,2,!b\nb,b&Cln1,2", "Cln1,2;!b\nb;Cln1,2"]
)
def test_a_comma_in_a_name(text):
    network = canalsat.from_string(text)
    assert network.nodes == ("Cln1,2", "b") and "Cln1,2" in network.rule("b").inputs


def test_whatever_is_skipped_is_named_in_one_warning():
    (note,) = canalsat.from_string("My model\nNode,Rule,Tissue,Notes\na,!b\nRead-outs,,\nb,a").notes
    assert all(word in note for word in ("My model", "Tissue", "'Read-outs' (line 4)", "silence"))
    assert "Notes" not in note


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a = b\nb: a\nc = a", ["line 2", "like the others"]),
        ("a = b\nb = a\nNOT c", ["line 3"]),
        ("f_a = b\nf_b = !a", ["line 1", "'f_a' and 'a'", "mark"]),
        ("a_t1 = b_t\nb_t1 = !a_t", ["'a_t1' and 'a_t'"]),
        ("a = True\nb = True\na_new = b\nb_new = !a", ["'a_new' and 'a'"]),
        ("a = b.\nb = !a", ["'b' and 'b.'"]),
        ("a(t+1) = a(t-1)", ["delayed"]),
        ("a = b AND ( )", ["missing"]),
        ("a = ON\nb = a AND ON", ["line 2", "whole rule"]),
        ("2 = NOT 1\n3 = 2", ["node or the constant"]),
        ("2-Sep, a\na, SEPT2", ["date"]),
        ("Node,Rule,Mutant rule\na,b,!b\nb,a,a&b", ["'Rule' and 'Mutant rule'"]),
        ("Node,Activators,Inhibitors\na,b,c\nb,a,", ["edges"]),
        ("source,target\na,b\nb,c", ["edges"]),
        ("a activates b\nb inhibits a", ["SIF", "CaSQ"]),
        ("a,b,1\nb,a,-1", ["SIF"]),
        ("^a -> b\nb -| a", ["BoolSim"]),
        ("a + !b = c\nc = a", ["reaction"]),
        ("a + b -> c\nc -> a", ["reaction"]),
        ("// settings\n$u_a = 1;\na.istate = 0;", ["MaBoSS", ".bnd"]),
        ("digraph g {\n a -> b;\n}", ["DOT"]),
        ('<?xml version="1.0"?><graphml/>', ["GraphML"]),
    ],
)
def test_refusals(text, words):
    message = refusal(text)
    assert [word for word in words if word not in message] == []


def test_slips_and_siblings():
    defined = ["CycD", "Apoptosis", "IL1", "EGFR", "MAPK", "IL-6", "brake", "Cdc20", "Bcl2"]
    meant = {"cycd": "CycD", "Apoptsis": "Apoptosis", "Apoptosus": "Apoptosis", "MPAK": "MAPK"}
    meant |= {"IL6": "IL-6", "brak": "brake", "NOTbrake": "NOT brake", "IL1ORMAPK": "IL1 OR MAPK"}
    siblings = ["CycA", "IL2", "IL12", "EGF", "FGFR", "Cdc25", "MAPKK", "NOTCH", "Notch1", "ORC1"]
    assert slips([*meant, *siblings], defined) == meant


@pytest.mark.parametrize("text", ["CycD, cycd", "a, NOTa", "x, a+b", "a, b\nb, a'"])
def test_the_remedy_in_a_message_works(text):
    try:
        (message,) = canalsat.from_string(text).notes
    except canalsat.InputError as error:
        message = str(error)
    remedy = message.partition("add the line ")[2].rstrip(".")
    assert remedy and canalsat.from_string(f"{text}\n{remedy}").notes == ()


def test_a_repeated_argument():
    assert "BoolNet" in canalsat.from_string("a, maj(a, b, a)").notes[0]


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def test_a_workbook(tmp_path):
    rules = [
        ["Table S1"],
        [],
        [None, "#", "Component", "Evidence", "Logical rule"],
        [None, 1, "a", 'see #3, "x"\ty', "b AND\nNOT c"],
        [None, 2, "b", None, "a | c"],
    ]
    about = [["Author", "Year"], ["A. N. Other and friends", 2020]]
    (path := tmp_path / "m.xlsx").write_bytes(workbook(About=about, Rules=rules))
    assert_means(canalsat.load(path))
    assert "'About'" in canalsat.load(path).notes[-1]
    assert model_files(tmp_path) == [path]
    for data, words in (
        (workbook(One=rules, Two=rules), "both hold rules"),
        (workbook(One=[*rules, [None, 3, "c", None, "a &"]]), "sheet 'One', line 6"),
        (zipped({"xl/workbook.xml": "<a>"}), "damaged"),
        (zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]>'}), "entities"),
    ):
        path.write_bytes(data)
        with pytest.raises(canalsat.InputError, match=words):
            canalsat.load(path)


def test_a_folder_of_tables(tmp_path):
    (tmp_path / "a.txt").write_text(TABLES["a.csv"].replace(", ", "\t").replace("a\n", "output\n"))
    (tmp_path / "b.tsv").write_text(TABLES["b.csv"].replace(";", "\t"))
    (tmp_path / "README.txt").write_text("Our tables")
    assert_means(canalsat.load(tmp_path))
    assert "README.txt" in canalsat.load(tmp_path).notes[0]
    for text, words in (("Unable to generate the Truth Table", "'c' has a rule"), ("a c", "not a")):
        (tmp_path / "c.txt").write_text(text)
        with pytest.raises(canalsat.InputError, match=words):
            canalsat.load(tmp_path)


@pytest.mark.parametrize(
    "form", ["# {1}\n.n {0} 0\n1\n", "#node {0}: {1}\n\n.n {0} 0\n", ".n {0} 0 # {1}\n"]
)
def test_cnet_names_in_comments(form):
    text = ".v 2\n" + form.format(1, "CycD") + form.format(2, "Rb")
    assert canalsat.from_string(text).nodes == ("CycD", "Rb")
