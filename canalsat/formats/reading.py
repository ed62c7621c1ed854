"""What the readers share: lines, and the draft of a network that they fill."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from canalsat.formats.levels import too_many_levels
from canalsat.formats.limits import MAX_NAME, MAX_NODES, TOO_LONG, too_many_nodes
from canalsat.formats.misreads import MULTI_VALUED, as_a_date, marked_twins, slips
from canalsat.formats.tables import same_function
from canalsat.network.errors import InputError, prefixed
from canalsat.network.expression import Builder, Expression
from canalsat.network.model import NamedPattern, Network
from canalsat.network.syntax import KEYWORDS, QUOTED, ExpressionError, Parser, quote, unquote
from canalsat.network.text import Source, brief

INPUTS_MARK = "# inputs:"
"""Starts the comment that lists inputs, which other tools need a rule for."""
IDLE_MARK = "# idle regulators of"
"""Starts the comment that lists the regulators of a node that its rule does not mention."""

EDGES_ONLY = (
    "Edges do not say how a node combines its regulators. Make rules from them first, as CaSQ or "
    "CellNOptR do, and export those as SBML-qual."
)
REACTIONS = (
    "a reaction, as CellNetAnalyzer writes them, whose target is on the right. Write one rule for "
    "each target, as in: c = a & b"
)

_LINE = re.compile(r"[^\s#][^\n]*|#[^\n]*")
_BEFORE_COMMENT = re.compile(rf'(?:[^"#]+|{QUOTED}|")*+')
_MAX_WARNINGS = 5


class Line(NamedTuple):
    """A piece of a source, and its offset there."""

    start: int
    text: str

    def part(self, start: int, end: int | None = None) -> "Line":
        """A slice, without the space around it."""
        piece = self.text[start:end].rstrip()
        text = piece.lstrip()
        return Line(self.start + start + len(piece) - len(text), text)


def lines(source: Source) -> Iterator[Line]:
    """The lines that hold anything but a comment, without their comments."""
    for match in _LINE.finditer(source.text):
        text = match[0]
        if "#" in text and (code := _BEFORE_COMMENT.match(text)):
            text = code[0]
        if text := text.rstrip():
            yield Line(match.start(), text)


def cell_lines(source: Source) -> Iterator[Line]:
    """The same for a format of one column, to which a spreadsheet adds quotes and separators."""
    for line in lines(source):
        text = line.text.rstrip(",; \t")
        end = len(text)
        while text.endswith((',""', ';""', '\t""'), 0, end):
            end -= 3
        text = text[:end]
        if text[:1] == '"' and re.fullmatch(QUOTED, text):
            inner = text[1:-1].replace('""', '"').partition("#")[0]
            line = Line(line.start + 1, inner).part(0)
        else:
            line = Line(line.start, text)
        if line.text:
            yield line


def with_warnings(network: Network, source: object, *texts: str) -> Network:
    return replace(network, notes=(*network.notes, *(f"{source}: {text}" for text in texts)))


def names_read(text: str) -> set[str]:
    """The names in a text that is an expression, perhaps after a node and `=`."""
    try:
        return set(Parser().parse(text.rpartition("=")[2][:2000]).inputs)
    except InputError:
        return set()


def distinct_names(labels: Mapping[str, str]) -> dict[str, str]:
    """For each id its label, followed by the id where several share that label."""
    counts = Counter(labels.values())
    taken, names = set(counts), {}
    for key, label in labels.items():
        name = label
        while counts[label] > 1 and name in taken:
            name = f"{name}_{key}"
        taken.add(name)
        names[key] = name
    return names


class Draft:
    """A network that is being read from one source.

    `listed` are the names that the author calls inputs. `ruleless` are those that only a state or
    a bare name declares: their rule may stand under another spelling, such as `A'` for `A`.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rules: dict[str, Expression] = {}
        self.declared: dict[str, int] = {}
        self.initial: dict[str, int] = {}
        self.holds: dict[str, int] = {}
        self.levels: dict[str, int] = {}
        self.notes: list[str] = []
        lists = re.findall(rf'\n{INPUTS_MARK}( ".*)', "\n" + source.text)
        self.listed = {unquote(name) for text in lists for name in re.findall(QUOTED, text)}
        self.ruleless: set[str] = set()
        self._skipped: list[tuple[int, str]] = []
        self._defined_at: dict[str, int] = {}

    def note(self, offset: int, text: str) -> None:
        if len(self.notes) < 4 * _MAX_WARNINGS:
            self.notes.append(f"{self.source.name}, line {self.source.line(offset)}: {text}")

    def warn(self, text: str) -> None:
        """A warning about the whole source."""
        self.notes.append(f"{self.source.name}: {text}")

    def declare(self, node: str, offset: int, top: int = 1) -> None:
        if node in self.declared:
            return
        if reason := name_fault(node) or too_many_levels(node, top):
            raise self.source.error(offset, reason)
        if top > 1:
            self.levels[node] = top
        if len(self.declared) >= MAX_NODES:
            raise too_many_nodes(self.source.name)
        self.declared[node] = offset

    def parse(self, parser: Parser, rule: Line, declared: Iterable[str] = ()) -> Expression:
        try:
            expression = parser.parse(rule.text, declared)
        except ExpressionError as error:
            raise self.source.error(rule.start + error.offset, str(error)) from None
        if parser.counts_twice:
            self.note(
                rule.start,
                "an argument is repeated, and counts each time. BoolNet counts it once. To "
                "silence this, write the rule with & and |.",
            )
        return expression

    def define(self, node: str, rule: Expression, offset: int, remedy: str = "") -> None:
        """Give a node its rule. A second rule has to be the same function."""
        self.declare(node, offset)
        if node not in self.rules:
            self.rules[node], self._defined_at[node] = rule, offset
        elif not same_function(self.rules[node], rule):
            first = self.source.line(self._defined_at[node])
            raise self.source.error(
                offset,
                f"{brief(node)} has two different rules, on line {first} and line "
                f"{self.source.line(offset)}. Remove one, or join them with |.{remedy}",
            )

    def skip(self, offset: int, what: str) -> None:
        """Pass over something, which one warning will name."""
        self._skipped.append((offset, what))

    def skip_heading(self, line: Line, nodes: Collection[str], expected: str) -> None:
        """Pass over a line that is no rule, unless it may be one that was mistyped."""
        words = [word for word in re.split(r"[\s,;:*()\[\]{}&|!~]+", line.text) if word]
        names = [word for word in words[1:] if word.lower() not in KEYWORDS]
        known = sum(word in nodes for word in words)
        if (
            (names and all(name in nodes for name in names))
            or (known and len(words) > 1 and (not names or re.search(r"[&|!~]", line.text)))
            or (known and len(names) < len(words) - 1 and 2 * known >= len(names) + 1)
            or re.search(r"[\w)*]\s*(?:[=←→]|-[>|]|<-)[=>]?\s*[\w(!~]|^[$!&|~]", line.text)
            or re.fullmatch(r"(?i)not\s+\S+", line.text)
        ):
            raise self.source.error(line.start, f"{expected} Start a comment with #.")
        if re.search(r"\w", line.text):
            self.skip(line.start, brief(line.text))

    def network(self) -> Network:
        """The finished network, unless it shows the signs of a misreading."""
        if not self.declared:
            raise InputError(
                f"{self.source.name}: there is no node in it. Check that the export or the copy "
                "is complete."
            )
        self._add_idle_regulators()
        with prefixed(f"{self.source.name}: "):
            network = Network.of(self.rules, self.declared, self.levels)
        if len(network.nodes) > MAX_NODES:
            raise too_many_nodes(self.source.name)
        undeclared = network.nodes[len(self.declared) :]
        if undeclared or self.ruleless:
            self._check_inputs(undeclared)
        if self._skipped:
            shown = [f"{what} (line {self.source.line(at)})" for at, what in self._skipped[:12]]
            more = f" and {len(self._skipped) - 12} more" if len(self._skipped) > 12 else ""
            self.warn(
                f"skipped {', '.join(shown)}{more}. To silence this, start a title or heading "
                "with #, and head a further column 'notes'."
            )
        kept = {node for node in self.listed if self.rules.get(node) == Expression.identity(node)}
        return replace(
            network,
            rules={n: rule for n, rule in self.rules.items() if n not in kept},
            holds=self.holds,
            patterns={"initial": NamedPattern(self.initial)} if self.initial else {},
            notes=tuple(self.notes),
        )

    def _add_idle_regulators(self) -> None:
        for text in re.findall(rf'\n{IDLE_MARK} ({QUOTED}: ".*)', "\n" + self.source.text):
            node, *names = map(unquote, re.findall(QUOTED, text))
            if rule := self.rules.get(node):
                builder = Builder()
                root = builder.include(rule)
                for name in filter(self.declared.__contains__, names):
                    builder.input(name)
                self.rules[node] = builder.build(root)

    def _check_inputs(self, undeclared: Sequence[str]) -> None:
        """Refuse inputs that are other nodes but for a mark, and warn of those like a slip."""
        rules, error = self.rules, self.source.error
        read_at = {name: self._defined_at[n] for n in reversed(rules) for name in rules[n].inputs}
        for name in undeclared:
            if reason := name_fault(name):
                raise error(read_at[name], reason)
            if f"{name}:2" in rules:
                raise error(read_at[name], f"{brief(name)} is multi-valued. {MULTI_VALUED}")
        inputs = [name for name in undeclared if name not in self.listed]
        stated = self.ruleless - self.listed
        stated = {name for name in stated if name not in rules or not rules[name].inputs}
        if twins := marked_twins(rules, dict.fromkeys((*inputs, *sorted(stated)))):
            raise error(
                self._defined_at[twins[0]],
                f"{brief(twins[0])} and {brief(twins[1])} would be two nodes, though only a mark "
                "sets them apart. If they are one node, remove the mark; if not, add the line "
                f"{_listing(twins[1])}.",
            )
        if date := inputs and as_a_date(node for node in rules if node not in read_at):
            raise error(
                self._defined_at[date],
                f"a spreadsheet has turned this name into the date {date}. Format the column as "
                "text, and type the name again.",
            )
        meant = slips(inputs, self.declared)
        nodes = {*self.declared, *undeclared}
        doubts = {name: f"Did you mean {brief(other)}?" for name, other in meant.items()}
        for name in inputs:
            parts = re.split("[-./]", name)
            if re.search(r"\w[+*]\w", name) or (len(parts) > 1 and nodes.issuperset(parts)):
                doubts[name] = "It is read as the name of one input: operators are &, | and !."
            elif re.fullmatch(r"ON|OFF|NA|(?i:n/a|none|null|constant|fixed|self|unknown)", name):
                doubts[name] = "The constants are 1 and 0, and an input's rule is its own name."
        if inputs and not doubts and len(rules) > 2 and not any(n in read_at for n in rules):
            doubts[inputs[0]] = "No rule reads any node that has a rule: check the spelling."
        for name, doubt in list(doubts.items())[:_MAX_WARNINGS]:
            self.note(
                read_at[name],
                f"{brief(name)} has no rule, so it is an input. {doubt} To silence this, add the "
                f"line {_listing(name)}.",
            )
        if (more := len(doubts) - _MAX_WARNINGS) > 0:
            self.warn(f"{more} more inputs are in doubt. Correct or list these to see them.")


def _listing(name: str) -> str:
    return f"{INPUTS_MARK} {quote(name[:80], always=True)}"


def name_fault(name: str) -> str | None:
    """Why no node can have this name, or None."""
    if not name.strip():
        return "a node has no name. Give it one."
    if len(name) > MAX_NAME:
        return TOO_LONG
    return None


def typed_name(source: Source, cell: Line) -> str:
    """The name on the left of a rule: quoted, or free of operators and control characters."""
    if cell.text[:1] == '"' and re.fullmatch(QUOTED, cell.text):
        return unquote(cell.text)
    if not cell.text:
        raise source.error(cell.start, "the rule has no node. Put its name in front.")
    if odd := re.search(
        r'[&|!~"=¬∧∨\x00-\x1f\x7f-\x9f]|[,;] |\s(?i:and|or)\s|^(?i:not|and|or)\s', cell.text
    ):
        raise source.error(
            cell.start + odd.start(),
            f"{odd[0]!r} cannot stand in a node's name. Put one name in front of each rule, in "
            "double quotes if it holds such signs.",
        )
    return cell.text
