"""Where the runs have ended up, among those that have.

Under synchronous update that is the cycle that a run is on. Under a random timing it is the fixed
point or other minimal trap space that it is in: no update leaves one, and it holds an attractor.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing, inside, minimal_trap_spaces, percolate
from canalsat.engines import progress
from canalsat.engines.bdd import automata
from canalsat.engines.columns import bits_of, columns
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Lanes, Rows, differing
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern

_LONGEST_CYCLE = 20_000


class Ending(NamedTuple):
    """So many `runs` are where the `steady` nodes never change. `state` is one of the states."""

    steady: Pattern
    state: Pattern
    runs: int


def cycles(lanes: Lanes, rows: Rows, count: int, steps: int) -> Iterator[Ending]:
    """Go on until each lane is back where it is now. A cycle is known by its least state."""
    ones = (1 << count) - 1
    now, least, moved, back = rows, rows, [0] * len(rows), 0
    saved, elsewhere = rows, 0
    for step in range(1, max(steps, _LONGEST_CYCLE) + 1):
        now = lanes.step(now, ones)
        back |= ones ^ differing(now, rows)
        # A lane that repeats a later state first was not on its cycle yet.
        elsewhere |= ones ^ differing(now, saved)
        if back | elsewhere == ones:
            break
        saved = saved if step & step - 1 else now
        moved = [m | a ^ b for m, a, b in zip(moved, now, rows, strict=True)]
        least = _lesser(least, now)
    height = len(rows)
    for column, runs in Counter(columns([*least, *moved], count, back)).items():
        state, changes = bits_of(column, lanes.nodes), int.from_bytes(column, "little") >> height
        yield Ending({n: state[n] for n in state if not changes >> lanes.row[n] & 1}, state, runs)


def _lesser(first: Rows, second: Rows) -> Rows:
    better = 0
    for a, b in zip(first, second, strict=True):
        better ^= (a ^ b) & (better ^ a)
    return [a ^ (a ^ b) & better for a, b in zip(first, second, strict=True)]


def trap_spaces(network: Network, lanes: Lanes, rows: Rows, count: int) -> Iterator[Ending]:
    ones = (1 << count) - 1
    moving = differing(rows, lanes.step(rows, ones))
    for column, runs in Counter(columns(rows, count, ones ^ moving)).items():
        yield Ending(state := bits_of(column, lanes.nodes), state, runs)
    rules: Rules = automata(network.updates) if moving else {}
    while moving:
        progress.report("Finding where the runs have ended", count - moving.bit_count(), count)
        lane = moving.bit_length() - 1
        trap = enclosing(rules, state := lanes.state(rows, lane))
        alike = 1 << lane
        rest = inside(rules, trap)
        if not percolate(rest, {}) and _is_minimal((*rest.items(),), network.valid.restrict(trap)):
            (alike,) = lanes.program([Expression.any_of([trap])])(rows, ones)
            yield Ending(trap, state, alike.bit_count())
        moving &= ~alike


@cache
def _is_minimal(rules: tuple[tuple[str, Diagram], ...], valid: Expression) -> bool:
    return not next(minimal_trap_spaces({node: rule.expression() for node, rule in rules}, valid))
