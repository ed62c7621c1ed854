"""What the writers share: names that a format can hold, and rules written out as trees."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from canalsat.formats.limits import MAX_NAME
from canalsat.formats.reading import INPUTS_MARK
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import NamedPattern, Network, Pattern
from canalsat.network.printing import Notation, tree_length
from canalsat.network.syntax import FUNCTIONS, KEYWORDS, quote
from canalsat.network.text import MAX_TEXT_BYTES, brief

_RESERVED = {*KEYWORDS, *FUNCTIONS, "timeis", "timelt", "timegt", "targets"}


def is_identifier(name: str) -> bool:
    """Whether BoolNet, PyBoolNet, AEON and SBML all take this as a name."""
    return name.isascii() and name.isidentifier() and name.lower() not in _RESERVED


def _identifier(name: str) -> str:
    def spell(character: str) -> str:
        words = unicodedata.name(character, "").split()
        if words[:1] == ["GREEK"] and "LETTER" in words:
            return words[-1].title() if "CAPITAL" in words else words[-1].lower()
        return "" if unicodedata.combining(character) else character.replace("+", "_plus_")

    spelt = "".join(map(spell, unicodedata.normalize("NFKD", name)))
    word = re.sub(r"[^A-Za-z0-9]+", "_", spelt).strip("_")[: MAX_NAME - 20] or "node"
    return word if is_identifier(word) else f"v_{word}"


def new_names(nodes: Sequence[str], fits: Callable[[str], bool] = is_identifier) -> dict[str, str]:
    """An identifier for each node that does not fit, equal to no other node's name."""
    taken = set(nodes)
    counts: dict[str, int] = {}
    mapping = {}
    for node in nodes:
        if not fits(node):
            name = base = _identifier(node)
            while name in taken:
                counts[base] = counts.get(base, 1) + 1
                name = f"{base}_{counts[base]}"
            taken.add(name)
            mapping[node] = name
    return mapping


def rename_rule(rule: Expression, mapping: Mapping[str, str]) -> Expression:
    return replace(rule, inputs=tuple(mapping.get(name, name) for name in rule.inputs))


def rename(network: Network, mapping: Mapping[str, str]) -> Network:
    """The network under new names. Its claims are text, and are left as they are."""

    def states(pattern: Pattern) -> Pattern:
        return {mapping.get(node, node): state for node, state in pattern.items()}

    grid = network.grid and replace(
        network.grid,
        nodes=tuple(tuple(n and mapping.get(n, n) for n in row) for row in network.grid.nodes),
    )
    return replace(
        network,
        nodes=tuple(mapping.get(node, node) for node in network.nodes),
        rules={mapping.get(n, n): rename_rule(rule, mapping) for n, rule in network.rules.items()},
        holds=states(network.holds),
        patterns={
            name: NamedPattern(states(pattern.states), states(pattern.rest))
            for name, pattern in network.patterns.items()
        },
        grid=grid,
    )


def inputs_comment(network: Network) -> list[str]:
    """The lines by which canalsat tells an input from a node whose rule is to keep its state."""
    names = [quote(node, always=True) for node in network.inputs]
    return [" ".join([INPUTS_MARK, *names[i : i + 8]]) for i in range(0, len(names), 8)]


def check_length(
    rules: Iterable[tuple[str, Expression]], notation: Notation, limit: int = MAX_TEXT_BYTES
) -> None:
    """Refuse, before any text is made, rules that would not fit in a file that can be read."""
    lengths = {node: tree_length(rule, notation) for node, rule in rules}
    if sum(lengths.values()) > limit:
        raise InputError(
            f"written out as formulas, the rules pass the limit of {limit // 1_000_000} MB; the "
            f"longest is that of {brief(max(lengths, key=lengths.__getitem__))}. Split that rule "
            "over several nodes, or keep the model in its present format."
        )


def unread_inputs(rule: Expression) -> list[str]:
    """The inputs that the rule declares and its formula does not mention."""
    used = {rule.root >> 1, *(wire >> 1 for gate in rule.gates for wire in gate)}
    return [name for place, name in enumerate(rule.inputs, 1) if place not in used]
