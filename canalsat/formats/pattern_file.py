"""`NAME.toml` beside a model: default holds, named patterns, a grid for figures, and claims."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from canalsat.network.errors import InputError
from canalsat.network.model import Claim, Grid, Network
from canalsat.network.patterns import apply_holds, read_pattern
from canalsat.network.text import read_text

VERSION = 1


def apply_pattern_file(network: Network, path: Path) -> Network:
    """The network with everything that the pattern file adds."""
    try:
        document: dict[str, Any] = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    network = apply_holds(network, document.get("hold"))
    for name, pattern in document.get("patterns", {}).items():
        named = read_pattern(network, pattern, f"{path}, pattern {name!r}")
        network = replace(network, patterns={**network.patterns, name: named})
    grid = None
    if layout := document.get("grid"):
        rows, columns = tuple(layout["rows"]), tuple(layout["columns"])
        cells = tuple(
            tuple(layout["node"].replace("{row}", r).replace("{column}", c) for c in columns)
            for r in rows
        )
        grid = Grid(rows, columns, cells)
    claims = tuple(
        Claim(name, **{"from_" if key == "from" else key: value for key, value in claim.items()})
        for name, claim in document.get("claims", {}).items()
    )
    return replace(network, description=document.get("description", ""), grid=grid, claims=claims)
