"""Whether a journey is made under synchronous update, and by how many states.

Extra nodes remember which targets a run has entered. The last of them stays on once the journey
is made, so reaching is converging in that larger network, and the engines for that apply.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.dynamics.core.journey import (
    Barrier,
    Journey,
    JourneyOutcome,
    Milestones,
    Passage,
    Prospects,
)
from canalsat.dynamics.core.obstacles import Tester
from canalsat.dynamics.synchronous.counting.basin_bdd import basin_bdd
from canalsat.dynamics.synchronous.hold_tester import SynchronousTester
from canalsat.dynamics.synchronous.prover import Prover
from canalsat.engines.lanes import lanes_on
from canalsat.network.errors import InternalError
from canalsat.network.expression import Builder, Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern

_LANES = 2048


def as_convergence(journey: Journey, made: bool) -> Question:
    """The question whether all completions have, in the end, `made` the journey, or else not."""
    # No node has a name that begins with a null character.
    *entered, safe = names = [f"\0milestone {place}" for place in range(len(journey.tests))]
    builder = Builder()
    *wires, unspoilt = map(builder.input, names)
    milestones = Milestones(wires, unspoilt, lambda *two: builder.all(two), lambda wire: wire ^ 1)
    milestones.visit([builder.include(each) for each in (*journey.targets, journey.avoid)])
    rules = dict(
        zip(names, map(builder.build, (*milestones.entered, milestones.safe)), strict=True)
    )
    done = Expression.identity(entered[-1])
    return Question(
        journey.system_with(rules),
        Goal(done if made else ~done),
        {**journey.start, **dict.fromkeys(entered, 0), safe: 1},
        seed=journey.seed,
    )


def outcome(journey: Journey) -> JourneyOutcome:
    if barrier := journey.trapped():
        return barrier
    never = as_convergence(journey.reduced, made=False)
    state = _by_lanes(never) or Prover(never, never.start).escape(never.start)
    return Barrier() if state is None else _passage(journey, journey.completion(state))


def _by_lanes(never: Question) -> Pattern | None:
    """Of many random completions, one of the first to make the journey."""
    system, ones = never.system, (1 << _LANES) - 1
    lanes, [done] = system.lanes, never.goal.inputs
    first = rows = system.proper_rows(lanes.random(_LANES, random.Random(never.seed), never.start))
    for _ in range(tuning.RANDOM_STEPS):
        rows = lanes.step(rows, ones)
        if arrived := rows[lanes.row[done]]:
            return lanes.state(first, next(lanes_on(arrived)))
    return None


def _passage(journey: Journey, state: Pattern) -> Passage:
    simulator, seen = journey.system.simulator, dict[int, None]()
    run = [simulator.pack(state)]

    def states() -> Iterator[Pattern]:
        for laps in count():
            yield simulator.unpack(run[-1])
            seen[run[-1]] = None
            if laps > len(seen) * (len(journey.targets) + 1):
                return
            run.append(simulator.step(run[-1]))

    if len(journey.arrivals(states())) < len(journey.targets):
        raise InternalError("the solver and the simulator disagree on a trajectory")
    changes = (lanes_on(a ^ b) for a, b in pairwise(run))
    return Passage(state, tuple(tuple(simulator.nodes[n] for n in step) for step in changes))


def whether_always(journey: Journey) -> Iterator[Prospects]:
    question = as_convergence(journey.reduced, made=True)
    yield Prospects(always=Prover(question, question.start).escape(question.start, tries=4) is None)


def prospects(journey: Journey) -> Iterator[Prospects]:
    """A state has one future, so those that can are sure to."""
    manager, basin = basin_bdd(as_convergence(journey.reduced, made=True))
    number = journey.system.count(manager, basin, journey.start)
    yield Prospects(number, number)


def block_tester(journey: Journey, holdable: Sequence[str]) -> Tester:
    return SynchronousTester(as_convergence(journey, made=False), holdable)
