"""What is known so far, and which round comes next.

Sizes go in sequence, and a set is tested only once all its subsets are refuted, so one that works
is minimal. A set that is too hard is put aside with all that contain it. When the sizes are
through, or have run far ahead, they are gone over again for those sets alone, with more effort.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from canalsat.control.interventions.proposals import Clause, Portion
from canalsat.control.interventions.question import Choice, Problem
from canalsat.control.interventions.rounds import Examiner, Findings, Round
from canalsat.dynamics.core import tuning
from canalsat.network.model import Pattern

_SIZES_AT_LEAST_EFFORT = 3


@dataclass
class Ledger:
    """A search for sets of up to `largest` holds, or for the `smallest` among them.

    `roots[k]` are the sets whose supersets of size k are still to be examined.
    """

    largest: int
    smallest: bool
    works: dict[Choice, bool] = field(default_factory=dict)
    undecided: set[Choice] = field(default_factory=set)
    clauses: dict[Clause, None] = field(default_factory=dict)
    roots: dict[int, tuple[Choice, ...]] = field(default_factory=dict)
    witnesses: dict[Clause, Pattern] = field(default_factory=dict)
    size: int = 0
    effort: int = 0

    @staticmethod
    def of(problem: Problem, largest: int | None) -> "Ledger":
        """`largest` is None for the smallest sets, whatever their size."""
        nodes = len({candidate.node for candidate in problem.candidates})
        return Ledger(nodes if largest is None else min(nodes, largest), largest is None)

    @property
    def sizes(self) -> range:
        """The sizes that are wanted, as far as is known."""
        sizes = map(len, self.works) if self.smallest else ()
        return range(min(sizes, default=self.largest) + 1)

    @property
    def complete(self) -> bool:
        return all(map(self.is_complete, self.sizes))

    @property
    def proved(self) -> list[Choice]:
        """The wanted sets that work, smallest first."""
        return self._wanted(self.works)

    @property
    def open(self) -> list[Choice]:
        """The sets that were examined in vain, and may yet be among those wanted."""
        settled = set(self.works)
        return [
            choice
            for choice in self._wanted(self.undecided)
            if not any(settled.intersection(combinations(choice, k)) for k in range(len(choice)))
        ]

    def _wanted(self, choices: Iterable[Choice]) -> list[Choice]:
        sizes = self.sizes
        return sorted((c for c in choices if len(c) in sizes), key=lambda c: (len(c), c))

    def is_complete(self, size: int) -> bool:
        return not self._roots(size)

    def is_examined(self, size: int) -> bool:
        """Whether each set of a size is decided, or contains one that is `undecided`."""
        return self.undecided.issuperset(self._roots(size))

    def _roots(self, size: int) -> tuple[Choice, ...]:
        return self.roots.get(size, ((),))

    def rounds(self) -> Iterator[Round]:
        """Each must be `close`d before the next is drawn."""
        while not self.complete:
            ahead = self.size > self.effort + _SIZES_AT_LEAST_EFFORT and self._smaller(self.size)
            if ahead or self.size not in self.sizes:
                self.size, self.effort = 0, self.effort + 1
            if self.is_complete(self.size):
                self.size += 1
                continue
            avoided = (*self.works, *self._smaller(self.size))
            last = self.size == self.largest and self.size <= tuning.HOLD_SETS_WALKED
            roots = self._roots(self.size)
            effort = self.effort * (self.size in self.roots)
            yield Round(self.size, effort, roots, avoided, tuple(self.clauses), last)

    def filled(self, problem: Problem) -> Iterator["Ledger"]:
        """Carry out all the rounds in this process, and yield the ledger as it grows."""
        examiner = Examiner(problem)
        for round_ in self.rounds():
            for findings in examiner.run(round_, Portion()):
                if findings.finished:
                    self.close([findings])
                else:
                    self.note(findings)
                yield self

    def _smaller(self, size: int) -> tuple[Choice, ...]:
        return tuple(sorted(choice for choice in self.undecided if len(choice) < size))

    def note(self, findings: Findings) -> None:
        """Take in what a round, or a share of one, has found so far."""
        self.works |= findings.works
        self.clauses |= dict.fromkeys(findings.clauses)
        self.witnesses |= findings.witnesses
        self.undecided.update(findings.undecided)
        self.undecided.difference_update(self.works, findings.refuted)

    def close(self, shares: Sequence[Findings]) -> None:
        """End a round whose shares are all finished."""
        self.undecided = set(self._smaller(self.size)) | {
            choice for choice in self.undecided if len(choice) > self.size
        }
        for findings in shares:
            self.note(findings)
        exhausted = any(findings.exhausted for findings in shares)
        done = self._roots(self.size)
        self.roots[self.size] = self._smaller(self.size + 1)
        for size in self.sizes[self.size + 1 :] if exhausted else ():
            if self._roots(size) == done:
                self.roots[size] = self.roots[self.size]
        self.size += 1
