"""How a new rule differs from the old one, in words that follow the node's name."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_

from canalsat.experiments.repair.changes import RuleSpace

_MOST_TERMS = 4


def difference(node: str, space: RuleSpace, table: int) -> str:
    """Such as "no longer needs a", or "needs a or b in place of a and b".

    Regulators that fall idle come first, as if they were always met, or never.
    """
    places = (
        n for n in range(len(space.literals)) if space.fixing(space.table, n, True) != space.table
    )
    idle = [place for place in places if space.fixing(table, place, True) == table]
    without = {True: space.table, False: space.table}
    for place in idle:
        without = {holds: space.fixing(old, place, holds) for holds, old in without.items()}
    usable = [holds for holds, old in without.items() if old not in (0, space.full)]
    if not idle or not usable:
        dropped = " or ".join(space.literals[place][0] for place in idle)
        return _by_terms(space, space.table, table) + f"; it no longer reads {dropped}" * bool(idle)
    holds = min(usable, key=lambda holds: (without[holds] ^ table).bit_count())
    said = list(_dropping(node, [space.literals[place] for place in idle], holds))
    if without[holds] != table:
        said.append(_by_terms(space, without[holds], table))
    return ", and ".join(said)


def _dropping(node: str, literals: Sequence[tuple[str, int]], holds: bool) -> Iterator[str]:
    verbs = {1: "is no longer activated by", 0: "is no longer turned on by the lack of"}
    if holds:
        verbs = {1: "no longer needs", 0: "is no longer inhibited by"}
    elif (node, 1) in literals:
        literals = [literal for literal in literals if literal[0] != node]
        yield "no longer keeps itself on"
    for state, verb in verbs.items():
        if names := ["itself" if name == node else name for name, s in literals if s == state]:
            yield f"{verb} {' or '.join(names)}"


def _by_terms(space: RuleSpace, first: int, second: int) -> str:
    old, new = set(space.terms(first)), set(space.terms(second))
    lost, won = sorted(old - new), sorted(new - old)
    if not lost:
        return f"is now also turned on by {_any(space, won)}"
    if not won:
        return f"is no longer turned on by {_any(space, lost)} alone"
    common = reduce(and_, (*lost, *won))
    before, after = ([term ^ common for term in terms] for terms in (lost, won))
    is_whole = not old & new
    given = f" to be turned on by {_any(space, [common])}"
    if after == [0]:
        return f"no longer needs {_any(space, before)}{given}"
    if before == [0]:
        return f"now also needs {_any(space, after)}{given}"
    swap = f"{_any(space, after)} in place of {_any(space, before)}"
    if is_whole:
        return f"needs {swap}"
    return f"needs {swap}{given}" if common else f"is turned on by {swap}"


def _any(space: RuleSpace, terms: Sequence[int]) -> str:
    words = []
    for term in terms[:_MOST_TERMS]:
        own = (literal for place, literal in enumerate(space.literals) if term >> place & 1)
        text = " and ".join(name if state else f"no {name}" for name, state in own)
        words.append(f"({text})" if len(terms) > 1 and term.bit_count() > 1 else text)
    more = len(terms) - _MOST_TERMS
    return " or ".join(words + [f"{more:,} more"] * (more > 0))
