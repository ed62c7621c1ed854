"""Count the phenotypes of each library model, with default markers and no input held.

CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.phenotypes [NAME...] [--seconds S]
    [--update asynchronous]
"""

import argparse
import time

import canalsat
from scripts.corpus import corpus


def main() -> None:
    parser = argparse.ArgumentParser(description="Time phenotypes on the library.")
    parser.add_argument("names", nargs="*", help="how model files begin")
    parser.add_argument("--seconds", type=float, default=60, help="the limit for each model")
    parser.add_argument("--update", default="synchronous")
    options = parser.parse_args()
    paths = sorted((corpus() / "library").glob("*.bnet"))
    paths = [path for path in paths if path.name.startswith(tuple(options.names) or "")]
    missed = []
    for path in paths:
        started = time.monotonic()
        found = canalsat.phenotypes(path, update=options.update, timeout=options.seconds)
        words = f"{len(found.phenotypes)} phenotypes of {len(found.markers)} markers"
        if not found.exact:
            missed.append(path.name[:3])
            estimate = found.phenotypes[0].estimate if found.phenotypes else None
            words += f", out of {found.stopped}, {estimate.samples if estimate else 0:,} samples"
        print(f"{path.name}: {words}, {time.monotonic() - started:.1f} s", flush=True)
    print(f"Exact within {options.seconds:g} s: {len(paths) - len(missed)} of {len(paths)}")
    print(f"Missed: {' '.join(missed) or 'none'}")


if __name__ == "__main__":
    main()
