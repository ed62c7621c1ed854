import csv
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import brute
import brute_schemata
import pytest
from confirm_mcs import Confirmation, confirm
from hypothesis import given, strategies as st
from mc_cases import as_set, covered, mc_cases, selected
from spn_ring import write_ring

import canalsat
from canalsat.engines import selections
from canalsat.engines.cubes import Cubes
from canalsat.network.patterns import parse_pattern

WILD_TYPE = ("mcs", "spn", "--to", "wild-type")
SIZES = "72 456 2028 6482 7084 5024 4818 5890 6464 4249 1978 904 319 249 39 82 9 3"
UNFOLDS = (
    "wg_1=0,WG_1=0,en_1=1,ptc_1=0,CIA_1=0,wg_2=1,WG_2=1,en_2=0,hh_2=0,HH_2=1,CIR_2=1,wg_3=0,WG_3=0,"
    "ptc_3=1,CI_3=0,CIA_3=0,en_4=0,EN_4=0,hh_4=0"
)
DOES_NOT_UNFOLD = (
    "wg_1=0,WG_1=0,en_1=0,ptc_1=0,CI_1=0,CIR_1=1,WG_2=1,en_2=0,EN_2=0,hh_2=0,HH_2=1,wg_3=0,WG_3=0,"
    "en_3=0,ptc_3=1,CI_3=0,CIR_3=1,wg_4=1,en_4=0,EN_4=0,hh_4=0,CIR_4=0"
)


@pytest.fixture(scope="module")
def wild_type():
    return canalsat.mcs("spn", "wild-type", limit=None)


def literals(result):
    return [schema.literals for schema in result.configurations]


@given(mc_cases())
def test_mcs_and_measures_match_brute_force(question):
    case, to, inside, selection = question
    expected = selected(case, inside, **selection)
    states = covered(case, expected)
    result = canalsat.mcs(case.network, to, **selection)
    assert result.complete and result.covered_exact and not result.stopped
    assert as_set(literals(result)) == as_set(expected)
    assert [len(mc) for mc in literals(result)] == sorted(map(len, expected))
    assert (result.count, result.sizes) == (len(expected), Counter(map(len, expected)))
    assert (result.covered, result.basin) == (len(states), len(case.basin(inside)))
    if not expected:
        assert result.n_r is result.n_s is result.necessary is result.fewest_on is None
        return
    cubes = {tuple(map(mc.get, case.free)) for mc in expected}
    n_r = brute_schemata.bounds({frozenset([cube]): cube.count(None) for cube in cubes})
    assert [result.n_r.lower, result.n_r.upper] == n_r
    assert [result.n_e.upper, result.n_e.lower] == [len(case.free) - bound for bound in n_r]
    assert result.relative(result.n_r).upper == n_r[1] / len(case.nodes)
    n_s = brute_schemata.bounds(brute_schemata.schemata(cubes))
    assert [result.n_s.lower, result.n_s.upper] == n_s
    assert result.necessary == dict(set.intersection(*(set(state.items()) for state in states)))
    assert result.fewest_on in states and result.fewest_off in states
    on = [sum(state.values()) for state in states]
    assert (sum(result.fewest_on.values()), sum(result.fewest_off.values())) == (min(on), max(on))


