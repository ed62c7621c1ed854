"""Cutting patterns as people write them into items: `a=1,b=0`, a stored name, `@FILE`, `*=0`.

Node names may hold commas and `=`, so the text cannot be cut at those. It is matched against the
model's own names instead, and has to have exactly one reading. So is a list of nodes.
"""

import heapq
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Final, Literal, NamedTuple, Protocol, TypeAlias, cast

from canalsat.network.errors import InputError, prefixed, suggest
from canalsat.network.levels.coding import Range, State, between
from canalsat.network.levels.notation import AMOUNT, SIGN, state_of
from canalsat.network.model import Network, Pattern
from canalsat.network.pattern_tables import column_of_states, row_of_states
from canalsat.network.syntax import QUOTED, Spellings, quote, unquote
from canalsat.network.text import Source, brief, read_source, tidy


class HasPattern(Protocol):
    """A result that can stand for a pattern, such as a minimal configuration."""

    def as_pattern(self) -> Pattern: ...


OnePattern: TypeAlias = str | Mapping[str, int] | HasPattern | None

STATES = {"0": 0, "off": 0, "false": 0, "1": 1, "on": 1, "true": 1}
OPEN: Final = "?"


@dataclass(frozen=True)
class ChanceOn:
    """How likely a node is to start on."""

    on: float

    def __str__(self) -> str:
        return f"{100 * self.on:.12g}%"


Given: TypeAlias = State | ChanceOn | Literal["?"]
"""What a pattern gives a node: a state, a chance, or `OPEN` to leave it without either."""

_END = r"""(?:(?<=[0-9])\.0+)?["']?(?=[\s,;#]|$)"""
_STATE = rf"""["']?(?P<state>(?i:{"|".join(STATES)}|\?)){_END}"""
_EQUALS = re.compile(rf"[^\S\n]*=[^\S\n]*{_STATE}")
_EQUALS_OR_CELL = re.compile(rf"(?:[^\S\n]*[=,;:]|[^\S\n])[^\S\n]*{_STATE}")
_LEVELS = re.compile(rf"""[^\S\n]*(?P<sign>{SIGN})[^\S\n]*["']?{AMOUNT}{_END}""")
_LEVELS_IN_CELL = re.compile(_LEVELS.pattern.replace(SIGN, rf"{SIGN}|[,;:]|[^\S\n]"))
_CHANCE = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})? ?%|0?\.0*[1-9][0-9]*"
_EQUALS_CHANCE = re.compile(rf"""[^\S\n]*=[^\S\n]*["']?({_CHANCE})["']?(?=[\s,;#]|$)""")
_CHANCE_IN_CELL = re.compile(_EQUALS_CHANCE.pattern.replace("*=", r"*[=,;:\t ]", 1))
_AMOUNT = re.compile(rf"(?P<sign>{SIGN})?\s*{AMOUNT}")
_ENDS = re.compile(r"(?=[^\S\n]*(?:[,;#\n\t]|$))")
_GAP = re.compile(r"\s+|[,;]\s*")
_COMMENT = re.compile(r"#.*")
_QUOTED = re.compile(QUOTED)
_CANONICAL = re.compile(rf'({QUOTED}|[^\s,"=]+)=([01])(?:,\s*|\Z)')
_HEADER = re.compile(
    r'(?im)^[ "]*(?:node|name|gene|species|target|variable)s?[ "]*[,;\t=][ "]*'
    r'(?:state|value|level)s?[ ",;\t]*$'
)


class Item(NamedTuple):
    """`node=state`, or a stored pattern (no state), or `*=state` (no name)."""

    name: str | None
    state: Given | None


class PatternError(InputError):
    """The text is not a pattern of this model at all, as opposed to a contradictory one."""


def _on_or_off(network: Network, node: str, word: str) -> Given:
    """As in an expression, a multi-valued node is on at any level but 0."""
    if word == OPEN:
        return OPEN
    return between(1, network.coding.top(node)) if STATES[word.lower()] else 0


