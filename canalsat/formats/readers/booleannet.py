"""BooleanNet: `[rank:] A* = rule`, after lines such as `A = B = True` for the initial state."""

import re

from canalsat.formats.limits import check_rule_text
from canalsat.formats.reading import Draft, Line, cell_lines, define_all, typed_name
from canalsat.network.model import Network
from canalsat.network.text import Source, brief

INITIAL = re.compile(r"(?i)true|false|random|[01]|\(\s*[\d.]+\s*,\s*[\d.]+\s*,\s*[\d.]+\s*\)")
"""What an initial state can be. The triple is a concentration, a decay rate and a threshold."""

_RANK = re.compile(r"([0-9]{1,9})\s*:\s*")
_EXPECTED = "this is not a rule. Write it as in: A* = B and not C."


def read(text: str, source: str) -> Network:
    draft = Draft(Source(source, text))
    check_rule_text(draft.source)
    rules: list[tuple[Line, Line]] = []
    starts: list[Line] = []
    titles: list[Line] = []
    ranks = set()
    for line in cell_lines(draft.source):
        left, equals, right = line.text.partition("=")
        if not equals:
            if rules or starts:
                raise draft.source.error(line.start, _EXPECTED)
            titles.append(line)
        elif left.rstrip().endswith("*"):
            rank = _RANK.match(left)
            ranks.add(int(rank[1]) if rank else 1)
            rule = line.part(len(left) + 1)
            rules.append((line.part(rank.end() if rank else 0, left.rindex("*")), rule))
            if random := "Random" in right and re.search(
                r"(?<![^\s(!&|])Random(?![^\s)&|])", rule.text
            ):
                raise draft.source.error(
                    rule.start + random.start(),
                    "Random makes the rule probabilistic, which canalsat does not analyse. Put "
                    "an input in its place.",
                )
        else:
            starts.append(line)
    for target, _ in rules:
        draft.declare(typed_name(draft.source, target), target.start)
    for line in starts:
        _initial_state(draft, line)
    define_all(draft, rules)
    for line in titles:
        draft.skip_title(line, draft.declared, _EXPECTED)
    if len(ranks) > 1:
        draft.note(rules[0][0].start, "the ranks are ignored: every node updates at every step.")
    return draft.network()


def _initial_state(draft: Draft, line: Line) -> None:
    """Read `A = B = True`. As in BooleanNet, a later line overrides an earlier one."""
    cuts = [-1, *(match.start() for match in re.finditer("=", line.text)), len(line.text)]
    *targets, value = (line.part(cuts[i] + 1, cuts[i + 1]) for i in range(len(cuts) - 1))
    if not INITIAL.fullmatch(value.text):
        raise draft.source.error(
            value.start,
            f"{brief(value.text)} is not True, False or Random. For a rule, put * after the "
            "node's name. If * is a part of names in this file, use --format cell-collective.",
        )
    state = {"true": 1, "1": 1, "false": 0, "0": 0}.get(value.text.lower())
    if value.text[0] == "(":
        try:
            level, decay, threshold = map(float, value.text[1:-1].split(","))
            state = int(level > threshold / decay)
        except (ValueError, ZeroDivisionError):
            raise draft.source.error(value.start, "this is no state. Use True or False.") from None
    for target in targets:
        node = typed_name(draft.source, target)
        draft.declare(node, target.start)
        draft.initial.pop(node, None)
        if state is not None:
            draft.initial[node] = state
