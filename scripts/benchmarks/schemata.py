"""Time k_r and k_s for every rule of the library, and the schemata of three 25-input rules.

    CANALSAT_CORPUS=/path/to/corpus python -m scripts.benchmarks.schemata [--every N] [--means]

An input counts as a rule that keeps its state. The clock includes reading the models.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import canalsat
from canalsat.engines.budget import Budget
from canalsat.micro.canalization import Stage, survey
from canalsat.network.expression import Builder
from scripts.corpus import corpus


def quorums() -> None:
    for name, least in (("OR", 1), ("majority", 13), ("AND", 25)):
        builder = Builder()
        rule = builder.build(builder.at_least(least, [builder.input(f"x{i}") for i in range(25)]))
        started = time.monotonic()
        node = canalsat.schemata(canalsat.Network.of({"y": rule}))["y"]
        print(
            f"{name} of 25: {node.primes} primes, {node.schema_counts} two-symbol schemata, "
            f"{time.monotonic() - started:.2f} s"
        )


def library(paths: list[Path], means: bool, timeout: float) -> None:
    started = time.monotonic()
    budget = Budget.of(timeout, "1500MB")
    rules = {}
    for path in paths:
        network = canalsat.load(path)
        rules |= {f"{path.stem} {node}": network.rule(node) for node in network.nodes}
    stages: list[Stage] = ["symmetry", "effectiveness"] if means else ["symmetry"]
    found = survey(rules, stages, 0, budget)
    seconds = time.monotonic() - started
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in (own, children))
    peak = (own.ru_maxrss + children.ru_maxrss) / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{len(found):,} rules of {len(paths)} models: {seconds:.1f} s, {cpu:.1f} s of CPU")
    print(f"peak memory, this process and its largest child: {peak:.0f} MB")
    for measure in ("k_r", "k_s", "k_r_mean")[: 2 + means]:
        left = [rule for rule in found if getattr(rule, measure) is None]
        print(f"{measure} exact for {len(found) - len(left):,}")
        for rule in left:
            print(f"  left: {rule.name} ({rule.k} inputs, out of {rule.stopped})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth model")
    parser.add_argument("--means", action="store_true", help="also find edge effectiveness")
    parser.add_argument("--timeout", type=float, default=115, help="seconds for the library")
    options = parser.parse_args()
    quorums()
    paths = sorted((corpus() / "library").glob("*.bnet"))
    library(paths[:: options.every], options.means, options.timeout)


if __name__ == "__main__":
    main()