def _chance(name: str, text: str) -> ChanceOn:
    """From a percentage or a fraction."""
    chance = ChanceOn(float(text.rstrip(" %")) / (100 if text.endswith("%") else 1))
    if not 0 <= chance.on <= 1:
        raise InputError(f"{name} is set to {text[:40]}. Give a chance from 0% to 100%.")
    return chance


def _canonical(network: Network, text: str) -> list[Item] | None:
    """The items of a text as `format_pattern` writes it, which no odd name can change."""
    items, end = [], 0
    while match := _CANONICAL.match(text, end):
        name = unquote(match[1]) if match[1][0] == '"' else match[1]
        if match[1] != "*" and name not in network:
            return None
        items.append(Item(None if match[1] == "*" else name, int(match[2])))
        end = match.end()
    return items if end == len(text) else None


class _Scanner:
    """Finds the one way to cut a text into items. A file may also have a node to a row."""

    def __init__(self, network: Network, source: Source, is_file: bool) -> None:
        self.network, self.source, self.is_file = network, source, is_file
        self.names = Spellings([*network.nodes, *network.patterns, "*"])
        self.has_comments = is_file or "\n" in source.text
        self.equals = _EQUALS_OR_CELL if is_file else _EQUALS
        self.levels = _LEVELS_IN_CELL if is_file else _LEVELS
        self.chance = _CHANCE_IN_CELL if is_file else _EQUALS_CHANCE

    def _named(self, name: str, text: str, end: int, quoted: bool) -> Iterator[tuple[Item, int]]:
        network = self.network
        star = name == "*" and not (quoted and name in network)
        node, has_state = None if star else name, star or name in network
        has_levels = not star and network.levels and name in network
        try:
            if has_state and (match := self.chance.match(text, end)):
                yield Item(node, _chance(name, match[1])), match.end()
            elif has_levels and (match := self.levels.match(text, end)):
                state = state_of(name, network.coding.top(name), *match.groups())
                yield Item(node, state), match.end()
            elif has_state and (match := self.equals.match(text, end)):
                yield Item(node, _on_or_off(network, name, match["state"])), match.end()
            elif name in network.patterns and _ENDS.match(text, end):
                yield Item(name, None), end
        except InputError as error:
            raise InputError(self._locate(end - len(name), str(error))) from None

    def _steps(self, start: int) -> list[tuple[Item | None, int]]:
        """Each item that can begin at `start`, or None for a gap, with where it ends."""
        text = self.source.text
        steps: list[tuple[Item | None, int]] = []
        if quoted := _QUOTED.match(text, start):
            steps += self._named(unquote(quoted[0]), text, quoted.end(), quoted=True)
        if not steps:
            for name in self.names.at(text, start):
                steps += self._named(name, text, start + len(name), quoted=False)
        comment = self.has_comments and not steps and _COMMENT.match(text, start)
        if gap := _GAP.match(text, start) or comment:
            steps.append((None, gap.end()))
        return steps

    def items(self, begin: int = 0) -> list[Item]:
        # For each place reached: the place before, the item between, and where readings met.
        reached: dict[int, tuple[int, Item | None, int | None]] = {begin: (begin, None, None)}
        queue, end = [begin], len(self.source.text)
        while queue:
            start = heapq.heappop(queue)
            for item, stop in self._steps(start):
                if stop in reached:
                    reached[stop] = (start, item, reached[stop][0])
                else:
                    reached[stop] = (start, item, reached[start][2])
                    heapq.heappush(queue, stop)
        if end not in reached:
            raise PatternError(self._locate(max(reached), self._fault(max(reached))))
        if (fork := reached[end][2]) is not None:
            reason = "this can be read in two ways. Put the names in double quotes."
            raise InputError(self._locate(fork, reason))
        items = []
        while end != begin:
            end, item, _ = reached[end]
            if item:
                items.append(item)
        return items[::-1]

    def _locate(self, offset: int, reason: str) -> str:
        if self.is_file:
            return str(self.source.error(offset, reason))
        return f"{self.source.name}: {reason}"

    def _fault(self, start: int) -> str:
        """Why no item begins at `start`."""
        network, rest = self.network, self.source.text[start : start + 2000].partition("\n")[0]
        sign = "[=,;\t]" if self.is_file else "="
        known = (n for n in self.names.at(rest, 0) if re.match(rf"\s*{sign}", rest[len(n) :]))
        if quoted := _QUOTED.match(rest):
            name, rest = unquote(quoted[0]), rest[quoted.end() :]
        else:
            name = next(known, None) or re.split("[=,;\t]", rest)[0]
            name, rest = name.strip(), rest[len(name) :]
        if not name:
            return f"a name is missing before {brief(rest)}. Write states as a=1,b=0."
        if value := re.match(rf"\s*{sign}([^,;]*)", rest):
            if name in network or name == "*":
                return _bad_state(network, name, value[1].strip())
            return _no_node(network, name)
        if name in network:
            return f"{brief(name)} is a node. Give it a state, as in {quote(name)}=1."
        stored = f" Its patterns are {', '.join(network.patterns)}." if network.patterns else ""
        hint = suggest(name, [*network.patterns, *network.nodes]) or stored
        return f"{network.name} has no pattern {brief(name)}.{hint or ' Write states as a=1,b=0.'}"


