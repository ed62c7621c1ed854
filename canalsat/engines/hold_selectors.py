"""One unrolling for every choice of holds: each hold has a selector, and a choice is assumed."""

from collections.abc import Iterable, Mapping, Sequence

from canalsat.engines.cnf import Formula, Literal, Unrolling
from canalsat.engines.diagram import Diagram
from canalsat.engines.effort import TooHardError
from canalsat.network.model import Pattern


class _Assuming(Formula):
    """Every call assumes `standing`, and all calls together may take `conflicts`."""

    def __init__(self) -> None:
        super().__init__()
        self.standing: list[Literal] = []
        self.conflicts = 0

    def solve(self, assumptions: Sequence[Literal]) -> bool:
        if self.conflicts <= 0:
            raise TooHardError
        before = self._solver.accum_stats()["conflicts"]
        satisfiable = self.solve_within([*self.standing, *assumptions], self.conflicts)
        self.conflicts -= 1 + self._solver.accum_stats()["conflicts"] - before
        if satisfiable is None:
            raise TooHardError
        return satisfiable


def _selector(node: str, state: int) -> str:
    """No node has a name that begins with a null character."""
    return f"\0{state}{node}"


def _overridden(node: str, rule: Diagram) -> Diagram:
    """On if held on, else off if held off, else what the rule says."""
    branches = [(test + 2, off, on) for test, off, on in rule.branches]
    root = rule.root
    for test in (1, 0):
        if root != 1 - test:
            branches.append((test, root, 1 - test))
            root = len(branches) + 1
    return Diagram.of((_selector(node, 1), _selector(node, 0), *rule.inputs), branches, root)


class SelectorUnrolling(Unrolling):
    """An unrolling from any state, in which `hold` puts any of the `holdable` nodes on hold.

    A selector is an input node, so it has one variable for all steps.
    """

    def __init__(self, rules: Mapping[str, Diagram], holdable: Iterable[str]) -> None:
        overridden = {node: _overridden(node, rules[node]) for node in holdable}
        selectors = [_selector(node, state) for node in overridden for state in (0, 1)]
        inputs = {name: Diagram((name,), ((0, 0, 1),), 2) for name in selectors}
        super().__init__({**rules, **overridden, **inputs})
        self.formula = self._assuming = _Assuming()
        self._steps = [{node: self.formula.fresh() for node in self._steps[0]}]
        self._nothing_held = dict.fromkeys(selectors, 0)

    def hold(self, holds: Pattern, conflicts: int) -> None:
        """From now on solve under these holds, and raise `TooHardError` after so many conflicts."""
        chosen = {_selector(node, state): 1 for node, state in holds.items()}
        self._assuming.standing = self.states({**self._nothing_held, **chosen, **holds})
        self._assuming.conflicts = conflicts
