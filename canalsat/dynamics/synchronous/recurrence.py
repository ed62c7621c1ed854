"""Targets that are unions of cycles, such as `recurrent:`, as sets of states.

Whether a state converges to one needs no such set. How soon it does is how soon it is on a cycle.
"""

from collections.abc import Mapping
from itertools import islice

from canalsat.dynamics.reduction import core, neighbours_together, stages
from canalsat.dynamics.synchronous.cycles import count_cycles, list_cycles
from canalsat.engines import progress
from canalsat.engines.bdd import Manager, automata
from canalsat.engines.cnf import Unrolling
from canalsat.network.expression import Expression, conjunction
from canalsat.network.goal import Goal
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import Simulator

_LISTED_CYCLES = 100


def states_of(updates: Mapping[str, Expression], goal: Goal) -> Expression:
    """The target as a set. If it asks for something `sometimes`, that is its cycles' states."""
    if not goal.sometimes:
        return goal.always
    last = stages(automata(updates), {})[-1]
    few = list(islice(list_cycles(core(last)), _LISTED_CYCLES + 1))
    if len(few) <= _LISTED_CYCLES:
        simulator = Simulator(updates)
        runs = (simulator.run(simulator.pack({**last.known, **first})) for first, *_ in few)
        cycles = ([*map(simulator.unpack, run.cycle)] for run in runs)
        return Expression.any_of(state for c in cycles if _meets(c, goal) for state in c)
    goal = goal.restrict(last.known)
    rules = {node: rule for node, rule in last.rules.items() if node not in last.known}
    periods = {period for period, _ in count_cycles(core(last))}
    manager = Manager(neighbours_together(rules))
    values = {node: manager.var(node) for node in rules}
    found, always, seen = manager.false, manager.true, [manager.false] * len(goal.sometimes)
    for step in range(1, max(periods) + 1):
        progress.report(f"BDD: the states of cycles of period {step}")
        always &= manager.build(goal.always, values)
        seen = [s | manager.build(e, values) for s, e in zip(seen, goal.sometimes, strict=True)]
        values = {node: manager.build(rule, values) for node, rule in rules.items()}
        if step in periods:
            cyclic = always
            for node, value in reversed(values.items()):
                cyclic &= manager.choose(manager.var(node), value, ~value)
            for entering in seen:
                cyclic &= entering
            found |= cyclic
    return conjunction([Expression.any_of([last.known]), manager.diagram(found).expression()])


def _meets(cycle: list[dict[str, int]], goal: Goal) -> bool:
    return all(map(goal.always, cycle)) and all(any(map(each, cycle)) for each in goal.sometimes)


def longest_transient(network: Network, start: Pattern) -> int:
    """The least T such that every completion is on a cycle at step T."""
    simulator, unrolling = Simulator(network.updates), Unrolling(automata(network.updates), start)
    unrolling.formula.require([unrolling.holds(network.valid, 0)])
    steps, periods = 0, set[int]()
    while (state := unrolling.find([-unrolling.repeats(steps, p) for p in periods])) is not None:
        trajectory = simulator.run(simulator.pack(state))
        steps = max(steps, len(trajectory.transient))
        periods.add(len(trajectory.cycle))
        progress.report(f"SAT: looking for a state that is on no cycle at step {steps}")
    return steps
