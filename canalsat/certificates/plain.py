"""Rules and trajectories as the checker sees them: the gates as they were read, one by one.

The analyses simplify rules and evaluate them in their own way. A fault there must not reach a
referee, so nothing here calls a method of `Expression` or uses the simulator, and levels get
Boolean rules of their own. Past `coded`, a "node" is a Boolean node or a threshold such as X>=2.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache, partial

from canalsat.network.expression import FALSE, TRUE, Builder, Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.targets import Target

_REMEMBERED_ROWS = 4096


def coded(network: Network) -> Network:
    """The network of thresholds. One holds next if the level is above it, or near and aims there.

    The rules are right only where the thresholds that hold are those up to some level.
    """
    if not network.levels:
        return network
    coding, rules = network.coding, dict(network.rules)
    for bits in map(coding.bits, network.levels):
        for place, bit in enumerate(bits):
            builder = Builder()
            aims_there = builder.any([builder.include(network.rule(b)) for b in bits[place:]])
            near = builder.input(bits[place - 1]) if place else TRUE
            above = builder.input(bits[place + 1]) if bits[place + 1 :] else FALSE
            rules[bit] = builder.build(builder.any([above, builder.all([near, aims_there])]))
    holds = coding.encode(network.holds)
    return Network(coding.all_bits(network.nodes), rules, holds, source=network)


def _output(rule: Expression, row: Iterable[int], ones: int = 1) -> int:
    wires = [0, ones]
    for state in row:
        wires += (state, ones ^ state)
    for gate in rule.gates:
        state = ones
        for operand in gate:
            state &= wires[operand]
        wires += (state, ones ^ state)
    return wires[rule.root]


def value(rule: Expression, state: Mapping[str, int], ones: int = 1) -> int:
    """With more `ones`, each bit of the numbers belongs to a state of its own."""
    return _output(rule, [state[name] for name in rule.inputs], ones)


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

    def step(self, state: Pattern) -> dict[str, int]:
        return {
            node: output(tuple([state[name] for name in inputs]))
            for node, (inputs, output) in self._rules.items()
        } | self._holds

    def run(self, start: Pattern) -> tuple[list[Pattern], list[Pattern]]:
        """The states that are visited once, and then those that repeat."""
        state = {node: start[node] for node in self._rules} | self._holds
        visited: list[Pattern] = []
        seen: dict[bytes, int] = {}
        while (key := bytes(state.values())) not in seen:
            seen[key] = len(visited)
            visited.append(state)
            state = self.step(state)
        return visited[: seen[key]], visited[seen[key] :]

    def settles(self, start: Pattern, target: Expression) -> int | None:
        """The first step from which it stays in the target for ever, or None if there is none."""
        transient, cycle = self.run(start)
        if not all(value(target, state) for state in cycle):
            return None
        return max((t + 1 for t, at in enumerate(transient) if not value(target, at)), default=0)


def condition(target: Target, network: Network) -> Expression:
    """What is true inside a target, in the `coded` network. It may read held nodes."""
    encode = network.coding.encode
    if target.attractor_of is not None:
        _, cycle = Replay(network, network.free).run(encode(target.attractor_of))
        return Expression.any_of({node: state[node] for node in network.free} for state in cycle)
    return target.expression or Expression.any_of([encode(target.pattern or {})])
