"""Compare `mcs --search` with the paper's search, given the same time.

    [CANALSAT_CORPUS=FOLDER] python -m scripts.benchmarks.search [--quick] [--seconds S]

For each model and method it prints how many MCs were found, the states that they cover, and how
many of a sample are truly minimal by SAT. The corpus adds its model of 1,076 nodes.
"""

import argparse
import json
import math
import os
import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import canalsat
from canalsat.formats.loading import prepare
from canalsat.network.model import Network
from canalsat.views.blocks import Table
from canalsat.views.terminal import as_text
from canalsat.views.words import percent
from scripts.confirm_mcs import confirm
from scripts.spn_ring import write_ring

METHODS = {"SAT": {"search": True}, "paper": {"paper_search": True, "rho": 10**6}}
SAMPLE = 10
HEADERS = (
    *("model", "nodes", "method", "seconds", "ended"),
    *("MCs", "enputs", "covered", "of basin", "minimal"),
)


def questions(quick: bool) -> Iterator[tuple[Network, str, int | None]]:
    """A network, a target, and the size of its basin where that is within reach."""
    for name, to in (("spn-cell", "I1"), ("spn", "wild-type")):
        yield canalsat.load(name), to, canalsat.basin(name, to).size
    if quick:
        return
    with tempfile.TemporaryDirectory() as folder:
        yield canalsat.load(write_ring(12, Path(folder, "ring-12.bnet"))), "wild-type", None
    if corpus := os.environ.get("CANALSAT_CORPUS"):
        queries = map(json.loads, Path(corpus, "reference/basins.jsonl").read_text().splitlines())
        [query] = [query for query in queries if query["nodes"] == 1076]
        network = prepare(Path(corpus, "library", query["model"]), query["hold"])
        yield network, query["to"], int(query["basin"])
    else:
        print("CANALSAT_CORPUS is not set, so the model of 1,076 nodes is skipped.")


def measure(network: Network, to: str, basin: int | None, method: str, seconds: float) -> list[str]:
    started = time.monotonic()
    found = canalsat.mcs(network, to, limit=None, timeout=seconds, **METHODS[method])
    elapsed = time.monotonic() - started
    mcs = [schema.literals for schema in found.configurations]
    tally = confirm(network, to, random.Random(0).sample(mcs, min(SAMPLE, len(mcs))))
    if tally.converge < tally.checked or (method == "SAT" and tally.minimal < tally.checked):
        raise SystemExit(f"{network.name}, {method}: SAT does not confirm the sample: {tally}")
    covered = f"2^{math.log2(found.covered):.1f}" if found.covered else "0"
    return [
        *(network.name[:24], str(len(network.nodes)), method, f"{elapsed:.1f}", found.search.ended),
        f"{found.count:,}",
        f"{min(found.sizes)} to {max(found.sizes)}" if mcs else "-",
        covered if found.covered_exact else f"≥ {covered}",
        percent(found.covered / basin) if basin else "-",
        f"{tally.minimal} of {tally.checked}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the SAT search with the paper's.")
    parser.add_argument("--quick", action="store_true", help="the bundled models, 5 s each")
    parser.add_argument("--seconds", type=float, help="the timeout of each run; default: 40")
    options = parser.parse_args()
    seconds = options.seconds or (5 if options.quick else 40)
    rows = [
        measure(*question, method, seconds)
        for question in questions(options.quick)
        for method in METHODS
    ]
    print(as_text([Table(HEADERS, rows)]))


if __name__ == "__main__":
    main()
