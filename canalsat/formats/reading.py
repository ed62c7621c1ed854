"""What the readers share: lines, titles, and the checks that catch a misread name."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from canalsat.formats.limits import MAX_NAME, MAX_NODES, TOO_LONG, too_many_nodes
from canalsat.formats.tables import same_function
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import NamedPattern, Network
from canalsat.network.syntax import KEYWORDS, QUOTED, ExpressionError, Parser, unquote
from canalsat.network.text import Source, brief

INPUTS_MARK = "# inputs:"
"""Starts the comment that lists inputs, which other tools need a rule for."""

MULTI_VALUED = (
    "canalsat analyses Boolean models only: make the model Boolean first, as with GINsim's or "
    "bioLQM's booleanize."
)

_LINE = re.compile(r"[^\s#][^\n]*|#[^\n]*")
_BEFORE_COMMENT = re.compile(rf'(?:[^"#]+|{QUOTED}|")*+')
_STRAY = re.compile(r"[^\w+\-./:'*$@%′’–‐‑−·⁺⁻]")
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
        if text[:1] == '"' and re.fullmatch(QUOTED, text):
            inner = text[1:-1].replace('""', '"').partition("#")[0]
            line = Line(line.start + 1, inner).part(0)
        else:
            line = Line(line.start, text)
        if line.text:
            yield line


def multi_valued(name: str, nodes: Sequence[str]) -> InputError:
    more = f" and {len(nodes) - 50} more" if len(nodes) > 50 else ""
    return InputError(
        f"{name}: the model is multi-valued. These nodes have more than two levels: "
        f"{', '.join(node[:80] for node in nodes[:50])}{more}. {MULTI_VALUED}"
    )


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


def why_not_an_input(word: str, defined: Collection[str]) -> str | None:
    """Why a word without a rule is more likely some other notation than the name of an input."""
    if re.search(r"\[[-+\w.]*\]?$", word) or word.lower() in ("timeis", "timelt", "timegt"):
        return (
            f"{brief(word)} is a time delay, and canalsat does not analyse delayed models. "
            "Add one node for each step of the delay."
        )
    if re.fullmatch(r"-?[0-9]+", word) or (
        (level := re.fullmatch(r"(.+):[0-9]", word)) and level[1] in defined
    ):
        return f"{brief(word)} is a level, as in a multi-valued model. {MULTI_VALUED}"
    remedy = "Write the rule with &, | and !, or put the name in double quotes if it is one."
    if stray := _STRAY.search(word):
        return f"{stray[0]!r} is not an operator here, and {brief(word)} has no rule. {remedy}"
    parts = re.split(r"[+*·]", word)
    if (
        not re.search(r"\w", word)
        or (word[0] in "-+*−" and word[1:] in defined)
        or (len(parts) > 1 and all(parts) and any(part in defined for part in parts))
    ):
        return f"{brief(word)} looks like arithmetic, and has no rule. {remedy}"
    return None


def near_misses(inputs: Iterable[str], defined: Iterable[str]) -> dict[str, str]:
    """For the inputs that have one, a defined name that differs by case or by one character."""

    def gaps(name: str) -> Iterator[str]:
        """Two names are one edit apart if a gap in one is a gap, or an insertion, in the other."""
        return (f"{name[:i]}\0{name[i + 1 :]}" for i in range(len(name)) if 1 < len(name) <= 60)

    def insertions(name: str) -> Iterator[str]:
        return (f"{name[:i]}\0{name[i:]}" for i in range(len(name) + 1) if len(name) < 60)

    by_case: dict[str, list[str]] = {}
    by_gap: dict[str, list[str]] = {}
    for name in inputs:
        by_case.setdefault(name.casefold(), []).append(name)
        for key in (*gaps(name), *insertions(name)):
            by_gap.setdefault(key, []).append(name)
    same_but_case: dict[str, str] = {}
    one_apart: dict[str, str] = {}
    for other in defined if by_case else ():
        for name in by_case.pop(other.casefold(), ()):
            same_but_case[name] = other
        for key in (*gaps(other), *insertions(other)):
            for name in by_gap.pop(key, ()):
                one_apart.setdefault(name, other)
    return same_but_case | {n: other for n, other in one_apart.items() if n not in same_but_case}


class Draft:
    """A network that is being read from one source."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rules: dict[str, Expression] = {}
        self.declared: dict[str, int] = {}
        self.initial: dict[str, int] = {}
        self.notes: list[str] = []
        self._defined_at: dict[str, int] = {}

    def note(self, offset: int, text: str) -> None:
        if len(self.notes) < 4 * _MAX_WARNINGS:
            self.notes.append(f"{self.source.name}, line {self.source.line(offset)}: {text}")

    def declare(self, node: str, offset: int) -> None:
        if node in self.declared:
            return
        if reason := name_fault(node):
            raise self.source.error(offset, reason)
        if len(self.declared) >= MAX_NODES:
            raise too_many_nodes(self.source.name)
        self.declared[node] = offset

    def parse(self, parser: Parser, rule: Line, declared: Iterable[str] = ()) -> Expression:
        try:
            return parser.parse(rule.text, declared)
        except ExpressionError as error:
            raise self.source.error(rule.start + error.offset, str(error)) from None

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

    def skip_title(self, line: Line, nodes: Collection[str], expected: str) -> None:
        """Pass over a line above the model, unless it may be a rule that was mistyped."""
        first, *rest = re.split(r"[\s,;*()]+", line.text)
        rest = [word for word in rest if word and word.lower() not in KEYWORDS]
        reads_nodes = rest and all(word in nodes for word in rest)
        if first in nodes or reads_nodes or re.search(r"[&|!=~$]|->|<-", line.text):
            raise self.source.error(line.start, f"{expected} Start a comment with #.")
        self.note(line.start, f"took {brief(line.text)} for a title. Start a comment with #.")

    def network(self) -> Network:
        """The finished network, with a warning for each input that looks like a misspelling."""
        if not self.declared:
            raise InputError(
                f"{self.source.name}: there is no node in it. Check that the export or the copy "
                "is complete."
            )
        readers = {name: node for node in reversed(self.rules) for name in self.rules[node].inputs}
        for name in (name for name in readers if name not in self.declared):
            if reason := name_fault(name):
                raise self.source.error(self._defined_at[readers[name]], reason)
            if f"{name}:2" in self.rules:
                raise multi_valued(self.source.name, [name])
            for marked in (f"{name}*", f"{name}'"):
                if marked in self.rules and marked not in readers:
                    raise self.source.error(
                        self._defined_at[marked],
                        f"{brief(marked)} has a rule and {brief(name)} has none. If they are one "
                        f"node, remove the mark; if not, add a rule that keeps {name}'s state.",
                    )
        network = Network.of(self.rules, self.declared)
        if len(network.nodes) > MAX_NODES:
            raise too_many_nodes(self.source.name)
        listed = self._listed_inputs()
        undeclared = [node for node in network.nodes[len(self.declared) :] if node not in listed]
        for name in undeclared:
            if re.search(r"\w[+*]\w", name) or (
                len(parts := re.split("[-./]", name)) > 1 and all(p in network for p in parts)
            ):
                reason = (
                    f"{brief(name)} is read as the name of one input. Operators are &, | and !."
                )
                self.note(self._defined_at[readers[name]], reason)
        near = near_misses(undeclared, self.declared)
        for name, other in list(near.items())[:_MAX_WARNINGS]:
            self.note(
                self._defined_at[readers[name]],
                f"{brief(name)} has no rule, so it is an input. Did you mean {brief(other)}?",
            )
        if len(near) > _MAX_WARNINGS:
            more = len(near) - _MAX_WARNINGS
            self.notes.append(f"{self.source.name}: {more} more inputs resemble a defined name.")
        kept = {node for node in listed if self.rules.get(node) == Expression.identity(node)}
        return replace(
            network,
            rules={n: rule for n, rule in self.rules.items() if n not in kept},
            patterns={"initial": NamedPattern(self.initial)} if self.initial else {},
            notes=tuple(self.notes),
        )

    def _listed_inputs(self) -> set[str]:
        lists = re.findall(rf'\n{INPUTS_MARK}( ".*)', "\n" + self.source.text)
        return {unquote(name) for text in lists for name in re.findall(QUOTED, text)}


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
        r'[&|!~"=¬∧∨\x00-\x1f\x7f-\x9f]|[,;] |\s(?i:and|or)\s|^(?i:not)\s', cell.text
    ):
        raise source.error(
            cell.start + odd.start(),
            f"{odd[0]!r} cannot stand in a node's name. Put one name in front of each rule, in "
            "double quotes if it holds such signs.",
        )
    return cell.text


def define_all(
    draft: Draft, rules: Sequence[tuple[Line, Line]], inputs: Iterable[str] = ()
) -> None:
    """Read pairs of a name and a rule in the common syntax, beside some declared inputs."""
    nodes = [typed_name(draft.source, target) for target, _ in rules]
    for node, (target, _) in zip(nodes, rules, strict=True):
        draft.declare(node, target.start)
    for name in inputs:
        draft.declare(name, 0)
    parser = Parser(draft.declared, vet=lambda word: why_not_an_input(word, draft.declared))
    for node, (target, rule) in zip(nodes, rules, strict=True):
        draft.define(node, draft.parse(parser, rule), target.start)
