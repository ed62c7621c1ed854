"""BoolNet's `target, rule` format, as PyBoolNet, people and spreadsheets also write it."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from canalsat.formats import writing
from canalsat.formats.limits import check_rule_text
from canalsat.formats.reading import Draft, Line, lines, typed_name, why_not_an_input
from canalsat.network.expression import Expression
from canalsat.network.model import Network
from canalsat.network.printing import Notation, infix, tree, tree_length
from canalsat.network.syntax import CONSTANTS, KEYWORDS, QUOTED, WORD, Parser, quote, unquote
from canalsat.network.text import Source, brief

_TARGET_HEADS = re.compile(r"(?i)targets?|nodes?|genes?|variables?|components?|species|names?")
_RULE_HEADS = re.compile(
    r"(?i)factors?|(boolean |logical |update )?(function|rule|expression|formula)s?"
)
_SIMPLE = re.compile(r'([^,;\t"()]+),([^,;"]+)')
_BOUNDARY = re.compile(rf"{QUOTED}|[&|!]\s+|\t\s{{0,20}}[&|]\s*|[(),;\t]")
"""A match of one character may end a cell. The longer ones hide signs that cannot."""
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+(e-?[0-9]+)?|[0-9]+\.")
_CIRCUIT = re.compile(rf"circuit\(((?:{QUOTED} ?)*+)((?:;[0-9 ]+)++)\)")
_EXPECTED = "this is not a rule. Write a node, a comma and its rule, as in: a, b & !c."
_PROBABILISTIC = "canalsat does not analyse probabilistic networks"


@dataclass(frozen=True)
class _Columns:
    """What the header says: the places of the node and the rule, and of columns to pass over."""

    target: int = 0
    rule: int = 1
    ignored: Collection[int] = ()


def _cells(line: Line) -> list[Line]:
    """Cut at the commas and semicolons outside quotes and parentheses, or failing those at tabs."""
    if simple := _SIMPLE.fullmatch(line.text):
        return [line.part(*simple.span(1)), line.part(*simple.span(2))]
    line = Line(line.start, line.text.rstrip(",; \t"))
    if re.fullmatch(QUOTED, line.text):
        line = Line(line.start + 1, line.text[1:-1].replace('""', '"').partition("#")[0])
    cuts: list[int] = []
    tabs: list[int] = []
    depth = 0
    for match in _BOUNDARY.finditer(line.text):
        if match[0] in "()":
            depth += 1 if match[0] == "(" else -1
        elif depth <= 0 and len(match[0]) == 1:
            (tabs if match[0] == "\t" else cuts).append(match.start())
    by_tabs = not cuts or (
        tabs and line.text[tabs[0] : cuts[0]].strip() and _is_word(line, tabs[0])
    )
    cuts = [-1, *(tabs if by_tabs else cuts), len(line.text)]
    cells = [line.part(cuts[i] + 1, cuts[i + 1]) for i in range(len(cuts) - 1)]
    return [cell for cell in cells if cell.text] if by_tabs else cells


def _is_word(line: Line, end: int) -> bool:
    return bool(re.fullmatch(rf"{QUOTED}|{WORD}", line.text[:end].strip()))


def _bare(cell: Line) -> str:
    return cell.text.strip('"').strip()


def _header(cells: list[Line], text: str) -> _Columns | None:
    """The columns, if the cells are a header and cannot be a rule of the model in `text`."""
    heads = [_bare(cell)[:40].lower() for cell in cells[:50]]
    target = next((i for i, head in enumerate(heads) if _TARGET_HEADS.fullmatch(head)), None)
    rule = next((i for i, head in enumerate(heads) if _RULE_HEADS.fullmatch(head)), None)
    if target is None or rule is None:
        return None
    if heads[target] != "targets":
        code = re.sub("#.*", "", text)
        for name in (_bare(cells[target]), _bare(cells[rule])):
            if len(re.findall(rf"\b{re.escape(name)}\b", code)) > 1:
                return None
    others = {i for i, head in enumerate(heads) if not head.startswith("prob")}
    return _Columns(target, rule, others - {target, rule})


def _node_and_rule(source: Source, cells: list[Line], columns: _Columns) -> tuple[Line, Line]:
    if len(cells) <= max(columns.target, columns.rule) or not cells[columns.rule].text:
        raise source.error(cells[0].start, f"{_EXPECTED} For an input, write: a, a.")
    for place, cell in enumerate(cells if len(cells) > 2 else ()):
        if place in (columns.target, columns.rule) or place in columns.ignored or not cell.text:
            continue
        if not _NUMBER.fullmatch(_bare(cell)):
            raise source.error(
                cell.start, "a line holds one node and one rule. Join the parts with & or |."
            )
        if float(_bare(cell).replace(",", ".")) != 1:
            raise source.error(
                cell.start,
                f"this rule has a probability, and {_PROBABILISTIC}. Keep one rule for each "
                "node, without the number.",
            )
    return cells[columns.target], cells[columns.rule]


def read(text: str, source: str) -> Network:
    draft = Draft(Source(source, text))
    check_rule_text(draft.source)
    rows = [
        (line, _cells(line))
        for line in lines(draft.source)
        if not re.fullmatch(r'"#[^"]*"[,;\s]*|(?:""(?!")|[,;\s])*+|sep=.?', line.text)
    ]
    rows = [(line, cells) for line, cells in rows if any(cell.text for cell in cells)]
    headers = ((i, _header(cells, text)) for i, (_, cells) in enumerate(rows[:20]))
    top, found = next(((i, columns) for i, columns in headers if columns), (0, None))
    while not found and top < min(len(rows) - 1, 5) and len(rows[top][1]) < 2:
        top += 1
    pairs = [
        _node_and_rule(draft.source, cells, found or _Columns())
        for _, cells in rows[top + bool(found) :]
        if not (_bare(cells[0]).lower() == "targets" and _header(cells, text))
    ]
    _define(draft, pairs, has_header=bool(found))
    nodes = {*draft.rules, *(name for rule in draft.rules.values() for name in rule.inputs)}
    for line, cells in rows[:top]:
        if not found:
            draft.skip_title(line, nodes, _EXPECTED)
        elif len(cells) > 1 and _is_like_a_rule(_bare(cells[0]), _bare(cells[1]), nodes):
            raise draft.source.error(
                line.start, "this rule stands above the header. Move it below, or start it with #."
            )
    if not found and pairs:
        _check_first_rule(draft, pairs[0][0])
    return draft.network()


def _words(rule: str) -> set[str]:
    return {word for word in re.findall(WORD, rule) if word.lower() not in KEYWORDS}


def _is_like_a_rule(node: str, rule: str, nodes: set[str]) -> bool:
    has_operator = re.fullmatch(WORD, node) and re.search("[&|!]", rule)
    return node in nodes or bool(has_operator) or nodes.issuperset(_words(rule) or [""])


def _check_first_rule(draft: Draft, target: Line) -> None:
    """Warn if the first line of a file without a header could be a header or a title."""
    (node, rule), *others = draft.rules.items()
    elsewhere = {name for other, its in others for name in (other, *its.inputs)}
    is_word_pair = rule.inputs not in ((), (node,)) and not rule.gates and rule.root == 2
    if others and is_word_pair and elsewhere.isdisjoint((node, *rule.inputs)):
        draft.note(target.start, "read this line as a rule. If it is a title, start it with #.")


def _define(draft: Draft, pairs: list[tuple[Line, Line]], has_header: bool) -> None:
    nodes = [typed_name(draft.source, target) for target, _ in pairs]
    spelt = set()
    for node, (target, _) in zip(nodes, pairs, strict=True):
        draft.declare(node, target.start)
        # A quoted `1` or `a & b` is a name only in quotes. A spreadsheet quotes every name.
        if target.text == node or _words(node) == set(node.split()):
            spelt.add(node)
    parser = Parser(spelt, vet=lambda word: why_not_an_input(word, draft.declared))
    for node, (target, rule) in zip(nodes, pairs, strict=True):
        if rule.text in spelt and rule.text.lower() in CONSTANTS:
            raise draft.source.error(
                rule.start, f"{rule.text} is a node and a constant. Give the node another name."
            )
        expression = _circuit(draft.source, rule) or draft.parse(parser, _formula(draft, rule))
        draft.define(node, expression, target.start, f" ({_PROBABILISTIC}.)")
    read = {name for rule in draft.rules.values() for name in rule.inputs}
    for node, (target, _) in zip(nodes, pairs, strict=True):
        if not has_header and target.text == node and " " in node and node not in read:
            raise draft.source.error(
                target.start,
                f"{brief(node)} has a space. Put it in double quotes if it is a node, or start "
                "the line with # if it is a title.",
            )


def _formula(draft: Draft, rule: Line) -> Line:
    """A rule without a spreadsheet's quotes, and without `[-1]`, which is no delay at all."""
    text = rule.text
    if text[0] == '"' and re.fullmatch(QUOTED, text) and unquote(text) not in draft.declared:
        rule = Line(rule.start + 1, text[1:-1].replace('""', '"'))
    if "[-1]" in rule.text and '"' not in rule.text:
        rule = Line(rule.start, rule.text.replace("[-1]", "    "))
    return rule


