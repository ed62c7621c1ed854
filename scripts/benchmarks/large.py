"""Attractors and trap spaces of large and dense networks, beside biobalm, mpbn and trappist.

    CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.large random|traps [--python PEER_PYTHON]

`random` gives each tool 10 s and 4 GB for the asynchronous attractors of each network, without
their sizes, and checks the published counts. `traps` times the first 1,000 minimal trap spaces, as
the best of three. Times are those of whole processes.
"""

import argparse
import csv
import sys
import time
from collections import defaultdict

from scripts.benchmarks.asynchronous import PEER, last_line, ours
from scripts.benchmarks.interventions import timed
from scripts.corpus import bytecode_kept, corpus

SECONDS = 10
TRAP_SPACES = {
    "canalsat": "import canalsat; from canalsat.dynamics.core import system, trap_spaces as t;"
    "found = t.minimal_trap_spaces(system.System.of(canalsat.load(path)))",
    "mpbn": "import mpbn; found = mpbn.load(path).attractors()",
    "trappist": "import trappist as t; found = t.compute_trap_spaces(open(path), max_output=1000)",
}


def random(python: str | None) -> None:
    folder = corpus() / "studies" / "random"
    rows = list(csv.DictReader((folder / "counts.tsv").read_text().splitlines(), delimiter="\t"))
    times, missed = defaultdict(list), defaultdict(list)
    for row in rows:
        path = str(folder / f"{row['model']}.bnet")
        for tool in ("canalsat", "biobalm")[: 1 + bool(python)]:
            started = time.monotonic()
            if tool == "canalsat":
                found = ours(["attractors", path, "--no-sizes"], "", SECONDS)
            else:
                found = last_line([python, str(PEER), tool, path, ""], SECONDS)
            times[tool].append(time.monotonic() - started)
            if not found or not found.get("complete", True):
                missed[tool].append(row["model"])
            elif row["attractors"].isdigit() and int(found["count"]) != int(row["attractors"]):
                raise SystemExit(f"{tool} finds {found['count']} attractors in {row['model']}")
    for tool, seconds in times.items():
        print(
            f"{tool}: {len(rows) - len(missed[tool])} of {len(rows)}, in {sum(seconds):.0f} s, "
            f"at most {max(seconds):.1f} s. Missed: {' '.join(missed[tool]) or 'none'}"
        )


def traps(python: str | None) -> None:
    for name in ("random-1034", "alzheimer"):
        path = str(corpus() / "studies" / "large" / f"{name}.bnet")
        for tool, search in list(TRAP_SPACES.items())[: 3 if python else 1]:
            code = f"path = {path!r}; {search}; print(len(list(zip(range(1000), found))))"
            command = [sys.executable if tool == "canalsat" else python, "-c", code]
            count, seconds, _ = timed(command, 3 * SECONDS, 3)
            print(f"{name}, {tool}: {count or 'no answer'} in {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time large and dense networks.")
    parser.add_argument("suite", choices=("random", "traps"))
    parser.add_argument("--python", help="the peers' interpreter")
    options = parser.parse_args()
    with bytecode_kept():
        {"random": random, "traps": traps}[options.suite](options.python)
