"""Whether every completion of a pattern converges under asynchronous update, and if not, why.

The cheap arguments come first. Percolation proves. A random walk into a trap space where the goal
cannot be met refutes. Then the attractors of the trap space around the pattern are found, which
proves if none fails. Only then is there a search back from those that do, until it meets the
pattern.
"""

from canalsat.dynamics.asynchronous.landmarks import Landmarks
from canalsat.dynamics.asynchronous.routes import route, settle
from canalsat.dynamics.asynchronous.walks import Walker, after, replay
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question, surely_met, surely_missed
from canalsat.dynamics.core.results import Fate
from canalsat.dynamics.core.system import System
from canalsat.dynamics.update import Decider
from canalsat.engines import progress
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.errors import InternalError
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_LEAST_WALKS, _STEPS_PER_NODE = 2, 10
_REMEMBERED_TRAPS = 8


class Escapes:
    """Finds a way from a pattern to where every attractor within reach fails a goal."""

    def __init__(self, system: System, goal: Goal, manager: Manager | None = None) -> None:
        self._system, self._goal, self._manager = system, goal, manager
        self._failing: dict[frozenset[tuple[str, int]], tuple[Landmarks, Bdd]] = {}

    def find(self, pattern: Pattern, walks: int) -> tuple[Pattern, list[str]] | None:
        """A valid completion of the pattern and a path, or None if the pattern converges."""
        trap = self._system.enclosing(pattern)
        if surely_met(self._goal.conditions, self._system.percolated(trap)):
            return None
        found = self._by_walks(trap, pattern, walks) if walks else None
        found = found or self._by_search(trap, pattern)
        return found and (trap | found[0], found[1])

    def _by_walks(
        self, trap: Pattern, start: Pattern, walks: int
    ) -> tuple[dict[str, int], list[str]] | None:
        system, conditions = self._system.inside(trap), self._goal.restrict(trap).conditions
        walker = Walker(system.rules)
        for _ in range(walks):
            if system.valid(state := walker.completion(start)):
                visited = walker.walk(walker.pack(state), _STEPS_PER_NODE * len(system))
                if surely_missed(conditions, system.enclosing(walker.unpack(visited[-1]))):
                    return state, walker.path(visited)
        return None

    def _by_search(self, trap: Pattern, start: Pattern) -> tuple[dict[str, int], list[str]] | None:
        if (key := frozenset(trap.items())) not in self._failing:
            if len(self._failing) == _REMEMBERED_TRAPS:
                del self._failing[next(iter(self._failing))]
            manager = self._manager or Manager(self._system.inside(trap).order)
            landmarks = Landmarks(self._system, trap, self._goal.inputs, manager)
            self._failing[key] = landmarks, landmarks.others(landmarks.meeting(self._goal))
        landmarks, failing = self._failing[key]
        return route(landmarks, start, failing)


class PathFinder(Decider):
    """A `Decider` whose every escape comes with a path."""

    def __init__(self, question: Question, known: Pattern | None = None) -> None:
        self._system, self._goal = question.system, question.goal
        influencing = self._system.influencing(self._goal.inputs)
        self.nodes, self._escapes = influencing.nodes, Escapes(influencing, self._goal)
        self._path: list[str] = []

    def escape(self, pattern: Pattern, within: int | None = None, tries: int = 0) -> Pattern | None:
        if (found := self._escapes.find(pattern, max(tries, _LEAST_WALKS))) is None:
            return None
        state, self._path = found
        return state

    def confirm(self, counterexample: Pattern) -> None:
        replay(self._system.updates, counterexample, self._path)

    def fate(self, counterexample: Pattern) -> Fate:
        progress.report("Following the counterexample into an attractor")
        rest, region = settle(self._system, after(counterexample, self._path))
        walker = Walker(self._system.rules)
        visited = [walker.pack(counterexample)]
        for node in self._path + rest:
            visited.append(visited[-1] ^ walker.mask([node]))
        path = walker.path(visited)
        if replay(self._system.updates, counterexample, path) != region.state:
            raise InternalError("a counterexample's path does not end in its attractor")
        small = len(region.system) <= tuning.MEASURED_NODES
        attractor = region.measure() if small else region.sketch()
        if attractor.size and region.meets(self._goal):
            raise InternalError("a counterexample's path ends inside the target")
        return Fate(len(path), attractor, tuple(path))
