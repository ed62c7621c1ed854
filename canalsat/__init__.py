"""Exact canalization, basins and minimal configurations of Boolean networks.

The names in `__all__` are the public API: one function for each command, `load`, and the types
that they take and raise. They are imported on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from canalsat.batch.regress import regress
    from canalsat.batch.scan import scan
    from canalsat.certificates.check import check
    from canalsat.control.disrupt import disrupt
    from canalsat.control.mcs import mcs
    from canalsat.control.power import power
    from canalsat.dynamics.attractors import attractors
    from canalsat.dynamics.basin import basin
    from canalsat.dynamics.verify import verify
    from canalsat.formats.building import from_rules, from_string, from_tables
    from canalsat.formats.conversion import convert
    from canalsat.formats.loading import load, models
    from canalsat.micro.canalization import schemata
    from canalsat.network.errors import InputError, InternalError, OutOfBudgetError
    from canalsat.network.model import Network
    from canalsat.threshold.graphs import dcm, effective_graph
    from canalsat.threshold.modules import modules
    from canalsat.threshold.unfolding import unfold
    from canalsat.views.figures.saving import plot
    from canalsat.views.files.report import report
    from canalsat.views.html import to_html
    from canalsat.views.page import to_json, to_text

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "InternalError",
    "Network",
    "OutOfBudgetError",
    "attractors",
    "basin",
    "check",
    "convert",
    "dcm",
    "disrupt",
    "effective_graph",
    "from_rules",
    "from_string",
    "from_tables",
    "load",
    "mcs",
    "models",
    "modules",
    "plot",
    "power",
    "regress",
    "report",
    "scan",
    "schemata",
    "to_html",
    "to_json",
    "to_text",
    "unfold",
    "verify",
]

_HOMES = {
    "load": "formats.loading",
    "models": "formats.loading",
    "convert": "formats.conversion",
    "from_string": "formats.building",
    "from_rules": "formats.building",
    "from_tables": "formats.building",
    "Network": "network.model",
    "InputError": "network.errors",
    "InternalError": "network.errors",
    "OutOfBudgetError": "network.errors",
    "schemata": "micro.canalization",
    "dcm": "threshold.graphs",
    "effective_graph": "threshold.graphs",
    "unfold": "threshold.unfolding",
    "modules": "threshold.modules",
    "verify": "dynamics.verify",
    "basin": "dynamics.basin",
    "attractors": "dynamics.attractors",
    "mcs": "control.mcs",
    "power": "control.power",
    "disrupt": "control.disrupt",
    "check": "certificates.check",
    "scan": "batch.scan",
    "regress": "batch.regress",
    "report": "views.files.report",
    "plot": "views.figures.saving",
    "to_html": "views.html",
    "to_json": "views.page",
    "to_text": "views.page",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'canalsat' has no attribute {name!r}")
    return getattr(import_module(f"canalsat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
