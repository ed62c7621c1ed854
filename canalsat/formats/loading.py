"""From a path or a bundled name to a network that is ready to analyse."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from canalsat.formats import bnet
from canalsat.formats.pattern_file import apply_pattern_file
from canalsat.network.errors import InputError, suggest
from canalsat.network.model import Network
from canalsat.network.patterns import PatternLike, apply_holds
from canalsat.network.text import read_text

ModelLike: TypeAlias = Network | str | PathLike[str]
"""A model as the API takes it: a network, a path, or the name of a bundled model."""


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # A wheel carries the models inside the package; a checkout has them beside it.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "models"
    return dict(sorted((path.stem, path) for path in folder.glob("*.bnet")))


def load(model: str | PathLike[str], *, format: str | None = None) -> Network:
    """Read a model file or a bundled model, with the pattern file beside it if there is one."""
    path = Path(model)
    if not path.is_file():
        bundled = _bundled()
        if str(model) not in bundled:
            raise InputError(f"{model}: no such file or model.{suggest(str(model), bundled)}")
        path = bundled[str(model)]
    network = replace(bnet.read(read_text(path), str(path)), name=path.stem)
    beside = path.with_suffix(".toml")
    return apply_pattern_file(network, beside) if beside.is_file() else network


def models() -> tuple[Network, ...]:
    """The bundled models."""
    return tuple(load(path) for path in _bundled().values())


def prepare(model: ModelLike, hold: PatternLike = None, no_default_holds: bool = False) -> Network:
    """The network that an analysis works on: loaded if need be, with the holds applied."""
    network = model if isinstance(model, Network) else load(model)
    return apply_holds(network, hold, no_default_holds)