def _bad_state(network: Network, name: str, value: object) -> str:
    states = "A state is 0 or 1"
    if top := network.levels.get(name):
        states = f"Its level is 0 to {top}, or a range such as 1..{top}"
    return f"{name} is set to {brief(value)}. {states}, or ? for none. Commas separate the nodes."


def _no_node(network: Network, name: str) -> str:
    hint = suggest(name, network.nodes) or f" Its nodes begin {', '.join(network.nodes[:6])}."
    return f"{network.name} has no node {brief(name)}.{hint}"


def _file_items(network: Network, path: Path) -> list[Item]:
    source = read_source(path)
    names, is_state = {*network.nodes, "*"}, partial(_is_state, network)
    cells = row_of_states(source, names, is_state)
    if cells is None:
        try:
            items = _text_items(network, source)
        except PatternError:
            if (cells := column_of_states(source, names, is_state)) is None:
                raise
    if cells is not None:
        items = [
            _item(network, node, state, f"{source.name}, line {line}")
            for line, node, state in cells
        ]
    if not items:
        raise InputError(
            f"{source.name}: it gives no node a state. Check that the export or the copy is "
            "complete."
        )
    return items


def _text_items(network: Network, source: Source) -> list[Item]:
    def without_quotes(cell: re.Match[str]) -> str:
        """A spreadsheet may quote the whole of `a=1`."""
        is_name = unquote(cell[0]) in network or unquote(cell[0]) in network.patterns
        return cell[0] if is_name or "=" not in cell[0] else f" {cell[0][1:-1]} "

    source = Source(source.name, _QUOTED.sub(without_quotes, source.text))
    return _Scanner(network, source, is_file=True).items(_below_title(network, source.text))


def _below_title(network: Network, text: str) -> int:
    """Where the states start: below a header, or below a first line that is plainly prose."""
    if header := _HEADER.search(text):
        has_states = re.search(r"(?m)^[^#\n]*[=,;\t] *[01][ ,;\t]*$", text[: header.start()])
        return 0 if has_states else header.end()
    if title := re.match(r"\s*([^\W\d][^=,;\t\n]{0,200})\n(?=\s*\S)", text):
        words = title[1].split()
        is_known = words[0] in network or suggest(title[1], network.patterns)
        if len(words) > 1 and not is_known and words[-1].lower() not in STATES:
            return title.end()
    return 0


