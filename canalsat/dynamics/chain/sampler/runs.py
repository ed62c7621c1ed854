"""Many runs of a process, one in each lane: Gillespie's method, with thinning.

Each rate is rounded up to a power of two times the commonest, so that a `Lottery` can draw a move.
The move is then made with the chance that takes its rate back down, which is at least a half.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from canalsat.dynamics.chain.process import Process
from canalsat.dynamics.chain.sampler.lottery import Lottery, biased_coins
from canalsat.engines.columns import columns, flags_by_row, row_of, rows_of
from canalsat.engines.lanes import Rows
from canalsat.network.expression import Expression, conjunction
from canalsat.network.model import Pattern

Floats: TypeAlias = NDArray[np.float64]
_WIDEST_POWER = 900
"""Only for the clock, rates are kept within 2 to this power of 1, so that no sum overflows."""
_FEW_LANES = 512
"""Fewer lanes than these make a step no quicker."""
_BYTE_DIGITS = np.arange(256)[:, None] >> np.arange(8) & 1


class _Change(NamedTuple):
    """A node's way to change, where a `condition` holds. Its rate is 2 ** place * chance units."""

    row: int
    condition: int | None
    place: int
    chance: float


class Changes:
    """The changes that a process can make while some nodes are held."""

    def __init__(self, process: Process, holds: Pattern) -> None:
        self.lanes, self.holds = process.system.lanes, holds
        ways = [
            (row, condition, rate)
            for row, node in enumerate(self.lanes.nodes)
            if node not in holds
            for condition, rate in _rates_by_condition(process, node)
        ]
        self.unit = Counter([rate for *_, rate in ways] or [1.0]).most_common(1)[0][0]
        conditions = [condition for _, condition, _ in ways if condition]
        self.conditions, numbers = self.lanes.program(conditions), iter(range(len(conditions)))
        self.all = [
            _Change(row, next(numbers) if condition else None, *_rounded_up(rate, self.unit))
            for row, condition, rate in ways
        ]


def _rates_by_condition(process: Process, node: str) -> list[tuple[Expression | None, float]]:
    up, down = process.rates[node]
    if up == down and not up.cases:
        return [(None, up.value)]
    found: list[tuple[Expression | None, float]] = []
    for rate, side in ((up, ~Expression.identity(node)), (down, Expression.identity(node))):
        found += ((conjunction([side, states]), value) for states, value in rate.cases)
        found.append((conjunction([side, *(~states for states, _ in rate.cases)]), rate.value))
    return found


def _rounded_up(rate: float, unit: float) -> tuple[int, float]:
    """The ratio as a power of two and a chance above a half, even if it is too large a float."""
    (top, high), (bottom, low) = math.frexp(rate), math.frexp(unit)
    return (high - low, top / bottom) if top <= bottom else (high - low + 1, top / bottom / 2)


class Attempt(NamedTuple):
    """One step. The `able` lanes have a move to make, and of those the `drawn` ones try one.

    `flips` has, by row, the lanes in which that node changes. `digits` are the total rate.
    """

    able: int
    drawn: int
    flips: Mapping[int, int]
    digits: Mapping[int, int]


class Runs:
    """The states of `count` runs, and their source of randomness."""

    def __init__(self, process: Process, count: int, seed: str) -> None:
        self._source = random.Random(seed)
        self.random = np.random.Generator(np.random.SFC64(self._source.getrandbits(128)))
        self.count, self.ones = count, (1 << count) - 1
        rows: dict[str, int] = {}
        for draw in process.start:
            chances = [chance for chance, _ in draw]
            if len(draw) == 1:
                ways = [self.ones]
            elif chances == [0.5, 0.5]:
                ways = [heads := self._coins(), self.ones ^ heads]
            else:
                drawn = self.random.choice(len(draw), count, p=np.divide(chances, sum(chances)))
                ways = [row_of(drawn == way) for way in range(len(draw))]
            for node in draw[0][1]:
                rows[node] = sum(
                    way for way, (_, states) in zip(ways, draw, strict=True) if states[node]
                )
        self.rows = [rows[node] for node in process.system.lanes.nodes]

    def _coins(self) -> int:
        return self._source.getrandbits(self.count)

    def draw(self, changes: Changes, lanes: int) -> Attempt:
        """What some lanes do next. Nothing changes until it is applied."""
        rows = self.rows
        aims, conditions = changes.lanes.step(rows, self.ones), changes.conditions(rows, self.ones)
        changing = [row ^ aim for row, aim in zip(rows, aims, strict=True)]
        possible: dict[int, Rows] = defaultdict(list)
        owners: dict[int, list[_Change]] = defaultdict(list)
        for move in changes.all:
            row, condition, place, _ = move
            if can := changing[row] if condition is None else changing[row] & conditions[condition]:
                possible[place].append(can)
                owners[place].append(move)
        lottery = Lottery(possible)
        able = lanes & union(lottery.digits.values())
        places = lottery.places(able, self._coins)
        drawn, winners = union(places.values()), lottery.winners(places, self._coins)
        chances = {move.chance for own in owners.values() for move in own} - {1.0}
        made = biased_coins(chances, drawn, self._coins)
        flips: dict[int, int] = {}
        for place, own in owners.items():
            for (row, _, _, chance), won in zip(own, winners[place], strict=True):
                flip = won & made[chance] if chance < 1 else won
                flips[row] = flips[row] | flip if row in flips else flip
        return Attempt(able, drawn, flips, lottery.digits)

    def apply(self, attempt: Attempt, but: int = 0) -> None:
        """Make the changes of a step, in all lanes `but` some."""
        rows, kept = self.rows, self.ones ^ but
        for row, flip in attempt.flips.items():
            rows[row] ^= flip & kept if but else flip

    def rates(self, attempt: Attempt, power: float) -> Floats:
        """Each lane's total rate, where a unit is 2 ** `power`. It is infinite unless it drew."""
        weights, rows = [], []
        for place, digit in attempt.digits.items():
            if digit:
                weights.append(2.0 ** max(-_WIDEST_POWER, min(place + power, _WIDEST_POWER)))
                rows.append(digit & attempt.drawn)
        rows.append(self.ones ^ attempt.drawn)
        digits, total = flags_by_row(rows, self.count), None
        for first in range(0, len(rows), 8):
            byte, own = digits[first], weights[first : first + 8]
            for shift, digit in enumerate(digits[first + 1 : first + 8], 1):
                byte |= digit * np.uint8(1 << shift)
            table = _BYTE_DIGITS[:, : len(own)] @ np.array(own)
            table[1 << len(own) :] = math.inf
            total = table.take(byte) if total is None else total + table.take(byte)
        return np.asarray(total)

    def is_sparse(self, running: int) -> bool:
        """Whether so few lanes are still `running` that it pays to drop the others."""
        return self.count > _FEW_LANES and running.bit_count() < 0.6 * self.count

    def states(self, lanes: int, rows: Sequence[int] | None = None) -> list[bytes]:
        """The columns of some lanes: of all nodes, or of those in some rows."""
        chosen = self.rows if rows is None else [self.rows[row] for row in rows]
        return columns(chosen, self.count, lanes)

    def become(self, states: Sequence[bytes]) -> None:
        """Go on with just these runs."""
        self.rows = rows_of(states, len(self.rows)) if states else [0] * len(self.rows)
        self.count, self.ones = len(states), (1 << len(states)) - 1


def union(rows: Iterable[int]) -> int:
    return reduce(or_, rows, 0)
