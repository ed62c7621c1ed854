"""Where runs end. A fate counts only once it is proved, by the trap space that the run is in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from canalsat.dynamics.chain.process import Partitions, Process, Shown
from canalsat.dynamics.chain.sampler.runs import Changes, Runs, union
from canalsat.dynamics.chain.sampler.sample import Sample
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import (
    Span,
    enclosing_lanes,
    minimal_trap_spaces,
    percolated_lanes,
)
from canalsat.engines.columns import bits_of, columns, rows_of
from canalsat.engines.diagram import Diagram

Trap: TypeAlias = bytes
"""The states that a trap space fixes among the nodes that matter there: those off, then on."""
_MOST_FATES, _RARE = 2000, 3
"""A batch with more fates than these leaves out the ones that so few of its runs have."""


def tally(process: Process, states: Sequence[bytes]) -> Sample:
    """The fates of some runs and their sums of levels, given the columns of the markers' nodes."""
    nodes, counts = process.marker_nodes, Counter(states)
    rare = _RARE * (len(counts) > _MOST_FATES)

    def levels(values: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(sum(values[node] for node in codes[0]) for codes in process.markers.values())

    rows = rows_of(states, len(nodes)) if states else [0] * len(nodes)
    sums = levels({node: row.bit_count() for node, row in zip(nodes, rows, strict=True)})
    fates = {levels(bits_of(column, nodes)): n for column, n in counts.items() if n > rare}
    return Sample(
        runs=len(states),
        fates=Counter(fates),
        levels={marker: (total,) for marker, total in zip(process.markers, sums, strict=True)},
        unlisted=len(states) - sum(fates.values()),
        overlooked=rare,
    )


class Fates:
    """Follows runs through the last phase, and remembers what each trap space has turned out as."""

    def __init__(self, process: Process, changes: Changes) -> None:
        self._process, self._changes = process, changes
        self._minimal: dict[Trap, bool] = {}
        self._phenotypes: dict[object, Mapping[str, int | None] | None] = {}

    @cached_property
    def _system(self) -> System:
        return self._process.system.holding(self._changes.holds)

    def settle(self, runs: Runs) -> tuple[Sample, list[Trap]]:
        """The runs whose markers settle, and the trap space of each other, which stays in `runs`.

        Those have entered a minimal trap space, or used up their steps, or long stopped leaving.
        """
        markers, size = self._process.marker_nodes, len(self._process.system)
        last = max(tuning.LEAST_STEPS_TO_A_FATE, tuning.STEPS_TO_A_FATE_PER_NODE * size)
        settled: list[bytes] = []
        unsettled: list[bytes] = []
        traps: list[Trap] = []
        steps = progressed = 0
        while runs.count:
            able, due = runs.ones, min(last, max(steps * 3 // 2, steps + size // 2 + 8))
            while able and steps < due:
                runs.apply(attempt := runs.draw(self._changes, able))
                able, steps = attempt.able, steps + 1
            spans = self._percolated(runs)
            going = union(spans[node][0] & spans[node][1] for node in markers)
            settled += columns([spans[node][1] for node in markers], runs.count, runs.ones ^ going)
            states = runs.states(going)
            idle = steps - progressed if going == runs.ones else 0
            over = steps == last or idle > tuning.IDLE_SHARE_OF_STEPS * last
            if states and (over or steps >= tuning.STEPS_BEFORE_TRAPS_PER_NODE * size):
                around = self._traps(spans, runs.count, going)
                common = Counter(around).most_common(None if over else steps)
                ended = {trap for trap, _ in common if over or self.is_minimal(trap)}
                traps += (trap for trap in around if trap in ended)
                unsettled += (s for s, trap in zip(states, around, strict=True) if trap in ended)
                states = [s for s, trap in zip(states, around, strict=True) if trap not in ended]
            progressed = steps if len(states) < runs.count else progressed
            runs.become(states)
        runs.become(unsettled)
        return tally(self._process, settled), traps

    def _percolated(self, runs: Runs) -> dict[str, Span]:
        """In each lane, the states that can last: its smallest trap space, percolated."""
        system, nodes = self._system, self._system.nodes
        rows = dict(zip(nodes, runs.rows, strict=True))
        spans = enclosing_lanes(system, rows, dict.fromkeys(nodes, runs.ones), runs.ones)
        return percolated_lanes(system, spans, runs.ones)

    def _traps(self, spans: Mapping[str, Span], count: int, lanes: int) -> list[Trap]:
        """More are alike without the nodes that reach a marker only through settled ones."""
        system, siblings = self._system, self._process.system.coding.siblings
        matters = dict.fromkeys(system.nodes, 0) | dict.fromkeys(self._process.marker_nodes, lanes)
        pending = dict.fromkeys(self._process.marker_nodes)
        while pending:
            del pending[node := next(iter(pending))]
            unsettled = matters[node] & spans[node][0] & spans[node][1]
            for name in (*system.rules[node].inputs, *siblings(node)):
                if (more := matters[name] | unsettled) != matters[name]:
                    matters[name], pending[name] = more, None
        fixed = {node: matters[node] & (off ^ on) for node, (off, on) in spans.items()}
        rows = [fixed[node] & spans[node][state] for state in (0, 1) for node in system.nodes]
        return columns(rows, count, lanes)

    def _known(self, trap: Trap) -> dict[str, int]:
        nodes, bits = self._system.nodes, int.from_bytes(trap, "little")
        states = ((node, state) for state in (0, 1) for node in nodes)
        return dict(state for place, state in enumerate(states) if bits >> place & 1)

    def _rest(self, known: Mapping[str, int]) -> System:
        """What can still move the markers. A node keeps all the bits of its levels."""
        system, coding = self._process.system, self._process.system.coding

        def rule(node: str) -> Diagram:
            if node in known:
                return Diagram((), (), known[node])
            return self._system.rules[node].restrict(known)

        rules = system.bearing_on((n for n in self._process.marker_nodes if n not in known), rule)
        return System(None, rules, coding.valid(coding.nodes_of(rules)), coding)

    def is_minimal(self, trap: Trap) -> bool:
        if trap not in self._minimal:
            rest = self._rest(known := self._known(trap))
            self._minimal[trap] = next(minimal_trap_spaces(rest), {}).keys() <= known.keys()
        return self._minimal[trap]

    def ranges(self, trap: Trap) -> dict[str, tuple[int, int]]:
        """The lowest and highest level that each marker can keep having in a trap space."""
        known = self._known(trap)
        return {
            marker: (sum(known.get(n, 0) for n in bits), sum(known.get(n, 1) for n in bits))
            for marker, (bits, *_) in self._process.markers.items()
        }

    def phenotype(self, trap: Trap, partitions: Partitions) -> Shown | None:
        """What all the attractors in a trap space show, if they agree. This can take any time."""
        ranges, rest = self.ranges(trap), self._rest(self._known(trap))
        markers = {m: self._process.markers[m] for m, (low, high) in ranges.items() if low < high}
        if (key := (*markers, *rest.rules.items())) not in self._phenotypes:
            *_, partition = partitions(rest, markers)
            first, *others = partition.profiles
            self._phenotypes[key] = None if others else first
        if (profile := self._phenotypes[key]) is None:
            return None
        return tuple(profile.get(marker, low) for marker, (low, _) in ranges.items())