@given(mc_cases(), st.integers(1, 3))
def test_two_symbol_mcs_match_brute_force(question, beta):
    case, to, inside, selection = question
    cubes = {tuple(map(mc.get, case.free)) for mc in selected(case, inside, **selection)}
    expected = {primes for primes in brute_schemata.schemata(cubes) if len(primes) >= beta}
    result = canalsat.mcs(case.network, to, two_symbol=True, beta=beta, **selection)
    assert {brute_schemata.expanded(case.free, s) for s in result.configurations} == expected
    assert result.two_symbol_count == len(result.configurations) == len(expected)


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, None])] * 5)), st.permutations("abcde"))
def test_listing_does_not_depend_on_the_variable_order(rows, order):
    cubes = Cubes(order)
    family = cubes.of(brute_schemata.as_pattern("abcde", row) for row in rows)
    ranked = sorted(set(rows), key=lambda r: (-r.count(None), [2 if s is None else s for s in r]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(selections, "_SORTED_AT_ONCE", 2)
        found = list(selections.smallest_first(cubes, family, "abcde"))
    assert found == [brute_schemata.as_pattern("abcde", row) for row in ranked]


@pytest.mark.needs_cudd
def test_the_complete_set_of_the_wild_type(wild_type):
    assert (wild_type.count, wild_type.covered) == (46_150, 6_586_454_929_408)
    assert wild_type.sizes == dict(enumerate(map(int, SIZES.split()), 19))
    assert len(as_set(literals(wild_type))) == 46_150
    assert wild_type.n_r.upper == Fraction(112940978257, 3216042446)
    assert round(float(wild_type.n_r.lower), 3) == 33.020
    assert wild_type.necessary == {"ptc_1": 0, "hh_2": 0, "hh_4": 0}
    assert [node for node, state in wild_type.fewest_on.items() if state] == ["ptc_3", "wg_4"]
    assert list(wild_type.fewest_off.values()).count(0) + 2 == 12


@pytest.mark.needs_cudd
def test_sat_confirms_a_sample(wild_type):
    sample = random.Random(2013).sample(literals(wild_type), 150)
    tally = confirm(wild_type.network, "wild-type", sample)
    assert tally.checked == tally.converge == tally.minimal == 150


@pytest.mark.needs_cudd
def test_confirmation_tells_the_cases_apart(wild_type):
    network = wild_type.network
    good, hard = (parse_pattern(network, text) for text in (UNFOLDS, DOES_NOT_UNFOLD))
    assert good in literals(wild_type) and hard in literals(wild_type)
    short, long = dict(list(good.items())[1:]), {**good, "ci_1": 0}
    assert confirm(network, "wild-type", [good, hard, short, long]) == Confirmation(4, 3, 2, 2)


@pytest.mark.needs_cudd
def test_two_symbol_mcs_expand_to_the_wildcard_set(wild_type):
    result = canalsat.mcs("spn", "wild-type", two_symbol=True, limit=None)
    assert as_set(p for s in result.configurations for p in s.primes()) == as_set(
        literals(wild_type)
    )
    shared = [("wg_2", "wg_4"), ("HH_2", "HH_4"), ("ci_4", "CI_4")]
    for last, families in ((("hh_1", "hh_3"), 32), (("HH_1", "HH_3"), 56)):
        pairs = [*shared, last]
        members = {
            frozenset(prime.items())
            for schema in result.configurations
            if all(any(set(pair) <= set(g.nodes) for g in schema.groups) for pair in pairs)
            for prime in schema.primes()
            if all((a in prime) != (b in prime) for a, b in pairs)
        }
        assert len(members) == 16 * families


@pytest.mark.parametrize(
    ("selection", "count", "least", "most", "states"),
    [
        (["--smallest"], 72, 19, 19, 1_420_560_433_152),
        (["--through", "initial"], 90, 21, 24, 260_717_936_640),
        (["--compatible", "no-proteins"], 52, 22, 27, 95_793_709_056),
    ],
)
@pytest.mark.needs_cudd
def test_the_papers_selections(cli, selection, count, least, most, states):
    found = cli(*WILD_TYPE, *selection, "--json").json
    sizes = [int(size) for size in found["sizes"]]
    assert (found["count"], found["covered"]) == (str(count), str(states))
    assert (min(sizes), max(sizes), len(found["configurations"])) == (least, most, count)
    assert found["n_r_relative"]["upper"] + found["n_e_relative"]["lower"] == pytest.approx(1)


@pytest.mark.needs_cudd
def test_without_proteins_nine_genes_are_necessary():
    result = canalsat.mcs("spn", "wild-type", compatible="no-proteins")
    genes = {node: state for node, state in result.necessary.items() if node.islower()}
    expected = "ptc_1=0,ci_1=0,en_2=0,hh_2=0,wg_3=0,ptc_3=1,wg_4=1,en_4=0,hh_4=0"
    assert genes == parse_pattern(result.network, expected)


def test_one_cell(cli):
    found = cli("mcs", "spn-cell", "--to", "I1", "--json").json
    assert as_set(mc["literals"] for mc in found["configurations"]) == as_set(
        [{"nWG": 0, "nhh": 0}, {"SLP": 1, "nhh": 0}]
    )
    for name, value in (("n_r", 15), ("n_e", 2), ("n_s", 0), ("n_r_relative", 15 / 17)):
        assert found[name] == {"lower": value, "upper": value}


def test_an_empty_basin_and_a_full_one(cli):
    nothing = cli("mcs", "spn-cell", "--to", "en & !en", "--two-symbol")
    assert nothing.status == 0 and "no state converges" in nothing.out
    everything = cli("mcs", "spn-cell", "--to", "en | !en", "--json").json
    assert everything["configurations"] == [{"literals": {}, "groups": []}]
    assert (everything["covered"], everything["n_r"]["lower"]) == (str(2**17), 17)
    assert "every state converges" in cli("mcs", "spn-cell", "--to", "en | !en").out


@pytest.mark.needs_cudd
def test_more_mcs_than_could_be_listed():
    pairs = [(f"a{i}", f"b{i}") for i in range(70)]
    network = canalsat.from_rules({"out": " & ".join(f"({a} | {b})" for a, b in pairs)})
    result = canalsat.mcs(network, "out", limit=3)
    assert (result.count, result.covered, result.n_s) == (2**70, 2 * 3**70, None)
    assert (len(result.configurations), result.n_e.lower) == (3, 70)
    assert "--two-symbol" in canalsat.to_text(result)
    [schema] = canalsat.mcs(network, "out", two_symbol=True).configurations
    assert [group.nodes for group in schema.groups] == pairs


@pytest.mark.needs_cudd
def test_the_file_has_every_mc_whatever_the_limit(cli, tmp_path):
    path = tmp_path / "mcs.csv"
    options = [*WILD_TYPE, "--through", "initial"]
    assert "Wrote 90 rows" in cli(*options, "--limit", 1, "-o", path).out
    rows = list(csv.DictReader(path.read_text().splitlines()))
    written = [{node: int(cell) for node, cell in row.items() if cell != "#"} for row in rows]
    assert written == [mc["literals"] for mc in cli(*options, "--json").json["configurations"]]
    assert list(tmp_path.iterdir()) == [path]


def test_the_file_marks_groups_and_defuses_names(tmp_path):
    network = canalsat.from_rules({"out": '"+a" & (b | c)'})
    canalsat.mcs(network, "out", two_symbol=True, output=tmp_path / "mcs.csv")
    assert (tmp_path / "mcs.csv").read_text() == "out,'+a,b,c\n#,1,1a,#a\n"


def test_out_of_budget_suggests_the_search_and_keeps_the_old_file(cli, tmp_path):
    ring = write_ring(40, tmp_path / "ring.bnet")
    path = tmp_path / "mcs.csv"
    path.write_text("precious")
    outcome = cli("mcs", ring, "--to", "wild-type", "--timeout", 0.5, "-o", path)
    assert outcome.status == 3 and "--search" in outcome.out and "not written" in outcome.out
    assert path.read_text() == "precious" and len(list(tmp_path.iterdir())) == 3


def test_a_file_cut_short_is_removed(tmp_path):
    network = canalsat.from_rules({"out": " & ".join(f"(a{i} | b{i})" for i in range(40))})
    result = canalsat.mcs(network, "out", output=tmp_path / "mcs.csv", limit=0, timeout=1)
    assert result.stopped == "time" and not result.written and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--beta", 4], "--two-symbol"),
        (["--two-symbol", "--beta", 0], "1 or more"),
        (["--limit", -1], "0 or more"),
        (["--search", "--limit", 0], "1 or more"),
        (["--search", "--paper-search"], "Choose one"),
        (["--delta", 5], "--paper-search"),
        (["--through", "wg_4=1"], "full state"),
        (["--compatible", "SLP_1=1"], "held"),
        (["-o", "mcs.txt"], ".csv"),
        (["-o", "no/such/folder/mcs.csv"], "cannot write"),
    ],
)
def test_bad_options(cli, options, message):
    outcome = cli(*WILD_TYPE, *options)
    assert outcome.status == 2 and message in outcome.err and not outcome.out


def test_how_many_completions_of_each_signal_reach_each_cell_pattern():
    expected = {
        "I1": {"000": 16_384, "100": 16_384, "110": 16_384},
        "I2": {"001": 16_256},
        "I3": {"010": 2_688, "011": 16_384},
        "I4": {"010": 13_696},
        "I5": {"001": 128, "101": 16_384, "111": 16_384},
    }
    signals = ("SLP", "nWG", "nhh")
    for name, counts in expected.items():
        for row in map("".join, product("01", repeat=3)):
            hold = dict(zip(signals, map(int, row), strict=True))
            assert canalsat.mcs("spn-cell", name, hold=hold).covered == counts.get(row, 0)


def test_selections_are_spelled_back():
    result = canalsat.mcs("spn-cell", "I1", compatible={"SLP": 0}, smallest=True)
    assert result.selection.text == f"--compatible {brute.spell({'SLP': 0})} --smallest"
