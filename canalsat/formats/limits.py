"""How large a model may be, checked before the slow work starts.

Parsing costs microseconds a token, so a limit that is only met on the way could take a minute to
reach. The scans here run at the speed of `bytes` methods.
"""

import re
from itertools import accumulate, repeat

from canalsat.network.errors import InputError
from canalsat.network.syntax import (
    FUNCTIONS,
    KEYWORDS,
    MAX_COUNTED,
    MAX_NESTING,
    TOO_DEEP,
    TOO_MANY,
)
from canalsat.network.text import Source

MAX_FILE_BYTES = 64_000_000
"""For XML and for what a zip unpacks to. Other text stops at `MAX_TEXT_BYTES`."""
MAX_NODES = 100_000
MAX_NAME = 1_000
MAX_ELEMENTS = 2_000_000
TOO_LONG = f"a name is longer than the limit of {MAX_NAME:,} characters. Shorten it."

_CHUNK = 1 << 16
_STEP = {"(": 1, ")": -1}
_SIGNS = bytes.maketrans(b'&|!~(),;"=*$:^<>?', b" " * 17)
_NOT_NAMES = {word.encode() for word in (*KEYWORDS, *FUNCTIONS, "random", "targets", "factors")}


def too_many_nodes(name: str) -> InputError:
    return InputError(
        f"{name}: the model has more nodes than the limit of {MAX_NODES:,}. Analyse a part of it."
    )


def check_rule_text(source: Source) -> None:
    """Refuse a file of rules that is past a limit. A short one is left to its parser."""
    if len(source.text) > MAX_NESTING:
        _check_nesting(source)
    if len(source.text) > 2 * MAX_NODES:
        _check_names(source)
        _check_arguments(source)


def _check_nesting(source: Source) -> None:
    text, depth = source.text, 0
    for start in range(0, len(text), _CHUNK):
        chunk = text[start : start + _CHUNK]
        opened = chunk.count("(")
        if depth + opened > MAX_NESTING:
            depths = list(accumulate(map(_STEP.get, chunk, repeat(0))))
            if depth + max(depths) > MAX_NESTING:
                raise source.error(start + depths.index(MAX_NESTING + 1 - depth), TOO_DEEP)
        depth = max(depth + opened - chunk.count(")"), 0)


def _check_names(source: Source) -> None:
    data = re.sub(rb"#.*|-[>|?]", b" ", source.text.encode(errors="replace")).translate(_SIGNS)
    words: set[bytes] = set()
    names, start = 0, 0
    while start < len(data):
        gap = re.compile(rb"\s|\Z").search(data, start + _CHUNK)
        end = gap.end() if gap else len(data)
        fresh = set(data[start:end].split()) - words
        words |= fresh
        for word in (w.decode(errors="replace") for w in fresh if len(w) > MAX_NAME):
            if len(word) > MAX_NAME and "\\u{" not in word:
                raise source.error(max(source.text.find(word[:MAX_NAME]), 0), TOO_LONG)
        names += sum(not word.isdigit() and word.lower() not in _NOT_NAMES for word in fresh)
        if names > MAX_NODES or len(words) > 10 * MAX_NODES:
            raise too_many_nodes(source.name)
        start = end


def _check_arguments(source: Source) -> None:
    text, end = source.text, 0
    counting = re.compile(r"(?:[mM][aA][jJ]|[sS][uU][mM][gGlLiI][tTsS]) *\(")
    while call := counting.search(text, end):
        end = text.find("\n", call.end()) % (len(text) + 1)
        line = text[text.rfind("\n", 0, call.start()) + 1 : end]
        if line.count(",") <= MAX_COUNTED or "#" in line or '"' in line:
            continue
        # For each open parenthesis: where its function starts, and the commas that it has left.
        groups: list[list[int]] = []
        for sign in re.compile(rf"({counting.pattern})|[(),]").finditer(text, call.start(), end):
            if sign[0][-1] == "(":
                groups.append([sign.start(), MAX_COUNTED if sign[1] else len(line)])
            elif groups and sign[0] == ")":
                groups.pop()
            elif groups:
                groups[-1][1] -= 1
                if groups[-1][1] < 0:
                    raise source.error(groups[-1][0], TOO_MANY)