def _item(network: Network, name: str, value: object, where: str) -> Item:
    """A node and its state, from a mapping or from two cells of a table."""
    if name != "*" and name not in network:
        raise PatternError(f"{where}: {_no_node(network, str(name))}")
    is_range = network.levels and isinstance(value, tuple | list) and len(value) == 2
    text = _plain("..".join(map(str, cast(Range, value))) if is_range else str(value))
    with prefixed(f"{where}: "):
        if isinstance(value, float) and 0 < value < 1:
            return Item(name if name in network else None, ChanceOn(value))
        if text.endswith("%") and re.fullmatch(_CHANCE, text):
            return Item(name if name in network else None, _chance(name, text))
        if name in network.levels and (amount := _AMOUNT.fullmatch(text)):
            levels = amount["sign"] or "=", amount["low"], amount["high"]
            return Item(name, state_of(name, network.levels[name], *levels))
    if text not in (*STATES, OPEN):
        raise PatternError(f"{where}: {_bad_state(network, name, value)}")
    return Item(name if name in network else None, _on_or_off(network, name, text))


def _plain(state: str) -> str:
    """A state in lower case, without the decimals that pandas and spreadsheets add."""
    return re.sub(r"(?<=[0-9])(?:[.,]0+)?(?:e[-+]0+)?$", "", state.strip().lower())


def _is_state(network: Network, cell: str) -> bool:
    text = _plain(cell)
    return text in (*STATES, OPEN) or bool(network.levels and _AMOUNT.fullmatch(text))


def pattern_items(network: Network, pattern: OnePattern, where: str, folder: Path) -> list[Item]:
    """The items of one pattern, in the order given. An `@FILE` is found from `folder`."""
    if hasattr(pattern, "as_pattern"):
        pattern = cast(HasPattern, pattern).as_pattern()
    if pattern is None or isinstance(pattern, Mapping):
        return [_item(network, *pair, where) for pair in (pattern or {}).items()]
    if not isinstance(pattern, str):
        raise InputError(
            f"{where}: {brief(pattern)} is not a pattern. Give text such as 'a=1,b=0', or a "
            "mapping from node to state."
        )
    if (items := _canonical(network, pattern)) is not None:
        return items
    text = tidy(pattern).strip()
    try:
        return _Scanner(network, Source(where, text), is_file=False).items()
    except PatternError:
        if not text.startswith("@"):
            raise
    name = text[1:].strip()
    path = Path(name).expanduser() if name[:2] == "~/" else name
    with prefixed(f"{where}: ", PatternError):
        return _file_items(network, folder / path)


def listed_nodes(network: Network, text: str, where: str) -> list[str]:
    """The nodes of a list such as `a,b`."""
    if text in network:
        return [text]
    if not isinstance(text, str) or not text.strip(" ,"):
        raise PatternError(f"{where}: {brief(text)} names no node. Write nodes as a,b.")
    cells = re.findall(rf"\s*{QUOTED}\s*(?=,|$)|[^,]+", tidy(text))
    span = 1 + max(node.count(",") for node in network.nodes)
    # Up to two readings of the cells so far, by how many cells they take in.
    readings: dict[int, list[list[str]]] = {0: [[]]}
    for end in range(1, len(cells) + 1):
        for start in range(max(0, end - span), end):
            name = ",".join(cells[start:end]).strip()
            name = unquote(name) if _QUOTED.fullmatch(name) else name
            if start in readings and (name in network or not name):
                longer = [[*before, name] if name else before for before in readings[start]]
                readings[end] = [*readings.get(end, ()), *longer][:2]
    if len(cells) not in readings:
        raise PatternError(f"{where}: {_no_node(network, cells[max(readings)].strip())}")
    first, *others = readings[len(cells)]
    if others:
        raise InputError(f"{where}: this can be read in two ways. Put the names in double quotes.")
    return first
