"""Many states of one network at once, bit-parallel in NumPy.

*Lanes* have a row for each node and a bit for each state, which suits stepping. A *key* is one
state as bytes, with bit i for node i, which suits telling states apart.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from canalsat.engines.lanes import Lanes as Stepper
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.simulator import Simulator, State

Lanes: TypeAlias = NDArray[np.uint8]
Key: TypeAlias = bytes

_BATCH_BITS = 2**25
_STEPS_BETWEEN_MERGES = 16


class Ensemble:
    """Steps states together, and follows them to attractors, which it numbers as it meets them."""

    def __init__(self, updates: Mapping[str, Expression]) -> None:
        self.updates = updates
        self.nodes = tuple(updates)
        self.row = {node: row for row, node in enumerate(self.nodes)}
        self.attractors: list[tuple[Pattern, ...]] = []
        self._simulator = Simulator(updates)
        self._rules = Stepper(updates)
        self._width = (len(self.nodes) + 7) // 8
        self._fates: dict[State, int] = {}

    def key(self, states: Pattern) -> Key:
        return self._simulator.pack(states).to_bytes(self._width, "little")

    def lanes(self, keys: Sequence[Key]) -> Lanes:
        rows = np.frombuffer(b"".join(keys), np.uint8).reshape(len(keys), self._width)
        bits = np.unpackbits(rows, axis=1, count=len(self.nodes), bitorder="little")
        return np.packbits(np.ascontiguousarray(bits.T), axis=1)

    def keys(self, lanes: Lanes, count: int) -> list[Key]:
        """The first `count` states of the lanes."""
        bits = np.ascontiguousarray(np.unpackbits(lanes, axis=1, count=count).T)
        data = np.packbits(bits, axis=1, bitorder="little").tobytes()
        return [data[start : start + self._width] for start in range(0, len(data), self._width)]

    def put(self, lanes: Lanes, states: Pattern) -> None:
        """Give some nodes the same state in every lane."""
        for node, state in states.items():
            lanes[self.row[node]] = 255 * state

    def step(self, lanes: Lanes) -> Lanes:
        return np.stack(self._rules.step(lanes, np.full_like(lanes[0], 255)))

    def advance(
        self, keys: Sequence[Key], before: Pattern, steps: int, after: Pattern
    ) -> list[Key]:
        """The states that come of putting in `before`, stepping, and putting in `after`."""
        moved = []
        size = max(64, _BATCH_BITS // len(self.nodes))
        for start in range(0, len(keys), size):
            batch = keys[start : start + size]
            lanes = self.lanes(batch)
            self.put(lanes, before)
            for _ in range(steps):
                lanes = self.step(lanes)
            self.put(lanes, after)
            moved += self.keys(lanes, len(batch))
        return moved

    def fates(self, keys: Sequence[Key]) -> NDArray[np.intp]:
        """For each state, the number of its attractor.

        Trajectories run together for as long as they keep merging; few are left to follow singly.
        """
        places = np.arange(len(keys))
        while True:
            distinct: dict[Key, int] = {}
            moved = self.advance(keys, {}, _STEPS_BETWEEN_MERGES, {})
            places = np.array([distinct.setdefault(key, len(distinct)) for key in moved])[places]
            merged, keys = len(distinct) < len(keys), list(distinct)
            if not merged:
                return np.array([self._fate(int.from_bytes(k, "little")) for k in keys])[places]

    def _fate(self, state: State) -> int:
        path: dict[State, int] = {}
        while state not in self._fates and state not in path:
            path[state] = len(path)
            state = self._simulator.step(state)
        if state in path:
            self._fates[state] = len(self.attractors)
            self.attractors.append(tuple(map(self._simulator.unpack, list(path)[path[state] :])))
        self._fates.update(dict.fromkeys(path, self._fates[state]))
        return self._fates[state]
