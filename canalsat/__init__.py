"""Exact canalization, basins and minimal configurations of Boolean networks.

The names in `__all__` are the public API: one function for each command, `load`, and the types
that they take and raise. They are imported on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from canalsat.formats.loading import load as load
    from canalsat.formats.loading import models as models

__version__ = "0.1.0"

_HOMES = {
    "load": "formats.loading",
    "models": "formats.loading",
}
__all__ = ["load", "models"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'canalsat' has no attribute {name!r}")
    return getattr(import_module(f"canalsat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
