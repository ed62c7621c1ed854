"""A rule prints as its formula."""

from format_cases import networks, states
from hypothesis import given

from canalsat.network.printing import formula
from canalsat.network.syntax import parse_expression


def test_a_rule_prints_as_its_formula():
    rule = parse_expression('a and not (b or "Cell size")')
    assert repr(rule) == str(rule) == 'a & !b & !"Cell size"'


@given(networks())
def test_the_formula_reads_back(network):
    for rule in network.rules.values():
        back = parse_expression(formula(rule, 10_000))
        assert all(back(state) == rule(state) for state in states(rule.inputs))


def test_a_formula_of_exponential_length_is_shortened():
    text = repr(parse_expression(f"maj({', '.join(f'n{i}' for i in range(99))})"))
    assert len(text) < 200 and text.endswith("... (shortened; 99 inputs)")
