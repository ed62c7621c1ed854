"""One round of the search: every set of one size that is still in question, at one effort."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from canalsat.control.interventions.proposals import Clause, Portion, Proposals
from canalsat.control.interventions.question import Choice, Problem
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.goal import surely_met, surely_missed
from canalsat.dynamics.core.obstacles import Failures
from canalsat.engines.bdd import automaton
from canalsat.engines.effort import TooHardError
from canalsat.network.model import Pattern

_FIRST_BATCH, _LEARNING_BATCH, _LARGEST_BATCH = 16, 256, 8192
_UNTREATED_RUNS = 8
_NEWS_SECONDS, _WORK_PER_NEWS = 0.1, 30
"""Long findings take long to send, so they are sent more rarely."""


@dataclass(frozen=True)
class Round:
    """The sets of `size` that contain one of `roots` and none of `avoided`, and obey `clauses`.

    In the `last` size an obstacle would cost more to find than it saves.
    """

    size: int
    effort: int
    roots: tuple[Choice, ...]
    avoided: tuple[Choice, ...]
    clauses: tuple[Clause, ...]
    last: bool


@dataclass
class Findings:
    """Once `finished`, every set of a round is refuted, unless it `works` or is `undecided`.

    `works` says for each whether it does so under any timing. `exhausted` is that the round would
    have no sets at any size. `refuted` has only sets that got as far as a proof. `witnesses` are
    states that fail with nothing held.
    """

    works: dict[Choice, bool] = field(default_factory=dict)
    undecided: list[Choice] = field(default_factory=list)
    refuted: list[Choice] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    finished: bool = False
    exhausted: bool = False
    witnesses: dict[Clause, Pattern] = field(default_factory=dict)


class Examiner:
    """Carries out rounds of one problem, cheapest test first."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tester = problem.tester()
        self._conditions = [*map(automaton, (problem.lasting or problem.question.goal).conditions)]

    def run(self, round_: Round, share: Portion) -> Iterator[Findings]:
        """Yield the findings now and then, and at the end. They are one object, which grows."""
        self._round = round_
        self._found = found = Findings()
        avoided = map(Clause, round_.avoided)
        self._proposals = Proposals(self._problem, [*round_.clauses, *avoided])
        found.exhausted = round_.size > tuning.HOLD_SETS_WALKED and self._proposals.exhausted(
            round_.roots
        )
        choices = self._proposals.of_size(round_.size, round_.roots, share)
        batch, news = _FIRST_BATCH, 0.0
        while not found.exhausted and (pending := list(islice(choices, batch))):
            for _ in self._examine(pending):
                if round_.effort or time.monotonic() > news:
                    paused = time.monotonic()
                    yield found
                    news = (
                        time.monotonic()
                        + _NEWS_SECONDS
                        + _WORK_PER_NEWS * (time.monotonic() - paused)
                    )
            batch = min(4 * batch, _LARGEST_BATCH if round_.last else _LEARNING_BATCH)
            if round_.size > tuning.HOLD_SETS_WALKED:
                batch = _FIRST_BATCH
        if not round_.size and found.witnesses:
            for state in self._tester.failures([{}] * _UNTREATED_RUNS, 0).values():
                self._learn((), state())
        found.finished = True
        yield found

    def _examine(self, pending: list[Choice]) -> Iterator[None]:
        """Pauses before each proof."""
        tester, effort, found = self._tester, self._round.effort, self._found
        pending = self._without(pending, tester.failures(self._holds(pending), effort))
        pending = [choice for choice in pending if not self._percolates(choice)]
        if pending:
            pending = self._without(pending, tester.failures(self._holds(pending), effort + 1))
        hard, tried = found.undecided, list(pending)
        while pending:
            found.undecided = hard + pending
            yield
            choice = pending.pop()
            try:
                state = tester.failure(self._problem.holds(choice), effort)
            except TooHardError:
                hard.append(choice)
                continue
            if state is None:
                found.works[choice] = False
                continue
            self._learn(choice, state)
            pending = [other for other in pending if not self._proposals.against(other)]
            if pending:
                pending = self._without(pending, tester.replay(state, self._holds(pending), effort))
        found.undecided = hard
        found.refuted += set(tried).difference(hard, found.works)
        yield

    def _holds(self, choices: list[Choice]) -> list[Pattern]:
        return [self._problem.holds(choice) for choice in choices]

    def _without(self, choices: list[Choice], failures: Failures) -> list[Choice]:
        left = [choice for place, choice in enumerate(choices) if place not in failures]
        if self._round.last and self._round.size:
            return left
        for place, state in failures.items():
            if not self._proposals.against(choices[place]):
                self._learn(choices[place], state())
        return [choice for choice in left if not self._proposals.against(choice)]

    def _learn(self, choice: Choice, state: Pattern) -> None:
        tester, walked = self._tester, self._round.size <= tuning.HOLD_SETS_WALKED
        obstacle = (tester.obstacle if walked else tester.wide_obstacle)(
            self._problem.holds(choice), state, self._round.effort
        )
        clause = self._proposals.clause(choice, obstacle)
        self._proposals.add(clause)
        self._found.clauses.append(clause)
        if not choice:
            self._found.witnesses[clause] = state

    def _percolates(self, choice: Choice) -> bool:
        """Whether a set works under any timing, because of the states that it settles."""
        holds, question = self._problem.holds(choice), self._problem.question
        held, start = question.system.holding(holds), {**question.start, **holds}
        if self._problem.block:
            works = surely_missed(self._conditions, held.enclosing(start))
        elif self._problem.lasting:
            works = surely_met(self._conditions, question.system.settled(held.settled(start)))
        else:
            works = surely_met(self._conditions, held.settled(start))
        if works:
            self._found.works[choice] = True
        return works
