from fractions import Fraction

import brute_schemata
import pytest
from hypothesis import given
from mc_cases import FEWER, covered, mc_cases, selected
from spn_ring import write_ring

import canalsat
from canalsat.control.power import grade
from canalsat.micro.schema import Group


@FEWER
@given(mc_cases())
def test_power_matches_brute_force(question):
    case, to, inside, selection = question
    mcs = selected(case, inside, **selection)
    total = len(covered(case, mcs)) or 1
    result = canalsat.power(case.network, to, **selection)
    assert result.exact and result.power == {
        (node, state): Fraction(len(covered(case, [m for m in mcs if m.get(node) == state])), total)
        for node in case.free
        for state in (0, 1)
    }
    containing = {}
    for schema in canalsat.mcs(case.network, to, two_symbol=True, **selection).configurations:
        cubes = brute_schemata.expanded(case.free, schema)
        for group in schema.groups:
            containing.setdefault(group, []).extend(
                brute_schemata.as_pattern(case.free, cube) for cube in cubes
            )
    assert result.groups == {
        group: Fraction(len(covered(case, found)), total) for group, found in containing.items()
    }
    canalsat.to_text(result)


def test_group_power_counts_the_states_under_schemata_with_that_group():
    network = canalsat.from_rules({"out": "a & (b | c) | d & (e & !f | f & !e)"})
    assert canalsat.power(network, "out").groups == {
        Group(("b", "c"), 0, 1): Fraction(24, 34),
        Group(("e", "f"), 1, 1): Fraction(16, 34),
    }
    assert canalsat.power(network, "out", two_symbol=True, beta=3).groups == {}


@pytest.mark.needs_cudd
def test_the_wild_type(cli):
    found = cli("power", "spn", "--to", "wild-type", "--json").json
    shares = found["power"]
    assert found["exact"] and len(shares) == 112
    assert [e for e, word in found["grades"].items() if word == "full"] == [
        "ptc_1=0",
        "hh_2=0",
        "hh_4=0",
    ]
    expected = {"en_4=0": 0.9831, "ptc_3=1": 0.8177, "wg_4=1": 0.5498, "CI_4=0": 0.1362}
    assert {enput: round(shares[enput], 4) for enput in expected} == expected
    assert not any(share for enput, share in shares.items() if enput.startswith(("PH", "SMO")))
    assert ["ci_4", "CI_4"] in [group["nodes"] for group in found["groups"]]


@pytest.mark.parametrize(
    ("share", "word"),
    [(1, "full"), (1 - Fraction(1, 2**80), "high"), (0.5, "high"), (0.499, "low"), (0, "null")],
)
def test_grades(share, word):
    assert grade(Fraction(share)) == word


def test_out_of_budget_gives_no_value(cli, tmp_path):
    ring = write_ring(40, tmp_path / "ring.bnet")
    outcome = cli("power", ring, "--to", "wild-type", "--timeout", 0.5, "--json")
    assert (outcome.status, outcome.json["exact"], outcome.json["power"]) == (3, False, {})
