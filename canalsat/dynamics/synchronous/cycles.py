"""Attractors of a network too large to enumerate.

SAT lists them, after Dubrova & Teslenko (IEEE/ACM TCBB 8(5), 2011): look for a state that is on no
known attractor after T steps and follow it, until there is none. Where they are too many to list,
the same loop collects their periods, and a BDD counts the states that repeat with each.
"""

from collections.abc import Iterator

from canalsat.dynamics.reduction import Rules, neighbours_together
from canalsat.engines import progress
from canalsat.engines.bdd import Manager
from canalsat.engines.cnf import Unrolling
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator


def _simulator(rules: Rules) -> Simulator:
    return Simulator({node: rule.expression() for node, rule in rules.items()})


def list_cycles(rules: Rules) -> Iterator[list[Pattern]]:
    """Yield each attractor once. Coming to an end is the proof that none is missing."""
    simulator, unrolling = _simulator(rules), Unrolling(rules)
    recurrent: set[int] = set()
    horizon = 0

    def exclude(state: int) -> None:
        literals = unrolling.states(simulator.unpack(state), horizon)
        unrolling.formula.require([-literal for literal in literals])

    while (start := unrolling.find([])) is not None:
        trajectory = simulator.run(simulator.pack(start))
        if trajectory.cycle[0] in recurrent:
            horizon = len(trajectory.transient) * 3 // 2
            for state in recurrent:
                exclude(state)
        else:
            recurrent.update(trajectory.cycle)
            for state in trajectory.cycle:
                exclude(state)
            yield [simulator.unpack(state) for state in trajectory.cycle]
        progress.report(f"SAT: looking for further attractors, {horizon} steps deep")


def count_cycles(rules: Rules) -> Iterator[tuple[int, int]]:
    """Yield each period that occurs, with the number of its attractors. The end is a proof."""
    simulator, unrolling = _simulator(rules), Unrolling(rules)
    counts: dict[int, int] = {}
    horizon = 0
    while True:
        progress.report(f"SAT: looking for periods other than {sorted(counts)}")
        longest = [p for p in counts if not any(q > p and q % p == 0 for q in counts)]
        start = unrolling.find([-unrolling.repeats(horizon, period) for period in longest])
        if start is None:
            return
        trajectory = simulator.run(simulator.pack(start))
        horizon = max(horizon, len(trajectory.transient) * 3 // 2)
        found = len(trajectory.cycle)
        for period in range(1, found + 1):
            if found % period == 0 and period not in counts:
                progress.report(f"BDD: counting attractors of period {period}")
                shorter = sum(p * count for p, count in counts.items() if period % p == 0)
                counts[period] = (_repeating_states(rules, period) - shorter) // period
                if counts[period]:
                    yield period, counts[period]


def _repeating_states(rules: Rules, period: int) -> int:
    """How many states come back after `period` steps."""
    order = neighbours_together(rules)
    manager = Manager(order)
    values = {node: manager.var(node) for node in rules}
    for _ in range(period):
        values = {node: manager.build(rule, values) for node, rule in rules.items()}
    repeating = manager.true
    for node in reversed(order):
        repeating &= manager.choose(manager.var(node), values[node], ~values.pop(node))
    return manager.count(repeating, len(rules))
