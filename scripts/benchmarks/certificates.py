"""Write and check a certificate for each basin of the library that can be counted exactly.

    CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.certificates [NAME...] [--seconds S]
        [--attractors]

A basin counts as exact if `basin` finishes it in 10 s. `--attractors` certifies each query's list
of attractors instead. The limit is on writing, with the analysis, and checking together.
"""

import argparse
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import canalsat
from scripts.corpus import corpus, reference

EXACT_SECONDS = 10


def certify(query: dict[str, Any], options: argparse.Namespace) -> tuple[bool | None, str]:
    """Whether the certificate is confirmed in time, or None if there is no answer to certify."""
    model = canalsat.load(corpus() / "library" / query["model"])
    asked = (
        (canalsat.attractors, model) if options.attractors else (canalsat.basin, model, query["to"])
    )
    analysis = partial(*asked, hold=query["hold"] or None)
    if analysis(timeout=EXACT_SECONDS).stopped:
        return None, f"no exact answer in {EXACT_SECONDS} s"
    with tempfile.TemporaryDirectory() as folder:
        started = time.monotonic()
        try:
            result = analysis(certificate=folder, timeout=options.seconds)
        except canalsat.InputError as refusal:
            return False, str(refusal)
        writing = time.monotonic() - started
        if not result.certificate or writing >= options.seconds:
            return False, f"not written: out of {result.stopped or 'time'}"
        audit = canalsat.check(folder, timeout=options.seconds - writing)
        checking = time.monotonic() - started - writing
        size = sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6
    if audit.valid is False:
        raise SystemExit(f"{query['model']}: the certificate is not valid. {audit.flaw}")
    if isinstance(result, canalsat.Basin) and result.size != int(query.get("basin", result.lower)):
        raise SystemExit(f"{query['model']}: the count differs from the reference.")
    checked = f"checked in {checking:.1f} s" if audit.valid else f"out of {audit.stopped}"
    return bool(audit.valid), f"written in {writing:.1f} s, {checked}, {size:.1f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time certificates on the library.")
    parser.add_argument("names", nargs="*", help="how model files begin")
    parser.add_argument("--seconds", type=float, default=120, help="the limit for each model")
    parser.add_argument("--attractors", action="store_true", help="certify the attractors")
    options = parser.parse_args()
    outcomes = {}
    for query in reference("basins"):
        if query["model"].startswith(tuple(options.names) or ""):
            outcomes[query["model"]], words = certify(query, options)
            print(f"{query['model']}: {words}", flush=True)
    missed = [model for model, confirmed in outcomes.items() if confirmed is False]
    confirmed = sum(map(bool, outcomes.values()))
    exact = confirmed + len(missed)
    print(f"Written and checked within {options.seconds:g} s: {confirmed} of {exact} exact answers")
    print(f"Missed: {', '.join(missed) or 'none'}")


if __name__ == "__main__":
    main()
