import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

import canalsat
from canalsat.views.figures.parts.rendering import house_style, render
from canalsat.views.figures.parts.sheet import BLUE, INK, PALE, WHITE

NAMES = ["<b>x</b>", 'a"b', "$x$", "=1+1"]
ODD = {
    "<b>x</b>": '"a""b" | "$x$"',
    'a"b': '"<b>x</b>" & "=1+1"',
    "$x$": '!"=1+1" | "$x$"',
    "=1+1": '"=1+1" & "a""b"',
}


def results_of(network, target, start, **limits):
    hub = max(network.rules, key=lambda node: len(network.rules[node].inputs))
    return {
        "plane": lambda: canalsat.schemata(network),
        "grids": lambda: canalsat.schemata(network, list(network.rules)[:8]),
        "map": lambda: canalsat.dcm(network, node=hub),
        "layers": lambda: canalsat.dcm(network, node=hub, mcculloch_pitts=True),
        "dcm": lambda: canalsat.dcm(network, highlight={hub: 1}),
        "effective": lambda: canalsat.dcm(network, effective=True),
        "unfold": lambda: canalsat.unfold(network, start),
        "modules": lambda: canalsat.modules(network, seeds=1),
        "attractors": lambda: canalsat.attractors(network, basins=len(network.nodes) < 20),
        "mcs": lambda: canalsat.mcs(network, target, two_symbol=True, **limits),
        "power": lambda: canalsat.power(network, target, **limits),
        "disrupt": lambda: canalsat.disrupt(network, start, hub, noise=[0, 0.3], steps=5),
    }


KINDS = list(results_of(canalsat.from_rules({"a": "a"}), "a", "a=1"))


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def assert_legible(figure):
    """As Matplotlib renders them, no two texts overlap and none leaves the page."""
    with house_style():
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [(t.get_text(), t.get_window_extent(renderer)) for t in figure.axes[0].texts]
    for text, box in boxes:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    shrunk = [(text, *box.padded(-1).extents.tolist()) for text, box in boxes]
    for (first, *a), (second, *b) in combinations(shrunk, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], (first, second)


@pytest.mark.parametrize("kind", KINDS)
def test_spn_is_legible(kind):
    results = results_of(canalsat.load("spn"), "wild-type", "initial", smallest=True)
    assert_legible(canalsat.plot(results[kind]()))


@pytest.mark.parametrize("kind", KINDS)
def test_large_model_with_long_names_is_legible(corpus, kind):
    network = canalsat.load(next(corpus.glob("library/113-*.bnet")))
    results = results_of(network, "v_BAX_phosphorylated=0", "*=0")
    if kind == "mcs":
        results[kind] = lambda: canalsat.mcs(network, "v_BAX_phosphorylated=0")
    if kind == "attractors":
        results[kind] = lambda: canalsat.attractors(network, hold=dict.fromkeys(network.inputs, 1))
    figure = canalsat.plot(results[kind]())
    assert_legible(figure)
    if kind in ("dcm", "effective", "modules"):
        assert "are drawn" in " ".join(texts(figure))


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text(kind):
    network = canalsat.from_rules(ODD, name="$m$ <i>")
    figure = canalsat.plot(results_of(network, {"=1+1": 1}, "*=1")[kind]())
    assert_legible(figure)
    root = ElementTree.fromstring(render(figure, "svg"))
    tags = {element.tag.rpartition("}")[2] for element in root.iter()}
    assert not tags & {"b", "i", "tspan", "use"}
    words = " ".join(element.text for element in root.findall(".//{*}text"))
    expected = {"disrupt": NAMES[:1], "map": NAMES[:3], "layers": NAMES[:3]}
    expected = (expected | dict.fromkeys(("mcs", "power"), NAMES[:2])).get(kind, NAMES)
    assert all(name in words for name in [*expected, "$m$ <i>"])


def squares(figure, fill):
    """The top left corners of the cells with this fill."""
    patches = [p for p in figure.axes[0].patches if to_hex(p.get_facecolor()) == fill and p.fill]
    shapes = (
        shape for p in patches if p.get_facecolor()[3] for shape in p.get_path().to_polygons()
    )
    return [tuple(shape.min(axis=0)) for shape in shapes]


def test_each_state_is_drawn_at_its_place_on_the_grid():
    result = canalsat.unfold("spn", "en_2=1,CIR_4=0")
    figure = canalsat.plot(replace(result, steps=result.steps[:1]))
    places = {text.get_text(): text.get_position() for text in figure.axes[0].texts}

    def fill_at(column, row):
        x, y = places[column][0], places[row][1]
        return [
            fill
            for fill in (INK, WHITE, PALE)
            if any(0 < x - left < 9 and 0 < y - top < 9 for left, top in squares(figure, fill))
        ]

    assert fill_at("en", "2") == fill_at("SLP", "3") == [INK]
    assert fill_at("CIR", "4") == fill_at("SLP", "1") == [WHITE]
    assert fill_at("en", "1") == fill_at("CIR", "3") == [PALE]


