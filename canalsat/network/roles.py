"""A node's place in the wiring: what it reads, and whether it is a stimulus or a read-out."""

from canalsat.network.expression import Expression
from canalsat.network.model import Network


def reads(network: Network, node: str) -> tuple[str, ...]:
    """The nodes that a node's rule names."""
    rules = network.shown.own_rules(node).values()
    return network.coding.nodes_of(name for rule in rules for name in rule.inputs)


def read_outs(network: Network) -> tuple[str, ...]:
    """The nodes that have a rule and that no rule reads."""
    shown = network.shown
    unread = set(shown.nodes).difference(shown.inputs, *(reads(shown, n) for n in shown.nodes))
    return tuple(node for node in shown.nodes if node in unread)


def keeps_its_state(network: Network, node: str) -> bool:
    """Whether it is an input, or has the rule of one."""
    rules = network.shown.own_rules(node)
    return all(rule == Expression.identity(name) for name, rule in rules.items())
