"""Networks made in Python: from text, from a mapping of rules, and from truth tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from canalsat.formats.detection import format_named, read_model
from canalsat.formats.limits import MAX_NODES, too_many_nodes
from canalsat.formats.misreads import slips, why_not_an_input
from canalsat.formats.reading import name_fault
from canalsat.formats.tables import rule_of_rows
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network
from canalsat.network.patterns import STATES
from canalsat.network.syntax import ExpressionError, Parser
from canalsat.network.text import brief, decode


def from_string(text: str | bytes, *, format: str | None = None, name: str = "model") -> Network:
    """The network in the text of a model file, in any format but a zip.

    >>> from_string("a, b & !c\\nb, a").nodes
    ('a', 'b', 'c')
    """
    if not isinstance(text, str | bytes):
        raise InputError(f"{name}: {brief(text)} is not text. For a path, use load.")
    decoded = decode(text if isinstance(text, bytes) else text.encode(errors="replace"), name)
    network = read_model(decoded, name, format_named(format) if format is not None else None)
    return replace(network, name=name)


def from_rules(rules: Mapping[str, str | int | None], *, name: str = "model") -> Network:
    """The network with a rule for each key: an expression, 0 or 1, or None for an input.

    >>> from_rules({"a": "b and not c", "b": 1, "c": None}).inputs
    ('c',)
    """
    _check_keys(rules, name)
    parser = Parser(rules, vet=lambda word: why_not_an_input(word, rules))
    expressions = {}
    for node, rule in rules.items():
        where = f"{name}, rule of {brief(node)}"
        if isinstance(rule, str):
            try:
                expressions[node] = parser.parse(rule)
            except ExpressionError as error:
                raise InputError(f"{where}, column {error.offset + 1}: {error}") from None
        elif rule is not None:
            expressions[node] = Expression.constant(_state(rule, where))
    return _network(rules, expressions, name)


def from_tables(
    tables: Mapping[str, tuple[Iterable[str], Iterable[int] | str] | None], *, name: str = "model"
) -> Network:
    """The network with a pair (inputs, outputs) for each key, or None for an input.

    The outputs are in the order of counting, with the first input as the most significant bit.

    >>> from_tables({"a": (["b", "c"], "0010")}).rule("a")({"b": 1, "c": 0})
    1
    """
    _check_keys(tables, name)
    expressions = {}
    for node, table in tables.items():
        if table is None:
            continue
        where = f"{name}, table of {brief(node)}"
        if (
            not isinstance(table, tuple | list)
            or len(table) != 2
            or isinstance(table[0], str)
            or not all(isinstance(part, Iterable) for part in table)
        ):
            raise InputError(f"{where}: give inputs and outputs, as in (['b', 'c'], [0, 0, 1, 0]).")
        inputs, outputs = list(table[0]), [_state(output, where) for output in table[1]]
        _check_names(inputs, where)
        if len(set(inputs)) < len(inputs):
            raise InputError(f"{where}: an input is listed twice. List each once.")
        if len(outputs) != 1 << len(inputs):
            raise InputError(
                f"{where}: {len(inputs)} inputs need 2^{len(inputs)} outputs, and there are "
                f"{len(outputs)}. Give one for each row."
            )
        expressions[node] = rule_of_rows(inputs, (row for row, on in enumerate(outputs) if on))
    return _network(tables, expressions, name)


def _state(value: object, where: str) -> int:
    state = STATES.get(str(value).lower().removesuffix(".0"))
    if state is None:
        raise InputError(f"{where}: {brief(value)} is not a state. Use 0 or 1.")
    return state


def _check_keys(mapping: object, name: str) -> None:
    if not isinstance(mapping, Mapping) or not mapping:
        raise InputError(f"{name}: give a mapping with a key for each node, not {brief(mapping)}.")
    if len(mapping) > MAX_NODES:
        raise too_many_nodes(name)
    _check_names(mapping, name)


def _check_names(names: Iterable[object], where: str) -> None:
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"{where}: {brief(name)} is not a name. Use a string.")
        if reason := name_fault(name):
            raise InputError(f"{where}: {reason}")


def _network(keys: Iterable[str], rules: Mapping[str, Expression], name: str) -> Network:
    declared = list(keys)
    network = Network.of(rules, declared)
    undeclared = network.nodes[len(declared) :]
    if len(network.nodes) > MAX_NODES:
        raise too_many_nodes(name)
    _check_names(undeclared, name)
    notes = (
        f"{name}: {brief(node)} has no rule, so it is an input. Did you mean {brief(other)}? "
        f"To silence this, add the key {brief(node)} with the value None."
        for node, other in slips(undeclared, declared).items()
    )
    return replace(network, name=name, notes=tuple(notes))
