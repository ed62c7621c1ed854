"""Time `probabilities`: the sampler beside cmaboss, exact answers, and the library.

CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.probabilities sampler [--python PEER_PYTHON]
CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.probabilities exact
CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.probabilities library [NAME...] [--seconds S]

The peer's Python needs `pip install cmaboss numpy`.
"""

import argparse
import json
import subprocess
import tempfile
import time
import timeit
import tracemalloc
from functools import partial
from pathlib import Path
from unittest.mock import patch

import canalsat
from canalsat.dynamics.chain.process import Process
from canalsat.dynamics.chain.sampler.sample import batches
from canalsat.dynamics.chain.sampler.sampling import samples
from canalsat.dynamics.probabilities.forecast import Forecast
from canalsat.engines.memory import processors
from canalsat.network.chances import kinetics_in_force
from scripts.benchmarks.budgets import measure
from scripts.corpus import bytecode_kept, corpus, reference

SAMPLED = ("cohen-switches.bnd", "sizek.bnd", "prostate.bnd")
EXACT = {
    "maboss/cohen-switches.bnd": "--markers Metastasis,EMT,Apoptosis,CellCycleArrest",
    "calzone.*": "--hold TNF=1,FADD=1,FASL=0 --from ATP=1,cIAP=1,*=0 "
    "--markers Apoptosis,NonACD,Survival",
    "cohen-modules.bnet": "--from ECMicroenv=1,DNAdamage=1,Notch_pthw=1,Metastasis=0,Migration=0,"
    "Invasion=0,EMT=0,Apoptosis=0,p53=0 --markers Metastasis,Apoptosis,p53,p63_73",
}


def peer(python: str, path: Path, *numbers: float) -> dict:
    script = Path(__file__).with_name("probabilities_peer.py")
    answer = subprocess.check_output([python, script, path, *map(str, numbers)], text=True)
    return json.loads(answer.splitlines()[-1])


def sampler(options: argparse.Namespace) -> None:
    """On one core in this process, by CPU time, and on all through the API, by the clock."""
    runs, cores = options.runs, processors()
    for line in (line for line in reference("maboss") if line["model"] in SAMPLED):
        path, end = corpus() / "studies" / "maboss" / line["model"], line["time"]
        network = canalsat.load(path)
        ask = partial(canalsat.probabilities, network, time=end)
        start_up = min(timeit.repeat(partial(ask, runs=1), number=1, repeat=3))
        started = time.monotonic()
        found = ask(runs=runs)
        wall, started = time.monotonic() - started - start_up, time.process_time()
        process = Process.of(network, kinetics_in_force(network), found.markers)
        list(samples(process, batches(runs), times=found.times))
        alone = time.process_time() - started
        print(
            f"{path.name}: {runs:,} runs in {alone:.2f} s on 1 core, and {wall:.2f} s on {cores} "
            f"after {start_up:.2f} s of start-up"
        )
        if options.python:
            one, all_ = (
                peer(options.python, path, len(network.nodes), end, runs, n) for n in (1, cores)
            )
            apart = max(abs(one["means"].get(m, 0) - mean.value) for m, mean in found.means.items())
            print(
                f"  cmaboss: {one['processor']:.2f} s ({one['processor'] / alone:.0f} times as "
                f"long), {all_['seconds']:.2f} s ({all_['seconds'] / wall:.0f} times); the means "
                f"differ by at most {apart:.4f}",
                flush=True,
            )
    for many in (2**15, 2**18):
        tracemalloc.start()
        list(samples(process, batches(many), times=found.times))
        print(f"{path.name}: {many:,} runs take {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


def exact(_: argparse.Namespace) -> None:
    """Whole processes, the best of three."""
    with bytecode_kept(), tempfile.TemporaryDirectory() as folder:
        for name, flags in EXACT.items():
            path = next((corpus().resolve() / "studies").glob(name))
            line = ["probabilities", str(path), *flags.split(), "--exact", "--json"]
            tries = [measure(line, Path(folder), 70) for _ in range(3)]
            status, seconds, peak, _ = min(tries, key=lambda each: each[1])
            found = json.loads((Path(folder) / "answer").read_text())
            chances = ", ".join(f"{each['lower']:.10f}" for each in found["phenotypes"])
            print(
                f"{path.name}: exit {status}, {seconds:.2f} s, {peak / 2**20:,.0f} MB, "
                f"{found['states']:,} states: {chances}",
                flush=True,
            )


def library(options: argparse.Namespace) -> None:
    """From all-off under the hold of each basin query. It does not wait for the means."""
    holds = {line["model"]: line["hold"] for line in reference("basins")}
    holds = {m: hold for m, hold in holds.items() if m.startswith(tuple(options.names) or "")}
    missed = []
    for model, hold in holds.items():
        path, started = corpus() / "library" / model, time.monotonic()
        with patch.object(Forecast, "is_finished", lambda _, chances: chances.exact):
            found = canalsat.probabilities(
                path, hold=hold, from_="*=0", exact=True, timeout=options.seconds
            )
        words = f"{len(found.phenotypes)} phenotypes, {found.states:,} states"
        if not found.exact:
            missed.append(model[:3])
            words += f", {found.unaccounted:.2g} unaccounted for"
            words += f", {found.runs:,} runs with {found.undecided:,} undecided"
        print(f"{model}: {words}, {time.monotonic() - started:.1f} s", flush=True)
    print(f"Exact within {options.seconds:g} s: {len(holds) - len(missed)} of {len(holds)}")
    print(f"Missed: {' '.join(missed) or 'none'}")


def main() -> None:
    parts = {part.__name__: part for part in (sampler, exact, library)}
    parser = argparse.ArgumentParser(description="Time probabilities.")
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*", help="how the library's files begin")
    parser.add_argument("--python", help="an interpreter that has cmaboss")
    parser.add_argument("--runs", type=int, default=100_000)
    parser.add_argument("--seconds", type=float, default=10, help="the limit for each model")
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
