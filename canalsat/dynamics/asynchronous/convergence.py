"""Whether every completion of a pattern converges under asynchronous update, and if not, why.

The cheap arguments come first. Percolation proves. A random walk into a trap space where the goal
cannot be met refutes. Then the attractors of the trap space around the pattern are found, which
proves if none fails. Only then is there a search back from those that do, until it meets the
pattern.
"""

from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.landscape import Landscape
from canalsat.dynamics.asynchronous.routes import route
from canalsat.dynamics.asynchronous.walks import Walker
from canalsat.dynamics.reduction import Rules
from canalsat.dynamics.trap_spaces import enclosing, inside, percolate, surely_met, throughout
from canalsat.engines.bdd import Bdd, Manager
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_WALKS, _STEPS_PER_NODE = 16, 10
_REMEMBERED_TRAPS = 8


def surely_failed(goal: Goal, trap: Pattern) -> bool:
    """Whether a trap space shows that none of its attractors meets a goal."""
    return any(throughout(condition, trap, 0) for condition in (goal.always, *goal.sometimes))


class Escapes:
    """Finds a way from a pattern to where every attractor within reach fails a goal."""

    def __init__(
        self, rules: Rules, goal: Goal, valid: Expression | None, manager: Manager | None = None
    ) -> None:
        self._rules, self._goal, self._manager = rules, goal, manager
        self._valid = valid or Expression.constant(1)
        self._failing: dict[frozenset[tuple[str, int]], tuple[Landscape, Bdd]] = {}

    def find(self, pattern: Pattern, walks: int = _WALKS) -> tuple[Pattern, list[str]] | None:
        """A valid completion of the pattern and a path, or None if the pattern converges."""
        trap = enclosing(self._rules, pattern)
        if surely_met(self._goal, percolate(self._rules, trap)):
            return None
        rules = inside(self._rules, trap)
        start = {node: state for node, state in pattern.items() if node in rules}
        found = self._by_walks(rules, trap, start, walks) or self._by_search(rules, trap, start)
        return found and (trap | found[0], found[1])

    def _by_walks(
        self, rules: Rules, trap: dict[str, int], start: Pattern, walks: int
    ) -> tuple[dict[str, int], list[str]] | None:
        walker, goal = Walker(rules), self._goal.restrict(trap)
        for _ in range(walks):
            if self._valid(trap | (state := walker.completion(start))):
                visited = walker.walk(walker.pack(state), _STEPS_PER_NODE * len(rules))
                if surely_failed(goal, enclosing(rules, walker.unpack(visited[-1]))):
                    return state, walker.path(visited)
        return None

    def _by_search(
        self, rules: Rules, trap: Pattern, start: Pattern
    ) -> tuple[dict[str, int], list[str]] | None:
        if (key := frozenset(trap.items())) not in self._failing:
            if len(self._failing) == _REMEMBERED_TRAPS:
                del self._failing[next(iter(self._failing))]
            manager = self._manager or manager_for(rules)
            landscape = Landscape(self._rules, trap, self._valid, self._goal.inputs, manager)
            self._failing[key] = landscape, landscape.others(landscape.meeting(self._goal))
        landscape, failing = self._failing[key]
        valid = landscape.manager.build(self._valid.restrict(trap))
        return route(rules, start, landscape, failing, valid)
