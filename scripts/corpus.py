"""The published models and reference answers that the scripts measure against."""

import json
import os
import sys
from pathlib import Path
from typing import Any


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
