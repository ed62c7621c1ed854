"""The sign of each input of a rule: whether turning it on can raise the output, or lower it."""

from typing import Literal, TypeAlias

from canalsat.engines.bdd import Manager, automaton
from canalsat.formats import tables
from canalsat.network.expression import Expression

Sign: TypeAlias = Literal["none", "positive", "negative", "dual"]
_SIGNS: tuple[Sign, ...] = ("none", "positive", "negative", "dual")
_TABLE_INPUTS = 12


def signs(rule: Expression) -> dict[str, Sign]:
    """A dual input does both, depending on the others. One with no sign never matters."""
    if len(rule.inputs) <= _TABLE_INPUTS:
        known = {str(sign): sign for sign in _SIGNS}
        words = zip(rule.inputs, tables.signs(rule), strict=True)
        return {name: known.get(word, "none") for name, word in words}
    diagram = automaton(rule)
    manager = Manager(diagram.inputs, reorder=False, small=True)
    function, found = manager.build(diagram), dict.fromkeys(rule.inputs, _SIGNS[0])
    for name in diagram.inputs:
        off, on = (manager.restrict(function, {name: state}) for state in (0, 1))
        found[name] = _SIGNS[((off | on) != off) + 2 * ((off | on) != on)]
    return found
