"""Time `interventions` beside a peer, on the whole library, or for many holds.

    CANALSAT_CORPUS=FOLDER python -m scripts.benchmarks.interventions bonesis|aeon|library|long
        [NAME...] [--python PEER_PYTHON] [--seconds S] [--runs N]

`bonesis` and `aeon` run the case studies, the first synchronously and the second asynchronously.
The peer is installed for `--python`. Each set that only one side lists is explained. `library`
takes each model with the holds of its query and the first three states of its target. `long` lists
the sets of up to `--holds` in the control problems of Moon, Lee and Paulevé. Times are those of the
whole process, with compiled bytecode, and the best of the runs.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import canalsat
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import minimal_trap_spaces
from canalsat.formats.loading import prepare
from canalsat.network.model import Network
from canalsat.network.patterns import format_pattern, parse_pattern
from scripts.corpus import CASE_STUDIES, bytecode_kept, corpus, reference

Holds = frozenset[tuple[str, int]]
PEER = Path(__file__).with_name("interventions_peer.py")
MEMORY = "1GB"
"""For each of the two workers."""


def timed(command: list[str], seconds: float, runs: int) -> tuple[Any, float, float]:
    """The JSON on the last line of output, or None, with the least wall and processor seconds."""
    answer, wall, processor = None, math.inf, math.inf
    for _ in range(runs):
        started, used = time.monotonic(), sum(os.times()[2:4])
        try:
            ran = subprocess.run(command, capture_output=True, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return None, seconds, seconds
        if ran.returncode not in (0, 3):
            raise SystemExit(f"{' '.join(command[:5])} failed:\n{ran.stderr}")
        wall = min(wall, time.monotonic() - started)
        processor = min(processor, sum(os.times()[2:4]) - used)
        answer = json.loads(ran.stdout.splitlines()[-1]) if ran.stdout else None
    return answer, wall, processor


def ours(path: Path, hold: str, to: str, *options: str) -> list[str]:
    held = ["--hold", hold] if hold else []
    command = [sys.executable, "-m", "canalsat", "interventions", str(path), "--to", to]
    return [*command, *held, *options, "--json"]


def differences(network: Network, to: str, own: set[Holds], other: set[Holds]) -> Iterator[str]:
    """Why each set is listed by canalsat alone, or by BoNesis alone."""
    target = parse_pattern(network, to).items()

    def traps_inside(holds: Holds) -> bool:
        updates = network.holding({**network.holds, **dict(holds)}).updates
        return all(target <= trap.items() for trap in minimal_trap_spaces(System(updates)))

    for holds in other - own:
        verdict = canalsat.verify(network, to, hold=dict(holds))
        if verdict.converges and any(smaller < holds for smaller in own):
            yield "BoNesis only: it works, but so does a part of it that BoNesis rejects"
        elif verdict.converges is False and traps_inside(holds):
            yield "BoNesis only: a cycle outside every minimal trap space misses the target"
        else:
            yield f"UNEXPLAINED, BoNesis only: {format_pattern(dict(holds))}"
    for holds in own - other:
        if not traps_inside(holds):
            yield "canalsat only: a minimal trap space leaves the target, but no attractor does"
        elif any(smaller < holds for smaller in other):
            yield "canalsat only: BoNesis takes a part of it, under which a cycle misses the target"
        else:
            yield f"UNEXPLAINED, canalsat only: {format_pattern(dict(holds))}"


def beside(peer: str, options: argparse.Namespace) -> None:
    update = "asynchronous" if peer == "aeon" else "synchronous"
    for name in options.names or CASE_STUDIES:
        file, hold, to = CASE_STUDIES[name]
        path, limits = corpus() / file, (options.seconds or 300, options.runs)
        found, wall, used = timed(ours(path, hold, to, "--update", update), *limits)
        theirs, their_wall, their_used = timed(
            [options.python, str(PEER), peer, str(path), hold, to], *limits
        )
        if not found:
            print(f"{name}: canalsat did not finish")
            continue
        answer = "no answer after" if theirs is None else f"{len(theirs)} sets in"
        print(
            f"{name}: canalsat {found['count']} sets in {wall:.2f} s ({used:.2f} s of CPU); "
            f"{peer} {answer} {their_wall:.2f} s ({their_used:.2f} s of CPU); "
            f"ratio {wall / their_wall:.3f} ({used / their_used:.3f})",
            flush=True,
        )
        own = {frozenset(each["hold"].items()) for each in found["interventions"]}
        if theirs is None or own == (other := {frozenset(each.items()) for each in theirs}):
            continue
        if peer == "aeon":
            raise SystemExit(f"The answers differ: {[dict(each) for each in own ^ other]}")
        for why, sets in Counter(differences(prepare(path, hold), to, own, other)).items():
            print(f"  {sets} {why}")


def first_states(network: Network, to: str) -> str:
    """The first three that a target spells out, and then those that its `*` stands for."""
    text = to.removeprefix("attractor:")
    states = parse_pattern(network, text)
    spelt = [node for item in text.split(",") if (node := item.partition("=")[0]) in states]
    return format_pattern({node: states[node] for node in [*dict.fromkeys([*spelt, *states])][:3]})


def library(options: argparse.Namespace) -> None:
    seconds, names, missed = options.seconds or 60, tuple(options.names) or "", []
    queries = [query for query in reference("basins") if query["model"].startswith(names)]
    for query in queries:
        path = corpus() / "library" / query["model"]
        to = first_states(prepare(path, query["hold"]), query["to"])
        limits = "--timeout", str(seconds), "--max-memory", MEMORY, "--workers", "2"
        found, wall, _ = timed(ours(path, query["hold"], to, *limits), seconds + 30, 1)
        outcome = f"{found['count']} sets, {len(found['undecided'])} undecided" if found else "none"
        if not (complete := bool(found and found["complete"] and wall <= seconds)):
            missed.append(query["model"])
        print(
            f"{query['model']}: {outcome}, {wall:.1f} s{'' if complete else ', MISSED'}", flush=True
        )
    print(f"Complete within {seconds:g} s and 2 GB: {len(queries) - len(missed)} of {len(queries)}")
    print(f"Missed: {', '.join(missed) or 'none'}")


def long_lists(options: argparse.Namespace) -> None:
    seconds = options.seconds or 60
    for name in options.names or ("L3", "L4"):
        path = corpus() / "studies" / "control" / f"{name}.bnet"
        among = ",".join(json.loads(path.with_suffix(".json").read_text())["controllable_vars"])
        asked = "--among", among, "--max-size", str(options.holds), "--timeout", str(seconds)
        found, wall, _ = timed(ours(path, "", "p=1", *asked), seconds + 30, options.runs)
        state = "complete" if found["complete"] else "NOT complete"
        print(f"{name}: {found['sizes']}, {state}, {wall:.1f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time interventions.")
    parser.add_argument("suite", choices=("bonesis", "aeon", "library", "long"))
    parser.add_argument("names", nargs="*", help="case studies, or how model files begin")
    parser.add_argument("--python", default=sys.executable, help="the peer's interpreter")
    parser.add_argument("--seconds", type=float, help="each run's limit: 300, or 60 in the library")
    parser.add_argument("--holds", type=int, default=6, help="the most in a set of `long`")
    parser.add_argument("--runs", type=int, default=1, help="of each case study")
    options = parser.parse_args()
    with bytecode_kept():
        file, hold, to = CASE_STUDIES["bladder"]
        for update in ("synchronous", "asynchronous"):
            timed(ours(corpus() / file, hold, to, "--update", update), 300, 1)
        if options.suite == "library":
            library(options)
        elif options.suite == "long":
            long_lists(options)
        else:
            timed(
                [options.python, str(PEER), options.suite, str(corpus() / file), hold, to], 300, 1
            )
            beside(options.suite, options)


if __name__ == "__main__":
    main()
