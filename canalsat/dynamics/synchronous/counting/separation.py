"""An early step, and a short formula there that tells the converging trajectories from the rest.

After a few steps a network visits only a sliver of its states, and on that sliver a handful of
cubes decide where it will end. Preimages have to be right on every state, and it is the states
that never occur which make their BDDs explode. SAT sees only real trajectories, so it can skip
those steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import Question
from canalsat.engines import progress
from canalsat.engines.cnf import TRUE, Literal, Unrolling
from canalsat.engines.effort import checkpoint
from canalsat.network.expression import Builder, Expression
from canalsat.network.model import Pattern

_TINY_COVER_NODES = 8


@dataclass(frozen=True)
class Separator:
    """A trajectory converges just if it meets `condition` at each of `steps`."""

    condition: Expression
    steps: range

    def literal(self, unrolling: Unrolling) -> Literal:
        return unrolling.formula.all(unrolling.holds(self.condition, t) for t in self.steps)


def separate(question: Question, steps: range) -> Separator:
    """The earliest short separator for the completions of the start, from the decisive steps."""
    rules, within = question.upstream.rules, question.within
    if within is not None:
        steps = range(min(within, steps.start), steps.stop)
    separator = Separator(question.goal.always, steps)
    step: int | None = steps.start
    too_early = None
    while step is not None:
        progress.report(f"SAT: looking for what decides convergence at step {step}")
        checkpoint()
        unrolling = Unrolling(rules, question.start)
        if condition := _short_cover(unrolling, tuple(rules), step, separator.literal(unrolling)):
            separator = Separator(condition, range(step, step + 1))
        else:
            too_early = step
        step = _earlier_step(separator, too_early)
    return separator


def _earlier_step(separator: Separator, too_early: int | None) -> int | None:
    """The next step worth trying: in strides until one fails, then by bisection."""
    reached = separator.steps.start
    if too_early is not None:
        return (reached + too_early) // 2 if reached - too_early > 1 + reached // 4 else None
    if not reached:
        return None
    tiny = len(separator.condition.inputs) <= _TINY_COVER_NODES
    return reached // 2 if tiny else reached * 3 // 4


def decisive_steps(
    question: Question, most: float, unrolling: Unrolling | None = None
) -> range | None:
    """Steps such that a state converges just if it is in the target at all of them, below `most`.

    They are, once moving them one step later changes the answer for no state: by induction no
    later move does either.
    """
    unrolling, target = unrolling or Unrolling(question.upstream.rules), question.goal.always
    first, length = 0, 1
    while first + length <= most:
        progress.report(f"SAT: checking that every state's fate is sealed by step {first}")
        checkpoint()
        now, later = (
            Separator(target, range(step, step + length)).literal(unrolling)
            for step in (first, first + 1)
        )
        if unrolling.formula.solve([now, -later]):
            length += 1 + length // 4
        elif not unrolling.formula.solve([-now, later]):
            return range(first, first + length)
        first += 1 + first // 4
    return None


def _short_cover(
    unrolling: Unrolling, nodes: Sequence[str], step: int, converges: Literal
) -> Expression | None:
    """A few cubes at `step` that cover the converging trajectories, or the others, exactly."""
    formula = unrolling.formula
    literals = dict(zip(unrolling.literals(nodes, step), nodes, strict=True))
    meaning = {
        x * sign: (node, int(sign > 0))
        for x, node in literals.items()
        if abs(x) != TRUE
        for sign in (1, -1)
    }
    covers: dict[Literal, list[Pattern]] = {1: [], -1: []}
    uncovered = {side: formula.fresh() for side in covers}
    for _ in range(tuning.SEPARATOR_CUBES):
        for side, cubes in covers.items():
            if not formula.solve([uncovered[side], side * converges]):
                builder = Builder()
                return builder.build(builder.any(map(builder.cube, cubes)) ^ (side < 0))
            cube = formula.minimal_core([x for x in meaning if formula.value(x)], -side * converges)
            formula.require([-uncovered[side], *(-x for x in cube)])
            cubes.append(dict(meaning[x] for x in cube))
    return None
