from importlib import import_module

import pytest

import canalsat

RELEASED = {
    "macro.attractors": ["attractors", "Landscape"],
    "macro.basin": ["basin", "Basin"],
    "macro.bounds": ["Estimate"],
    "macro.check": ["check", "Audit"],
    "macro.disrupt": ["disrupt", "Disruption", "NoiseLevel", "Outcome"],
    "macro.fates": ["Attractor", "Fate"],
    "macro.mcs": ["mcs", "MinimalConfigurations"],
    "macro.power": ["power", "Power"],
    "macro.verify": ["verify", "Verdict"],
    "batch.scan": ["scan", "Scan", "Mutant"],
    "batch.regress": ["regress", "Regression"],
    "formats.building": ["from_rules", "from_string", "from_tables"],
    "formats.conversion": ["convert", "Conversion"],
    "formats.loading": ["load", "models"],
    "micro.canalization": ["schemata", "Schemata", "Canalization"],
    "threshold.graphs": ["dcm", "effective_graph", "Map"],
    "threshold.modules": ["modules", "Modules", "Module"],
    "threshold.unfolding": ["unfold", "Unfolding"],
    "views.figures.saving": ["plot"],
    "views.html": ["to_html"],
    "views.page": ["to_json", "to_text"],
    "views.report": ["report", "Report", "Section"],
    "network.errors": ["InputError", "InternalError", "OutOfBudgetError"],
    "network.model": ["Network"],
}


@pytest.mark.parametrize(("module", "names"), RELEASED.items())
def test_released_names_import_from_where_they_were(module, names):
    home = import_module(f"canalsat.{module}")
    for name in names:
        assert getattr(home, name).__name__ == name
        assert getattr(canalsat, name, getattr(home, name)) is getattr(home, name)
