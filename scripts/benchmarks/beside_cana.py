"""Run CANA and canalsat on the same rules, and compare their values and their CPU times.

    pip install cana
    CANALSAT_CORPUS=/path/to/corpus python -m scripts.benchmarks.beside_cana [--every N]

The rules are the distinct truth tables of up to 10 inputs in the corpus's library/. Each tool
starts from its own form of a rule and gives the primes, the two-symbol schemata, and both bounds of
k_r and k_s; neither keeps results from one rule for the next. Mean k_r and edge effectiveness are
compared too, and timed apart. A CANA run that is cut off counts as its cut-off.
"""

import argparse
import math
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from cana.boolean_node import BooleanNode

import canalsat
from canalsat.engines.budget import Budget, stream
from canalsat.micro.automaton import analyse
from canalsat.network.errors import InternalError, OutOfBudgetError
from canalsat.network.expression import Expression
from scripts.corpus import corpus

BANDS = {"1 to 7 inputs": (range(1, 8), 10), "8 to 10 inputs": (range(8, 11), 100)}
"""The inputs of each band's rules, and how many times faster canalsat has to be on them."""
Values = dict[str, Any]


def truth_table(rule: Expression) -> str:
    """The outputs, with the first input most significant."""
    k = len(rule.inputs)
    columns = [sum(1 << row for row in range(2**k) if row >> k - 1 - i & 1) for i in range(k)]
    return f"{rule.evaluate(columns, 0) % 2**2**k:0{2**k}b}"[::-1]


def distinct_rules(library: Path) -> dict[str, Expression]:
    shapes = {
        (len(rule.inputs), rule.gates, rule.root): rule
        for path in sorted(library.glob("*.bnet"))
        for rule in canalsat.load(path).rules.values()
        if 1 <= len(rule.inputs) <= 10
    }
    rules = {truth_table(rule): rule for rule in shapes.values()}
    return dict(sorted(rules.items(), key=lambda entry: (len(entry[0]), entry[0])))


def by_canalsat(rule: Expression) -> tuple[float, float, Values]:
    """The seconds for primes, k_r and k_s, the seconds for the means, and the values."""
    started = time.process_time()
    automaton = analyse(rule)
    values: Values = {"primes": automaton.prime_counts}
    k_r, k_s = automaton.k_r(), automaton.k_s()
    values["schemata"] = [symmetry.count() for symmetry in automaton.symmetries]
    middle = time.process_time()
    shares = list(automaton.edge_effectiveness().values())
    values |= {"k_r": [k_r.lower, k_r.upper], "k_s": [k_s.lower, k_s.upper]}
    values |= {"edge effectiveness": shares, "mean k_r": [len(shares) - sum(shares)]}
    return middle - started, time.process_time() - middle, values


def by_cana(outputs: str) -> tuple[float, float, Values]:
    started = time.process_time()
    node = BooleanNode.from_output_list([int(output) for output in outputs])
    values: Values = {"k_r": [node.input_redundancy(bound, norm=False) for bound in (min, max)]}
    values["k_s"] = [node.input_symmetry(bound) for bound in ("min", "max")]
    middle = time.process_time()
    values["primes"] = [len(node._prime_implicants.get(state, ())) for state in "01"]
    values["schemata"] = [len(side) for side in node._two_symbols]
    values["mean k_r"] = [node.input_redundancy(norm=False)]
    values["edge effectiveness"] = node.edge_effectiveness()
    return middle - started, time.process_time() - middle, values


def cana_job(tables: list[str], cutoff: float) -> Iterator[tuple[float, float, Values]]:
    """CANA's symmetry search is native code, so only ending the process can cut it off."""
    for outputs in tables:
        signal.setitimer(signal.ITIMER_PROF, cutoff)
        yield by_cana(outputs)


def cana_results(tables: list[str], cutoff: float) -> Iterator[tuple[float, float, Values] | None]:
    """One result a table, or None where CANA was cut off."""
    done = 0
    while done < len(tables):
        try:
            for result in stream([partial(cana_job, tables[done:], cutoff)], Budget.of()):
                done += 1
                yield result
        except (InternalError, OutOfBudgetError) as error:
            if isinstance(error, InternalError) and f"-{signal.SIGPROF:d}" not in str(error):
                raise
            done += 1
            yield None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth rule")
    parser.add_argument("--cutoff", type=float, default=3, help="CANA's CPU seconds for a rule")
    options = parser.parse_args()
    rules = distinct_rules(corpus() / "library")
    passed = True
    for band, (inputs, goal) in BANDS.items():
        tables = [t for t, rule in rules.items() if len(rule.inputs) in inputs][:: options.every]
        ours = [by_canalsat(rules[outputs]) for outputs in tables]
        seconds: dict[str, float] = defaultdict(float)
        differences: Counter[str] = Counter()
        cut = 0
        results = zip(tables, ours, cana_results(tables, options.cutoff), strict=True)
        for outputs, (core, means, values), theirs in results:
            seconds["canalsat"] += core
            seconds["CANA"] += theirs[0] if theirs else options.cutoff
            if theirs is None:
                cut += 1
                continue
            seconds["canalsat's means"] += means
            seconds["CANA's means"] += theirs[1]
            for name, expected in theirs[2].items():
                pairs = zip(values[name], expected, strict=True)
                if not all(math.isclose(a, b, abs_tol=1e-9) for a, b in pairs):
                    differences[name] += 1
                    found = [float(value) for value in values[name]]
                    print(f"  {name} of {int(outputs, 2):#x}: {found}, but CANA has {expected}")
        ratio = seconds["CANA"] / seconds["canalsat"]
        print(f"{band}: {len(tables)} rules, CANA cut off on {cut} at {options.cutoff} s")
        print("  " + ", ".join(f"{name} {total:.3f} s" for name, total in seconds.items()))
        print(
            f"  {ratio:.1f} times faster (goal: {goal}); values that differ: {differences.total()}"
        )
        passed &= ratio >= goal and not differences
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