def _circuit(source: Source, rule: Line) -> Expression | None:
    """`circuit("a" "b"; 2 5; 7)`: the inputs, the gates and the root, as `Expression` has them."""
    if not (match := _CIRCUIT.fullmatch(rule.text)):
        return None
    inputs = tuple(map(unquote, re.findall(QUOTED, match[1])))
    *gates, root = (tuple(int(w[:12]) for w in part.split()) for part in match[2][1:].split(";"))
    in_order = all(
        part and max(part) < 2 * place for place, part in enumerate([*gates, root], len(inputs) + 1)
    )
    if not in_order or len(root) != 1 or len(set(inputs)) < len(inputs):
        raise source.error(rule.start, "this circuit is damaged. Write the file again.")
    return Expression(inputs, tuple(gates), root[0])


def _file(network: Network, rows: list[str]) -> str:
    return "\n".join(["targets, factors", *writing.inputs_comment(network), *rows, ""])


def write(network: Network) -> str:
    """The network for any reader of bnet, provided that its names are identifiers."""
    notation = infix()
    writing.check_length(network.rules.items(), notation)
    rules = []
    for node in network.nodes:
        rule = network.rule(node)
        # bnet declares an input only by mentioning it.
        unread = [f"({quote(name)} & !{quote(name)})" for name in writing.unread_inputs(rule)]
        rules.append(f"{quote(node)}, " + " | ".join([tree(rule, notation), *unread]))
    return _file(network, rules)


