"""Where millions of random states end, under synchronous update.

Trajectories soon run into each other, so a batch takes a few steps in wide lanes, and then its
equal states are merged with those of all other batches. What is left goes on in *laps*: the state
is saved, and a lane that comes back to it has gone round its cycle. Laps double in length, as in
Brent's method (BIT 20, 1980), for as long as it takes. Until then a state counts as undecided.

Following every lane to its cycle in its own batch was up to three times slower.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from canalsat.dynamics.estimates import LOOKS, Estimate
from canalsat.dynamics.reduction import stages
from canalsat.dynamics.simulation.chance import Chance
from canalsat.engines.bdd import automata
from canalsat.engines.columns import columns, rows_of
from canalsat.engines.lanes import Lanes, Rows, differing
from canalsat.network.expression import Expression, conjunction
from canalsat.network.goal import Goal
from canalsat.network.model import Network, Pattern
from canalsat.network.simulator import upstream

_LANES = 2**16
_MERGING_STEPS = 32
_FIRST_LAP, _SHORT_LAP, _LONG_LAP = 16, 128, 2048
_STRAYED = "\0strayed"


@dataclass(frozen=True)
class Tally:
    """Of `samples` states, how many end on each kind of cycle. The others are undecided.

    A kind has bit i set if the i-th watched expression is true somewhere on the cycle.
    """

    kinds: Counter[int]
    samples: int

    @property
    def undecided(self) -> int:
        return self.samples - self.kinds.total()

    @property
    def vagueness(self) -> float:
        """About how wide its widest interval can be."""
        return self.undecided / self.samples + 3 / math.sqrt(self.samples)


class Sampler:
    """With `since`, the first expression also counts if it is true at any step from that one on."""

    def __init__(
        self,
        network: Network,
        start: Pattern,
        watched: Sequence[Expression],
        seed: int,
        since: int | None = None,
    ) -> None:
        self._network, self._start, self._since = network, start, since
        self._source = random.Random(seed)
        updates = upstream(network.updates, (name for each in watched for name in each.inputs))
        self._drawn = tuple(updates)
        *early, last = stages(automata(updates), start)
        self._early_steps = max(len(early), since or 0)
        if since is not None:
            strayed = Expression.identity(_STRAYED)
            updates[_STRAYED] = ~conjunction([~strayed, ~watched[0]])
            watched = [strayed, *watched[1:]]
        self._early = Lanes(updates)
        watched = [each.restrict(last.known) for each in watched]
        late = {node: rule.restrict(last.known) for node, rule in updates.items()}
        self._late = Lanes(upstream(late, (name for each in watched for name in each.inputs)))
        self._watch = self._late.program(watched)
        self._kinds: Counter[int] = Counter()
        self._open: defaultdict[int, Counter[bytes]] = defaultdict(Counter)
        """The undecided states, by the length of their next lap."""

    def tallies(self) -> Iterator[Tally]:
        """Ever sharper tallies. Each is of all states drawn, and their number is one of `LOOKS`."""
        samples, best = 0, math.inf
        for look in LOOKS:
            while samples < look:
                self._draw(count := min(_LANES, look - samples))
                samples += count
                while full := [lap for lap, left in self._open.items() if len(left) >= _LANES]:
                    self._follow(full[0])
            while True:
                tally = Tally(self._kinds.copy(), samples)
                # Short laps are over in a moment, so their undecided are not worth reporting.
                if tally.vagueness < best and min(self._open, default=math.inf) > _SHORT_LAP:
                    best = tally.vagueness
                    yield tally
                if not self._open or self._needs_more_states(tally):
                    break
                self._follow(min(self._open))

    def _needs_more_states(self, tally: Tally) -> bool:
        """Whether the undecided are on long cycles, and so few that chance matters more."""
        few = tally.undecided**2 <= 4 * tally.samples
        return few and tally.samples < LOOKS[-1] and min(self._open) > _LONG_LAP

    def _draw(self, count: int) -> None:
        chance = Chance(count, self._source)
        rows = chance.states(self._network, self._start, self._drawn)
        rows += [0] * (self._since is not None)
        for step in range(self._early_steps):
            rows = self._early.step(rows, chance.ones)
            if step + 1 == self._since:
                rows[-1] = 0
        rows = [rows[self._early.row[node]] for node in self._late.nodes]
        for _ in range(_MERGING_STEPS):
            rows = self._late.step(rows, chance.ones)
        self._open[_FIRST_LAP].update(columns(rows, count))

    def _follow(self, length: int) -> None:
        """Take some of the undecided states one lap further."""
        waiting = self._open[length]
        states = list(islice(waiting, _LANES))
        rows, closed, seen = self._lap(rows_of(states, len(self._late.nodes)), len(states), length)
        ends, kinds = columns(rows, len(states)), columns([closed, *seen], len(states))
        for state, end, column in zip(states, ends, kinds, strict=True):
            if (kind := int.from_bytes(column, "little")) & 1:
                self._kinds[kind >> 1] += waiting.pop(state)
            else:
                self._open[2 * length][end] += waiting.pop(state)
        if not waiting:
            del self._open[length]

    def _lap(self, rows: Rows, count: int, length: int) -> tuple[Rows, int, Rows]:
        """The states at its end, the lanes that came back, and where each watch was true."""
        left = ones = (1 << count) - 1
        saved, seen = rows, self._watch(rows, ones)
        for _ in range(length):
            rows = self._late.step(rows, ones)
            if not (left := left & differing(rows, saved)):
                break
            seen = [a | b for a, b in zip(seen, self._watch(rows, ones), strict=True)]
        return rows, ones ^ left, seen


def estimates(
    network: Network, goal: Goal, start: Pattern, within: int | None, seed: int
) -> Iterator[Estimate]:
    """Ever sharper estimates of the share of the completions of `start` that converge."""
    meeting = (1 << len(goal.sometimes)) - 1 << 1
    for tally in Sampler(network, start, (~goal.always, *goal.sometimes), seed, within).tallies():
        yield Estimate(tally.kinds[meeting], tally.samples, tally.undecided)
