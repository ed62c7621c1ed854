"""Rules and trajectories as the checker sees them: the gates as they were read, one by one.

The analyses simplify rules and evaluate them in their own way. A fault there must not reach a
referee, so nothing here calls a method of `Expression` or uses the simulator.
"""

from collections.abc import Iterable
from functools import lru_cache, partial

from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.targets import Target

_REMEMBERED_ROWS = 4096


def _output(rule: Expression, row: Iterable[int]) -> int:
    wires = [0, 1]
    for state in row:
        wires += (state, 1 - state)
    for gate in rule.gates:
        state = int(all(wires[operand] for operand in gate))
        wires += (state, 1 - state)
    return wires[rule.root]


def value(rule: Expression, state: Pattern) -> int:
    return _output(rule, [state[name] for name in rule.inputs])


def rules_behind(network: Network, nodes: Iterable[str]) -> dict[str, Expression]:
    """The rules of those of `nodes` that are free, and of each free node that can affect them."""
    rules: dict[str, Expression] = {}
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if node not in rules and node not in network.holds:
            rules[node] = network.rule(node)
            pending += rules[node].inputs
    return rules


class Replay:
    """Follows `nodes` and all that can affect them. The states that it gives include the holds."""

    def __init__(self, network: Network, nodes: Iterable[str]) -> None:
        self._holds = dict(network.holds)
        self._rules = {
            node: (rule.inputs, lru_cache(_REMEMBERED_ROWS)(partial(_output, rule)))
            for node, rule in rules_behind(network, nodes).items()
        }

    def run(self, start: Pattern) -> tuple[list[Pattern], list[Pattern]]:
        """The states that are visited once, and then those that repeat."""
        state = {node: start[node] for node in self._rules} | self._holds
        visited: list[Pattern] = []
        seen: dict[bytes, int] = {}
        while (key := bytes(state.values())) not in seen:
            seen[key] = len(visited)
            visited.append(state)
            state = {
                node: output(tuple([state[name] for name in inputs]))
                for node, (inputs, output) in self._rules.items()
            } | self._holds
        return visited[: seen[key]], visited[seen[key] :]

    def settles(self, start: Pattern, target: Expression) -> int | None:
        """The first step from which it stays in the target for ever, or None if there is none."""
        transient, cycle = self.run(start)
        if not all(value(target, state) for state in cycle):
            return None
        return max((t + 1 for t, at in enumerate(transient) if not value(target, at)), default=0)


def condition(target: Target, network: Network) -> Expression:
    """What is true inside the target. It may read held nodes."""
    if target.attractor_of is not None:
        _, cycle = Replay(network, network.free).run(target.attractor_of)
        return Expression.any_of({node: state[node] for node in network.free} for state in cycle)
    return target.expression or Expression.any_of([target.pattern or {}])
