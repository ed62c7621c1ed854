"""The dynamics canalization map (DCM), as something to run."""

from collections.abc import Mapping

from canalsat.engines.bdd import automata
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern


class Dcm:
    """The DCM of `updates`, which must cover every node that they read."""

    def __init__(self, updates: Mapping[str, Expression]) -> None:
        self._diagrams = automata(updates)

    def step(self, known: Pattern) -> dict[str, int]:
        """The states that every completion of `known` has one step later."""
        values = ((node, diagram.value(known)) for node, diagram in self._diagrams.items())
        return {node: state for node, state in values if state is not None}

    def unfolding(
        self, known: Pattern, max_steps: int | None = None
    ) -> tuple[list[Pattern], int | None]:
        """The distinct partial states from step 0 on, and the index that the last steps back to.

        The index is None if nothing has repeated after `max_steps` steps.
        """
        steps: list[Pattern] = [{node: known[node] for node in self._diagrams if node in known}]
        seen = {tuple(steps[0].items()): 0}
        while max_steps is None or len(steps) <= max_steps:
            after = self.step(steps[-1])
            index = seen.setdefault(tuple(after.items()), len(steps))
            if index < len(steps):
                return steps, index
            steps.append(after)
        return steps, None
