"""The sets of one size that nothing known rules out.

A set that contains a failed one can work only if it adds a hold that breaks the obstacle, so the
sets are hitting sets (Reiter, Artificial Intelligence 32(1), 1987). Small ones are walked as a
tree. Larger ones come from SAT, which need not visit the branches that lead nowhere.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, compress
from typing import NamedTuple

from canalsat.control.interventions.question import Choice, Problem
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.obstacles import Obstacle
from canalsat.dynamics.core.trap_spaces import forcing
from canalsat.engines.cnf import FALSE, Formula, Literal
from canalsat.engines.lanes import lanes_on


class Clause(NamedTuple):
    """A set that has all of `given` must have one of `breakers`, a mask of candidates.

    If the clause names `settled` states, that goes only for sets that percolate to all of them.
    """

    given: Choice
    breakers: int = 0
    settled: tuple[tuple[str, int], ...] = ()


class Portion(NamedTuple):
    """One of `parts` disjoint parts of the sets of a size."""

    part: int = 0
    parts: int = 1


class Proposals:
    """Clauses may be added while proposals are being drawn, and count from then on."""

    def __init__(self, problem: Problem, clauses: Iterable[Clause] = ()) -> None:
        self.problem = problem
        self.candidates = candidates = problem.candidates
        self.of_node: dict[str, int] = {}
        self.holding: dict[tuple[str, int], int] = {}
        for place, candidate in enumerate(candidates):
            self.of_node[candidate.node] = self.of_node.get(candidate.node, 0) | 1 << place
            for hold in candidate.holds.items():
                self.holding[hold] = self.holding.get(hold, 0) | 1 << place
        self.clauses: list[Clause] = []
        self._by_given: dict[Choice, list[int]] = {(): []}
        for clause in clauses:
            self.add(clause)

    def add(self, clause: Clause) -> None:
        self.clauses.append(clause)
        if clause.settled:
            return
        for length in range(len(clause.given) + 1):
            self._by_given.setdefault(clause.given[:length], [])
        self._by_given[clause.given].append(clause.breakers)

    def clause(self, choice: Choice, obstacle: Obstacle) -> Clause:
        """What follows from the obstacle to one set."""
        breakers = 0
        for state, nodes in enumerate((obstacle.on, obstacle.off)):
            for node in nodes:
                breakers |= self.holding.get((node, state), 0)
        rests_on = obstacle.rests_on
        given = (p for p in choice if not rests_on.isdisjoint(self.candidates[p].holds))
        return Clause(tuple(given), breakers, obstacle.settled)

    def against(self, choice: Choice) -> list[int]:
        """The breakers of each clause that rules a set out."""
        known, mask = self._by_given, 0
        subsets: list[Choice] = [()]
        for place in choice:
            mask |= 1 << place
            subsets += [larger for subset in subsets if (larger := (*subset, place)) in known]
        return [breakers for subset in subsets for breakers in known[subset] if not breakers & mask]

    def of_size(self, size: int, roots: Sequence[Choice], share: Portion) -> Iterator[Choice]:
        """Each set that contains one of the `roots`. The clauses must rule out all smaller ones."""
        if size > tuning.HOLD_SETS_WALKED and any(len(root) < size for root in roots):
            yield from self._solved(size, roots, share)
            return
        seen = set()
        for root in roots:
            allowed = sum(1 << place for place in self.problem.alike)
            for place in root:
                allowed &= ~self.of_node[self.candidates[place].node]
            for choice in self._walked(root, allowed, size):
                if sum(choice) % share.parts == share.part and choice not in seen:
                    if len(roots) > 1:
                        seen.add(choice)
                    if not self.against(choice):
                        yield choice

    def _walked(self, choice: Choice, allowed: int, size: int) -> Iterator[Choice]:
        if len(choice) == size:
            yield choice
            return
        options = [allowed & breakers for breakers in self.against(choice)]
        branches = min(options, key=int.bit_count, default=allowed)
        if len(choice) + 1 == size:
            for option in options:
                branches &= option
        for place in lanes_on(branches):
            allowed ^= 1 << place
            others = allowed & ~self.of_node[self.candidates[place].node]
            yield from self._walked(tuple(sorted((*choice, place))), others, size)

    def exhausted(self, roots: Sequence[Choice]) -> bool:
        """Whether no set of any size is left."""
        return _Solver(self, roots).next() is None

    def _solved(self, size: int, roots: Sequence[Choice], share: Portion) -> Iterator[Choice]:
        solver = _Solver(self, roots)
        solver.limit(size, share)
        while (choice := solver.next()) is not None:
            solver.require(Clause(choice))
            yield choice


class _Solver:
    def __init__(self, source: Proposals, roots: Sequence[Choice]) -> None:
        self._source, self._read = source, 0
        self._formula = formula = Formula(counting=True)
        searched = source.problem.alike
        self._chosen = chosen = [
            formula.fresh() if place in searched else FALSE
            for place in range(len(source.candidates))
        ]
        for mask in source.of_node.values():
            for first, second in combinations(lanes_on(mask), 2):
                self.require(Clause((first, second)))
        formula.require([formula.all(chosen[place] for place in root) for root in roots])

    @cached_property
    def _settled(self) -> dict[tuple[str, int], Literal]:
        """A literal for each state, which is true if the chosen holds percolate to it."""
        formula, rules = self._formula, self._source.problem.question.system.rules
        settled = {(node, state): formula.fresh() for node in rules for state in (0, 1)}
        holding = self._source.holding
        held = {
            key: formula.any(self._chosen[p] for p in lanes_on(holding.get(key, 0)))
            for key in settled
        }
        for (node, state), literal in settled.items():
            forced = forcing(formula, settled, rules[node], state)
            formula.require([literal, -held[node, state]])
            formula.require([literal, -forced, held[node, 1 - state]])
        return settled

    def require(self, clause: Clause) -> None:
        given = [-self._chosen[place] for place in clause.given]
        given += [-self._settled[state] for state in clause.settled]
        self._formula.require(given + [self._chosen[p] for p in lanes_on(clause.breakers)])

    def limit(self, size: int, share: Portion) -> None:
        """To sets of up to so many holds, whose first member falls to this share."""
        formula, earlier = self._formula, FALSE
        searched = [chosen for chosen in self._chosen if chosen != FALSE]
        for place, chosen in enumerate(searched):
            if (place // 2 + place) % share.parts != share.part:
                formula.require([-chosen, earlier])
            earlier = formula.any([earlier, chosen]) if share.parts > 1 else FALSE
        formula.at_most(searched, size)

    def next(self) -> Choice | None:
        for clause in self._source.clauses[self._read :]:
            self.require(clause)
        self._read = len(self._source.clauses)
        if not self._formula.solve([]):
            return None
        return tuple(compress(range(len(self._chosen)), self._formula.values(self._chosen)))
