"""What markers show in the attractors within reach of a start.

Random walks refute most false claims. The attractors are found once, for all that remain.
"""

from functools import cache

from canalsat.dynamics.asynchronous.landmarks import Landmarks
from canalsat.dynamics.asynchronous.routes import route
from canalsat.dynamics.asynchronous.walks import Walker
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import surely_missed
from canalsat.dynamics.core.results import Markers
from canalsat.dynamics.core.showing import Showing, showing_of
from canalsat.dynamics.core.system import System
from canalsat.engines.bdd import automaton
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_STEPS_PER_NODE = 4


def showings(system: System, start: Pattern, markers: Markers) -> dict[str, Showing]:
    walker, seen = Walker(system.rules), set()
    for _ in range(tuning.WALKS_BEFORE_ATTRACTORS):
        if system.valid(state := walker.completion(start)):
            seen.add(walker.walk(walker.pack(state), _STEPS_PER_NODE * len(system))[-1])
    reached = [system.enclosing(walker.unpack(end)) for end in seen]
    find_landmarks = cache(lambda: Landmarks(system, system.enclosing(start)))

    def all_meet(goal: Goal) -> bool:
        conditions = list(map(automaton, goal.conditions))
        if any(surely_missed(conditions, trap) for trap in reached):
            return False
        landmarks = find_landmarks()
        failing = landmarks.others(landmarks.meeting(goal))
        if not start:
            return failing == landmarks.manager.false
        return route(landmarks, start, failing) is None

    return {marker: showing_of(codes, all_meet) for marker, codes in markers.items()}
