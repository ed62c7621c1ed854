"""Random walks on the transition graph.

A walk proves that its end can be reached, and nothing else. That settles most questions that
have the answer "yes", and leaves BDDs the rest.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from canalsat.dynamics.core.chance import Chance
from canalsat.dynamics.core.system import Rules, System
from canalsat.dynamics.update import Stepper
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Rows
from canalsat.network.errors import InternalError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import Packing, State

_REMEMBERED_ROWS = 4096


class Walker(Packing):
    """Walks the packed states of `rules`, the same way in every run."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self.random = random.Random(0)
        self._rules = list(rules.values())
        self._tests: list[tuple[int, State, dict[State, State]]] = [
            (position, self.mask({node, *rule.inputs}), {})
            for position, (node, rule) in enumerate(rules.items())
        ]
        self._affected: list[list[tuple[int, State, dict[State, State]]]] = [[] for _ in rules]
        self._unaffected = [-1] * len(rules)
        for test, (node, rule) in zip(self._tests, rules.items(), strict=True):
            for name in {node, *rule.inputs}:
                self._affected[self._bit[name]].append(test)
                self._unaffected[self._bit[name]] &= ~(1 << test[0])

    def completion(self, pattern: Pattern) -> dict[str, int]:
        """A random state of these nodes that agrees with a pattern."""
        drawn = self.unpack(self.random.getrandbits(len(self.nodes)))
        return {node: pattern.get(node, state) for node, state in drawn.items()}

    def value(self, function: Diagram, state: State) -> int:
        reference = function.root
        while reference > 1:
            test, off, on = function.branches[reference - 2]
            reference = on if state >> self._bit[function.inputs[test]] & 1 else off
        return reference

    def _unstable(
        self, state: State, tests: Iterable[tuple[int, State, dict[State, State]]]
    ) -> State:
        """Of the nodes tested, those whose rules disagree with them."""
        found = 0
        for position, reads, rows in tests:
            bit = rows.get(state & reads)
            if bit is None:
                bit = (self.value(self._rules[position], state) << position ^ state) & 1 << position
                if len(rows) < _REMEMBERED_ROWS:
                    rows[state & reads] = bit
            found |= bit
        return found

    def walk(
        self, state: State, steps: int, toward: State | None = None, care: State = -1
    ) -> list[State]:
        """The states of a walk, the first included. It ends early at a fixed point.

        With `toward` it also ends once the nodes in `care` have those states. It then takes steps
        that bring it nearer, and strays for a random while whenever there is none.
        """
        visited, size, draw = [state], len(self.nodes), self.random.random
        unstable, straying = self._unstable(state, self._tests), 0
        for _ in range(steps):
            if not unstable or (toward is not None and not (state ^ toward) & care):
                break
            moves = unstable
            if straying:
                straying -= 1
            elif toward is not None:
                if nearer := unstable & (state ^ toward) & care:
                    moves = nearer
                else:
                    straying = int((2 * size) ** draw())
            skipped = int(draw() * size)
            moves = moves >> skipped << skipped or moves
            bit = moves & -moves
            state ^= bit
            position = bit.bit_length() - 1
            unstable &= self._unaffected[position]
            unstable |= self._unstable(state, self._affected[position])
            visited.append(state)
        return visited

    def path(self, visited: Sequence[State]) -> list[str]:
        """The nodes to update to get from the first of a walk's states to the last."""
        direct = self.walk(visited[0], len(visited), visited[-1])
        if direct[-1] == visited[-1]:
            visited = direct
        last = {state: step for step, state in enumerate(visited)}
        kept = [visited[0]]
        while kept[-1] != visited[-1]:
            kept.append(visited[last[kept[-1]] + 1])
        return [self.nodes[(a ^ b).bit_length() - 1] for a, b in pairwise(kept)]


def after(state: Pattern, path: Iterable[str]) -> dict[str, int]:
    """Where a path ends, taking on trust that each of its nodes changes."""
    current = dict(state)
    for node in path:
        current[node] ^= 1
    return current


def replay(
    updates: Mapping[str, Expression], state: Pattern, path: Iterable[str]
) -> dict[str, int]:
    """Where a path ends, by the rules as written. It is a fault if a step changes nothing."""
    current = dict(state)
    for step, node in enumerate(path, 1):
        if updates[node](current) == current[node]:
            raise InternalError(f"step {step} of a path updates {node}, which cannot change there")
        current[node] ^= 1
    return current


def stepper(system: System, chance: Chance) -> Stepper:
    """In each lane, one node that disagrees with its rule changes."""

    def step(rows: Rows, aims: Rows) -> Rows:
        flips = chance.one_of([row ^ aim for row, aim in zip(rows, aims, strict=True)])
        return [row ^ flip for row, flip in zip(rows, flips, strict=True)]

    return step
