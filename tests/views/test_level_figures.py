"""Figures and the report of a multi-valued model show levels, and never a code bit."""

import pytest
from views.test_figures import assert_legible, texts

import canalsat
from canalsat.network.model import Network
from canalsat.network.syntax import parse_expression

RULES = {
    "p53>=1": '"dose>=1"',
    "p53>=2": '"dose>=2"',
    "arrest": '"p53>=1" & !"p53>=2"',
    "death": '"p53>=2"',
}
NETWORK = Network.of(
    {node: parse_expression(rule) for node, rule in RULES.items()}, ["dose"], {"dose": 3, "p53": 2}
)


@pytest.mark.parametrize(
    ("command", "options", "shown"),
    [
        ("attractors", {"basins": True}, {"3", "2", "level"}),
        ("attractors", {"basins": True, "update": "asynchronous"}, {"3", "2", "level"}),
        ("mcs", {"to": "death"}, {"dose", "≥2"}),
        ("power", {"to": "death"}, {"dose=2..3"}),
        ("unfold", {"from_": "dose=1..2"}, {"1-2", "≥1"}),
        ("modules", {"seeds": 1}, {"held at a level"}),
        ("phenotypes", {"by": "dose"}, {"≥2", "1", "0"}),
    ],
)
def test_a_figure_shows_levels(command, options, shown):
    figure = canalsat.plot(getattr(canalsat, command)(NETWORK, **options))
    assert_legible(figure)
    assert shown <= set(texts(figure))
    assert ">=" not in " ".join(texts(figure))


def test_the_findings_of_a_report_name_levels():
    sections = {section.key: section for section in canalsat.report(NETWORK).sections}
    assert not any(section.stopped for section in sections.values())
    assert "With dose at 2..3, every cell ends with death on" in sections["phenotypes"].finding
    assert "starts with dose at 2..3 settles in death=1" in sections["mcs"].finding
    assert "p53 at 2" in sections["interventions"].finding
    assert not any(">=" in section.finding for section in sections.values())
