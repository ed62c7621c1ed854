"""Which nodes to watch where the user names none."""

from collections import Counter

from canalsat.network.expression import Expression
from canalsat.network.model import Network

MOST_MARKERS = 5


def read_outs(network: Network) -> tuple[str, ...]:
    """The nodes that have a rule and that no rule reads."""
    read = {name for rule in network.rules.values() for name in rule.inputs}
    return tuple(node for node in network.nodes if node in network.rules and node not in read)


def keeps_its_state(network: Network, node: str) -> bool:
    """Whether it is an input, or has the rule of one."""
    return network.rule(node) == Expression.identity(node)


def default_markers(network: Network) -> tuple[str, ...]:
    """The first few free read-outs. Without any, the nodes that the fewest others read."""
    if free := [node for node in read_outs(network) if node not in network.holds]:
        return tuple(free[:MOST_MARKERS])
    readers = Counter(n for node, rule in network.rules.items() for n in rule.inputs if n != node)
    changing = [node for node in network.free if not keeps_its_state(network, node)]
    chosen = sorted(changing or network.free, key=readers.__getitem__)[:MOST_MARKERS]
    return tuple(node for node in network.nodes if node in chosen)
