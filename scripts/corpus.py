"""The published models and reference answers that the scripts measure against."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CASE_STUDIES = {
    "bladder": (
        "interventions/bladder.bnet",
        "GrowthInhibitors=1,EGFR_stimulus=1,FGFR3_stimulus=1",
        "Apoptosis_b1=1,RB1=1",
    ),
    "t-lgl": ("interventions/t-lgl.bnet", "", "Apoptosis=1"),
    "tumour-invasion": (
        "interventions/tumour-invasion.bnet",
        "",
        "CellCycleArrest=1,EMT=1,Invasion=1,Migration=1,Metastasis=1,Apoptosis=0",
    ),
    "mapk": (
        "library/070-mapk-cancer-cell-fate.bnet",
        "",
        "v_Apoptosis=1,v_Proliferation=0,v_Growth_Arrest=1",
    ),
}
"""The file, the holds and the target of each case study of interventions."""


def corpus() -> Path:
    """The folder named by CANALSAT_CORPUS. Without it the script is skipped."""
    if not os.environ.get("CANALSAT_CORPUS"):
        print("Skipped: CANALSAT_CORPUS is not set.", file=sys.stderr)
        sys.exit(0)
    return Path(os.environ["CANALSAT_CORPUS"])


def reference(name: str, folder: Path | None = None) -> list[dict[str, Any]]:
    """The lines of reference/NAME.jsonl."""
    path = (folder or corpus()) / "reference" / f"{name}.jsonl"
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


@contextmanager
def bytecode_kept() -> Iterator[None]:
    """Let child interpreters reuse compiled modules, as those of an installed package do."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        yield
