"""The part of an initial state that accounts for its trajectory, found without a solver.

Going backwards from the attractor, each state that is needed at one step needs a prime of its rule
at the step before. What is left at step 0 unfolds to that attractor. It is far from minimal, but
takes milliseconds where SAT may need minutes for its first MC.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import cycle, islice

from canalsat.dynamics.reduction import Rules
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator, State, Trajectory

_STEPS_ON_THE_ATTRACTOR = 20
"""Starting later sheds the nodes that merely follow the others."""
_REMEMBERED_PRIMES = 65_536


class Reasons:
    """Explains the trajectories of a simulator of `rules`. Sets of nodes are its bit masks."""

    def __init__(self, rules: Rules, simulator: Simulator) -> None:
        self._rules, self._simulator = rules, simulator
        self._bit = {node: simulator.mask([node]) for node in rules}
        self._reads = {node: simulator.mask(rule.inputs) for node, rule in rules.items()}
        self._prime = lru_cache(_REMEMBERED_PRIMES)(self._deciding_inputs)

    def of(self, trajectory: Trajectory) -> Pattern:
        """A part of the first state, all of whose completions end in the same attractor."""
        path = [*trajectory.transient, *islice(cycle(trajectory.cycle), _STEPS_ON_THE_ATTRACTOR)]
        needed: Iterable[str] = self._rules
        for state in reversed(path):
            earlier = 0
            for node in needed:
                reads = self._reads[node]
                earlier |= self._prime(node, state & reads, earlier & reads)
            needed = [node for node, bit in self._bit.items() if earlier & bit]
        first = self._simulator.unpack(path[0])
        return {node: first[node] for node in needed}

    def _deciding_inputs(self, node: str, state: State, needed_anyway: int) -> int:
        rule = self._rules[node]
        known = {name: int(state & self._bit[name] > 0) for name in rule.inputs}
        for name in rule.inputs:
            if not needed_anyway & self._bit[name]:
                dropped = known.pop(name)
                if rule.value(known) is None:
                    known[name] = dropped
        return self._simulator.mask(known)
