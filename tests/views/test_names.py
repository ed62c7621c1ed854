"""Names that mean something to a browser, Graphviz, TeX or a spreadsheet stay text in exports."""

import csv
import io
from xml.etree import ElementTree

import networkx as nx
import pygraphviz
import pytest

NAMES = ["<b>x</b>", 'a"b', "$x$", "=1+1"]
CELLS = [*NAMES[:3], "'=1+1"]
TARGET = '"=1+1" & "a""b"'


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "odd.bnet"
    path.write_text(
        '"<b>x</b>", "a""b" | "$x$"\n'
        '"a""b", "<b>x</b>" & "=1+1"\n'
        '"$x$", !"=1+1" | "$x$"\n'
        '"=1+1", "=1+1" & "a""b"\n'
    )
    return path


@pytest.mark.parametrize("kind", [[], ["--effective"], ["--mcculloch-pitts"]])
def test_dot_and_graphml(cli, model, kind):
    dot, graphml = model.with_suffix(".dot"), model.with_suffix(".graphml")
    assert [cli("dcm", model, *kind, "-o", path).status for path in (dot, graphml)] == [0, 0]
    svg = ElementTree.fromstring(pygraphviz.AGraph(str(dot)).draw(format="svg", prog="dot"))
    assert set(NAMES) <= {text.text for text in svg.findall(".//{*}text")}
    units = nx.read_graphml(graphml).nodes(data=True)
    assert set(NAMES) <= {text for unit, fields in units for text in (unit, *fields.values())}


@pytest.mark.parametrize("command", [["schemata"], ["scan", "--to", TARGET]])
def test_printed_csv(cli, model, command):
    text = cli(command[0], model, *command[1:], "--csv").out
    cells = {cell for row in csv.reader(io.StringIO(text)) for cell in row}
    assert set(CELLS) <= cells
    assert not any(cell.startswith("=") for cell in cells)


def test_csv_of_mcs(cli, model):
    path = model.with_suffix(".csv")
    assert cli("mcs", model, "--to", TARGET, "-o", path).status == 0
    assert list(csv.reader(path.read_text().splitlines())) == [CELLS, ["1", "1", "#", "1"]]
