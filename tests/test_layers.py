import ast
import subprocess
import sys
from pathlib import Path

import canalsat
from canalsat.cli.main import COMMANDS

PACKAGE = Path(canalsat.__file__).parent
LAYERS = [
    "network",
    "formats",
    "engines",
    "micro",
    "threshold",
    "certificates",
    "dynamics",
    "control",
    "batch",
    "views",
    "cli",
]


def imports():
    """(layer, file, imported module) for every import in the package, however deeply nested."""
    for path in PACKAGE.glob("*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield path.relative_to(PACKAGE).parts[0], path.name, prefix + alias.name


def test_imports_flow_one_way():
    inner = [found for found in imports() if found[2].startswith("canalsat.")]
    assert {layer for layer, _, _ in inner} == set(LAYERS)
    rank = {layer: position for position, layer in enumerate(LAYERS)}
    assert not [f for f in inner if rank.get(f[2].split(".")[1], -1) > rank[f[0]]]


def test_only_the_engines_import_the_solvers():
    users = {
        layer for layer, _, name in imports() if name.split(".")[0] in ("dd", "oxidd", "pysat")
    }
    assert users == {"engines"}


def test_every_command_is_a_function_of_the_api():
    assert all(callable(getattr(canalsat, name)) for name in (*COMMANDS, *canalsat.__all__))
    assert set(COMMANDS) <= set(canalsat.__all__)


def test_the_command_line_starts_without_heavy_libraries():
    heavy = {"dd", "oxidd", "pysat", "numpy", "networkx", "matplotlib", "jinja2", "distributed"}
    script = "import sys, canalsat.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert not heavy & set(loaded)