def write_verbatim(network: Network) -> str:
    """Text that reads back as equal `nodes` and `rules`, gate for gate, whatever the names.

    A rule is a formula where that gives the same gates, and otherwise a `circuit(...)`, which
    only canalsat reads.
    """
    quoted = Notation(("0", "1"), lambda name, on: "!" * (1 - on) + _verbatim_name(name))
    rules = []
    for node in network.nodes:
        rule, candidates = network.rule(node), []
        # A formula for a node called `targets` could be taken for a header.
        longest = 1_000 + 100 * sum(map(len, rule.gates))
        if tree_length(rule, quoted) <= longest and node.strip('" ').lower() != "targets":
            formula = tree(rule, quoted, flatten=False)
            declaration = " & ".join(["0", *map(_verbatim_name, rule.inputs)])
            candidates = [formula, f"{declaration} | ({formula})"]
        inputs = " ".join(quote(name, always=True) for name in rule.inputs)
        wires = "; ".join(" ".join(map(str, part)) for part in (*rule.gates, (rule.root,)))
        exact = (text for text in candidates if Parser().parse(text) == rule)
        rules.append(f"{_verbatim_name(node)}, {next(exact, f'circuit({inputs}; {wires})')}")
    return _file(network, rules)


def _verbatim_name(name: str) -> str:
    return quote(name, always=not re.fullmatch(r"[\w+\-./:]+", name))
