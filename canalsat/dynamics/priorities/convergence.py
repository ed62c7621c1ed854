"""Whether all the attractors within reach meet a goal, and what markers show in them."""

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.results import Fate, Markers
from canalsat.dynamics.core.showing import Showing, showing_of
from canalsat.dynamics.core.system import System
from canalsat.dynamics.priorities.exploring import Exploration, without_loops
from canalsat.dynamics.priorities.moves import ClassList, RankedMoves, Run, changes
from canalsat.dynamics.update import Decider
from canalsat.engines import progress
from canalsat.network.errors import InternalError
from canalsat.network.model import Pattern


class PriorityDecider(Decider):
    """A `Decider` for which every node matters, since any can keep the others waiting."""

    def __init__(
        self, classes: ClassList, question: Question, known: Pattern | None = None
    ) -> None:
        self._question, self._moves = question, RankedMoves(classes, question.system)
        self.nodes = question.system.nodes
        self._run: Run = []

    def escape(self, pattern: Pattern, within: int | None = None, tries: int = 0) -> Pattern | None:
        question = self._question
        ahead = Exploration.of_attractors(
            self._moves, question.system.proper(pattern), question.seed
        )
        if (runs := ahead.escape(question.goal)) is None:
            return None
        self._run = next(runs)
        return self._run[0]

    def confirm(self, counterexample: Pattern) -> None:
        self._moves.confirm([counterexample, *self._run[1:]])

    def fate(self, counterexample: Pattern) -> Fate:
        progress.report("Following the counterexample into an attractor")
        run, ahead = self._run, Exploration(self._moves, self._run[-1])
        if not ahead.small:
            lane, later = ahead.probes[0]
            run, ahead = run + ahead.runs.run(lane), later
        graph, goal = ahead.graph, self._question.goal
        states = next(graph.attractors())
        run = without_loops(run + graph.route(graph.origin, states))
        self._moves.confirm(run)
        visits = all(graph.has(states & graph.where(each)) for each in goal.sometimes)
        if visits and not graph.has(states & ~graph.where(goal.always)):
            raise InternalError("a counterexample's path ends inside the target")
        steps = changes(run)
        attractor = graph.described(states, run[-1])
        if any(step[1:] for step in steps):
            return Fate(len(steps), attractor, changes=steps)
        return Fate(len(steps), attractor, tuple(node for (node,) in steps))


def showings(
    classes: ClassList, system: System, start: Pattern, markers: Markers
) -> dict[str, Showing]:
    moves = RankedMoves(classes, system)
    if len(start) == len(system) and (run := moves.lone_run(start, tuning.FEW_PRIORITY_STATES)):
        levels = {
            marker: [
                n for n, code in enumerate(codes) if any(code.items() <= s.items() for s in run[1])
            ]
            for marker, codes in markers.items()
        }
        return {m: Showing(seen[0], seen[-1], len(seen) > 1) for m, seen in levels.items()}
    ahead = Exploration.of_attractors(moves, start)
    return {
        marker: showing_of(codes, lambda goal: ahead.escape(goal) is None)
        for marker, codes in markers.items()
    }