def test_the_example_automaton_shows_its_threshold_and_marks():
    assert "4" in texts(canalsat.plot(canalsat.dcm("example-automaton", node="x")))
    marks = texts(canalsat.plot(canalsat.schemata("example-automaton", "x"))).count("a")
    assert marks == 4 + 1


def test_estimates_are_marked():
    result = canalsat.disrupt("budding-yeast", "start", "Sic1", noise=0.3, steps=5, trials=100)
    assert "Estimates from 100 trials" in " ".join(texts(canalsat.plot(result)))


@pytest.mark.parametrize("command", ["schemata", "unfold", "modules", "attractors"])
def test_a_result_cut_short_says_so(command):
    figure = canalsat.plot(getattr(canalsat, command)("spn", timeout=1e-6))
    assert_legible(figure)
    assert "Out of time" in " ".join(texts(figure))


@pytest.mark.parametrize("command", ["mcs", "power"])
@pytest.mark.parametrize("target", ["a=1", "a=0"])
def test_nothing_and_everything_converging(command, target):
    assert_legible(canalsat.plot(getattr(canalsat, command)(canalsat.from_rules({"a": 1}), target)))


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_files_repeat_whatever_the_style(cli, tmp_path, kind, start):
    first, second = tmp_path / f"1.{kind}", tmp_path / f"2.{kind}"
    assert cli("attractors", "budding-yeast", "--basins", "--plot", first).status == 0
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "font.size": 30}):
        cli("attractors", "budding-yeast", "--basins", "--plot", second)
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("name", ["figure.gif", "absent/figure.svg"])
def test_bad_file_is_refused_before_the_work(cli, tmp_path, name):
    outcome = cli("attractors", "spn", "--plot", tmp_path / name)
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])


def test_result_without_a_figure():
    with pytest.raises(canalsat.InputError, match="basin has no figure"):
        canalsat.plot(canalsat.basin("budding-yeast", "G1"))


def test_start_imports_nothing_heavy():
    program = (
        "import sys, canalsat.cli.main, canalsat.views.figures.saving\n"
        "sys.exit(sorted({'matplotlib', 'jinja2', 'pygraphviz'} & set(sys.modules)) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_columns_in_which_nothing_happens_are_left_out():
    network = canalsat.from_rules({"out": "a | b", "a": None, "b": None, "idle": "out"})
    for result in canalsat.mcs(network, "out=1"), canalsat.power(network, "out=1"):
        drawn = texts(canalsat.plot(result))
        assert {"a", "b"} <= set(drawn) and not {"idle", "out"} & set(drawn)
        assert "Synchronous update. Left out: 2 nodes" in " ".join(drawn)
    drawn = texts(canalsat.plot(canalsat.attractors("budding-yeast")))
    assert "Sic1" in drawn and "Cln3" not in drawn
    assert "Off throughout: Cln3, Swi5" in " ".join(drawn)


def test_attractors_are_labelled_by_what_tells_them_apart():
    network = canalsat.from_rules({"death": "signal", "memory": "memory & !signal", "signal": None})
    drawn = texts(canalsat.plot(canalsat.attractors(network)))
    labels = {text.rpartition(" #")[0] for text in drawn if " #" in text}
    assert labels == {"death on", "memory on", "death, memory off"}


@pytest.mark.parametrize(("model", "bars"), [("mammalian-cell-cycle", 2), ("budding-yeast", 0)])
def test_bars_only_on_a_linear_axis(model, bars):
    figure = canalsat.plot(canalsat.attractors(model, basins=True))
    [patch] = [p for p in figure.axes[0].patches if to_hex(p.get_facecolor()) == BLUE]
    assert sum(len(shape) == 5 for shape in patch.get_path().to_polygons()) == bars
    assert ("share of initial states (log scale)" in texts(figure)) == (not bars)


def test_a_curve_goes_through_the_probabilities():
    result = canalsat.disrupt("spn", "initial", "hh_2", noise=[0, 0.15, 1])
    figure = canalsat.plot(result)
    ticks = {
        t.get_text(): t.get_position()[1] for t in figure.axes[0].texts if t.get_position()[0] < 0
    }
    lines = [p for p in figure.axes[0].patches if not p.get_facecolor()[3]]
    [curve] = [p for p in lines if to_hex(p.get_edgecolor()) == BLUE]
    start, middle, end = curve.get_path().vertices[:3, 1]
    assert "broad-stripe" in texts(figure)
    assert start - end == pytest.approx(ticks["0"] - ticks["1"])
    expected = {outcome.name: outcome.probability for outcome in result.results[1].outcomes}
    assert (start - middle) / (start - end) == pytest.approx(expected["broad-stripe"])


@pytest.mark.parametrize("padding", [0, 12])
def test_the_effective_graph_has_signs(padding):
    wide = "".join(f" & p{number}" for number in range(padding))
    network = canalsat.from_rules({"x": f"up & !down & (a & !b | !a & b) & (idle | !idle){wide}"})
    result = canalsat.dcm(network, effective=True)
    found = [result.graph.edges[name, "x"]["sign"] for name in ("up", "down", "a", "idle")]
    assert found == ["positive", "negative", "dual", "none"]
    key = {"activates", "inhibits", "does both", "never matters"}
    assert key <= set(texts(canalsat.plot(result)))
