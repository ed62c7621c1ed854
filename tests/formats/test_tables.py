"""cnet, Cell Collective's tables, and networks made in Python."""

import pickle

import pytest
from format_cases import SAMPLES, TABLES, TRUTH, assert_means, refusal, states, zipped
from hypothesis import given, strategies as st

import canalsat
from canalsat.formats.loading import model_files


def test_cnet_dialects():
    cana = SAMPLES["cnet"]
    bns = cana.replace(".l 1", "# 1 =").replace(".l 2", "# 2 =").replace(".l 3", "# 3 =")
    constant = TRUTH | {"c": lambda s: 0}
    for text, truth, word in ((cana, TRUTH, "CANA's"), (bns, constant, "BNS's")):
        network = canalsat.from_string(text)
        assert_means(network, truth)
        assert word in network.notes[0]
        assert_means(canalsat.from_string(text, format="cnet-cana"), TRUTH)
        assert_means(canalsat.from_string(text, format="cnet-bns"), constant)


def test_cnet_labels():
    tables = "".join(f".n {n} 0\n1\n" for n in range(1, 6))
    labels = ".l 1 Cln1,2\n.l 2 p\n.l 3 p\n.l 4 Cell size # big\n"
    network = canalsat.from_string(f".v 5\n{labels}{tables}")
    assert network.nodes == ("Cln1,2", "p_2", "p_3", "Cell size", "x5")
    assert network.rule("x5")({}) == 1


@given(st.lists(st.tuples(st.text("01-", min_size=3, max_size=3), st.integers(0, 1)), max_size=5))
def test_cnet_rows(rows):
    text = ".v 3\n.n 2 0\n.n 3 0\n.n 1 3 1 2 3\n" + "".join(f"{r} {out}\n" for r, out in rows)
    every = states(["x1", "x2", "x3"])
    outputs = [
        {
            out
            for row, out in rows
            if all(c in f"-{v}" for c, v in zip(row, s.values(), strict=True))
        }
        for s in every
    ]
    if {0, 1} in outputs:
        assert "gives 0 where" in refusal(text)
    else:
        rule = canalsat.from_string(text).rule("x1")
        assert [rule(state) for state in every] == [1 in found for found in outputs]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (".n 3 0\n", "", "node 3 has no .n"),
        (".n 1 2 2 3", ".n 1 2 2 4", "no node 4"),
        (".n 1 2 2 3", ".n 1 3 2 3", "announced"),
        ("10 1", "100 1", "line 6"),
        ("10 1", "10 2", "multi-valued"),
        (".v 3\n", "", "start with .v"),
        (".e\n", ".e\n.v 2", "follows .e"),
    ],
)
def test_cnet_refusals(old, new, words):
    assert words in refusal(SAMPLES["cnet"].replace(old, new))


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def test_cell_collective_loose_and_zipped(tmp_path):
    externals = {"external_components.ALL.txt": "c\nheat shock\n"}
    expressions = {"expressions.ALL.txt": SAMPLES["cell-collective"], **externals}
    truth = TRUTH | {"heat shock": lambda s: s["heat shock"]}
    for kind, files in (("tables", TABLES | externals), ("expr", expressions)):
        assert_means(canalsat.load(write(tmp_path / kind, files)), truth)
        inside = {f"{kind}/{name}": text for name, text in files.items()}
        write(tmp_path, {"m.zip": zipped(inside | {"__MACOSX/._a.csv": "\0"})})
        assert_means(canalsat.load(tmp_path / "m.zip"), truth)
    assert_means(canalsat.load(tmp_path / "expr/expressions.ALL.txt"), truth)
    alone = canalsat.load(tmp_path / "tables/a.csv")
    assert alone.inputs == ("b", "c") and "folder" in alone.notes[0]


def test_a_zip_around_one_model(tmp_path):
    write(tmp_path, {"m.zip": zipped({"m.xml": SAMPLES["sbml"], "manifest.xml": "<omex/>"})})
    assert_means(canalsat.load(tmp_path / "m.zip"))
    write(tmp_path, {"m.zip": zipped({"m.xml": SAMPLES["sbml"], "n.bnet": SAMPLES["bnet"]})})
    with pytest.raises(canalsat.InputError, match="several models"):
        canalsat.load(tmp_path / "m.zip")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("b,a\n0,1\n", "1 of its"),
        ("b,a\n0,1\n1,2\n", "multi-valued"),
        ("b,a\n0,1\n1,0\n0,0\n", "line 4"),
        ("b,a\n0,1\n1\n", "2 cells"),
        ("a,b\n0,1\n1,0\n", "last column"),
        ("some,notes\n", "not a truth table"),
    ],
)
def test_table_refusals(tmp_path, table, words):
    with pytest.raises(canalsat.InputError, match=words):
        canalsat.load(write(tmp_path, TABLES | {"a.csv": table}))


def test_model_files(tmp_path):
    models = {f"x/{name}.txt": text for name, text in SAMPLES.items()}
    models |= {"broken.bnet": "(", "plain": "a, !a", "x/y/t.zip": zipped(TABLES)}
    others = {
        **{f"tables/{name}": text for name, text in TABLES.items()},
        **dict.fromkeys(["README.txt", ".hidden.bnet", ".git/m.bnet", "m.toml"], "a, b"),
        "SOURCES.tsv": "id\tdoi\n",
        "baseline.json": '{"a": 1}',
        "notes.txt": "We ran these, and they were fine.\nMore soon, we hope so.",
        "start.txt": "a=1\nb=0\n",
        "start.csv": "node,state\na,1\nb,0\n",
        "x/results.csv": "a,b\n0,1\n1,1\n",
    }
    found = model_files(write(tmp_path, models | others))
    assert found == sorted(tmp_path / name for name in [*models, "tables"])


def test_from_rules_and_tables():
    assert_means(canalsat.from_rules({"a": "b and not c", "b": "a | c"}))
    network = canalsat.from_tables({"a": (["b", "c"], "0010"), "b": (["a", "c"], [0, 1, 1, 1])})
    assert_means(pickle.loads(pickle.dumps(network)))
    odd = canalsat.from_rules({"Cln1,2": "!Cell size", "Cell size": None, "k": True})
    assert (odd.inputs, odd.rule("Cln1,2")({"Cell size": 0}), odd.rule("k")({})) == (
        ("Cell size",),
        1,
        1,
    )


@pytest.mark.parametrize(
    ("build", "mapping", "words"),
    [
        ("from_rules", {}, "mapping"),
        ("from_rules", {"a": "b &"}, "rule of 'a', column 4"),
        ("from_rules", {"a": 2}, "not a state"),
        ("from_rules", {1: "a"}, "not a name"),
        ("from_tables", {"a": (["b"], "011")}, "there are 3"),
        ("from_tables", {"a": (["b", "b"], "0110")}, "twice"),
        ("from_tables", {"a": "01"}, "inputs and outputs"),
    ],
)
def test_building_refusals(build, mapping, words):
    with pytest.raises(canalsat.InputError, match=words):
        getattr(canalsat, build)(mapping)
