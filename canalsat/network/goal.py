"""What a target asks of an attractor, in the form that the engines take."""

from dataclasses import dataclass

from canalsat.network.expression import Expression
from canalsat.network.model import Pattern


@dataclass(frozen=True)
class Goal:
    """An attractor meets it if all its states are in `always`, and some in each of `sometimes`."""

    always: Expression
    sometimes: tuple[Expression, ...] = ()

    @property
    def inputs(self) -> tuple[str, ...]:
        conditions = self.always, *self.sometimes
        return tuple(dict.fromkeys(name for each in conditions for name in each.inputs))

    def restrict(self, known: Pattern) -> "Goal":
        return Goal(self.always.restrict(known), tuple(e.restrict(known) for e in self.sometimes))
