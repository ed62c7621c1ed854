import pytest
from rich.cells import cell_len

from canalsat.cli.main import COMMANDS
from canalsat.views.blocks import Table, Verbatim
from canalsat.views.terminal import as_text

RUNS = [
    "attractors spn",
    "attractors mammalian-cell-cycle --basins",
    "attractors mammalian-cell-cycle --basins --update asynchronous",
    "traps mammalian-cell-cycle",
    "basin spn-cell --to I1",
    "simulate spn-cell --update asynchronous --runs 50",
    "simulate spn --from initial",
    "show spn",
    "show spn CIA_1",
    "phenotypes spn-cell --by SLP,nWG,nhh",
    "verify spn --to wild-type",
    "mcs spn-cell --to I1 --two-symbol",
    "power spn-cell --to I1",
    "interventions spn-cell --to I1 --smallest",
    "scan example-automaton --to on",
    "disrupt spn --from initial --node hh_2 --steps 20",
    "schemata spn-cell",
    "schemata budding-yeast Clb1_2",
    "dcm spn-cell --effective",
    "unfold spn --from initial",
    "modules spn-cell",
    "models",
    "basin spn --to no-such-pattern-as-this-one-is-among-those-that-come-with-the-model",
    "--help",
    *(f"{command} --help" for command in COMMANDS),
]


@pytest.mark.parametrize("line", RUNS)
def test_output_fits_72_columns(cli, monkeypatch, line):
    monkeypatch.setenv("COLUMNS", "72")
    ran = cli(*line.split())
    lines = (ran.out + ran.err).splitlines()
    assert len(lines) > 1
    to_copy = [text for text in lines if text.startswith("  ") and ("=0" in text or "=1" in text)]
    assert not [text for text in lines if cell_len(text) > 72 and text not in to_copy]
    assert "\x1b" not in ran.out


def test_a_wide_table_loses_no_cell():
    headers = ["node", *(f"step{n}" for n in range(30))]
    rows = [["[red]細胞[/red]", *(f"{n}{n}x" for n in range(30))], ["b" * 90, *"-" * 30]]
    text = as_text([Table(headers, rows[:1], "[b]title")], 40)
    assert max(map(cell_len, text.splitlines())) <= 40
    assert {*headers, *rows[0], "[b]title"} == set(text.split())
    assert max(map(cell_len, as_text([Table(headers, rows)], 40).splitlines())) <= 40


def test_the_parts_of_a_split_table_say_which_row_is_which():
    table = Table(("a" * 15, "b" * 15, "c" * 15), [("on", "on", "x"), ("on", "off", "y")])
    assert as_text([table], 40).split()[-6:] == ["row", "c" * 15, "1", "x", "2", "y"]


def test_text_to_copy_stays_on_one_line():
    pattern = ",".join(f'"node {n}"=1' for n in range(40))
    assert as_text([Verbatim(pattern)], 40) == f"  {pattern}"
