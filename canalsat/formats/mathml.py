"""The MathML of SBML-qual's function terms, as gates.

Every value is a number that depends on the state, held as the condition for each value that it
can take. A truth value is the number 0 or 1, and so is a Boolean species.
"""

import operator
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

from canalsat.formats.markup import Document, Element
from canalsat.network.expression import FALSE, TRUE, Builder, Wire
from canalsat.network.syntax import parity
from canalsat.network.text import brief

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "eq": operator.eq,
    "neq": operator.ne,
    "lt": operator.lt,
    "leq": operator.le,
    "gt": operator.gt,
    "geq": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "plus": operator.add,
    "minus": operator.sub,
    "times": operator.mul,
}
_MAX_VALUES = 200


class _Value(NamedTuple):
    cases: Mapping[float, Wire]
    species: str = ""


def _truth(wire: Wire, species: str = "") -> _Value:
    return _Value({0: wire ^ 1, 1: wire}, species)


class Translator:
    """Builds the conditions of one transition.

    `nodes` has the name of each species and `levels` the level that an input's or output's id
    stands for. `above_one` collects the species that are tested for a level over 1.
    """

    def __init__(
        self, document: Document, nodes: Mapping[str, str], levels: Mapping[str, int | None]
    ) -> None:
        self.builder = Builder()
        self.above_one: dict[str, Element] = {}
        self._document, self._nodes, self._levels = document, nodes, levels

    def condition(self, math: Element) -> Wire:
        if len(math.children) != 1:
            raise self._document.error(math, "math has to hold one expression. Correct it.")
        values: list[_Value] = []
        stack = [(math.children[0], False)]
        while stack:
            element, is_ready = stack.pop()
            if is_ready:
                first = len(values) - len(element.children) + 1
                values[first:] = [self._apply(element, values[first:])]
            elif element.tag == "apply" and element.children:
                stack.append((element, True))
                stack += [(child, False) for child in element.children[:0:-1]]
            else:
                values.append(self._leaf(element))
        return self._wire(math, values[0])

    def _leaf(self, element: Element) -> _Value:
        text = element.text.strip()
        if element.tag in ("true", "false"):
            return _truth(TRUE if element.tag == "true" else FALSE)
        if element.tag == "ci":
            if text in self._nodes:
                return _truth(self.builder.input(self._nodes[text]), text)
            if (level := self._levels.get(text)) is not None:
                return _Value({level: TRUE})
            reason = (
                "stands for a threshold that is not given. Add its thresholdLevel."
                if text in self._levels
                else "is no species or input. Declare it as a species: canalsat does not "
                "analyse parametrised models."
            )
            raise self._document.error(element, f"{brief(text)} {reason}")
        if element.tag == "cn" and not element.children:
            try:
                return _Value({float(text): TRUE})
            except ValueError:
                raise self._document.error(element, "this is no number. Correct it.") from None
        raise self._unknown(element)

    def _unknown(self, element: Element) -> Exception:
        if element.tag == "csymbol":
            reason = "this refers to time, and canalsat does not analyse delayed models."
        else:
            reason = f"{brief(element.tag)} is not read in this place or with these arguments."
        remedy = "Write the term with and, or, xor, not, implies and comparisons."
        return self._document.error(element, f"{reason} {remedy}")

    def _wire(self, element: Element, value: _Value) -> Wire:
        if value.cases.keys() != {0, 1}:
            raise self._document.error(
                element, "a number stands where true or false should. Compare it with a species."
            )
        return value.cases[1]

    def _apply(self, element: Element, values: list[_Value]) -> _Value:
        builder, tag, count = self.builder, element.children[0].tag, len(values)
        if tag in _COMPARISONS and (count == 2 or (count > 2 and tag != "neq")):
            return _truth(builder.all([self._compare(element, *p) for p in pairwise(values)]))
        if tag in _ARITHMETIC and count and (tag != "minus" or count <= 2):
            total, *rest = [_Value({0: TRUE}), *values] if (tag, count) == ("minus", 1) else values
            for value in rest:
                total = self._combine(element, total, value)
            return total
        if tag in ("and", "or", "xor") or (tag, count) in (("not", 1), ("implies", 2)):
            wires = [self._wire(element, value) for value in values]
            if tag in ("not", "implies"):
                wires[0] ^= 1
            if tag == "xor":
                return _truth(parity(builder, wires))
            return _truth(builder.all(wires) if tag == "and" else builder.any(wires))
        raise self._unknown(element.children[0])

    def _compare(self, element: Element, left: _Value, right: _Value) -> Wire:
        tag = element.children[0].tag
        for species, other, strict in ((left, right, "gt"), (right, left, "lt")):
            if species.species and len(other.cases) == 1:
                (level,) = other.cases
                if level > 1 or (level == 1 and tag == strict):
                    self.above_one.setdefault(species.species, element)
        holds = _COMPARISONS[tag]
        return self.builder.any(
            [
                self.builder.all((first, second))
                for a, first in left.cases.items()
                for b, second in right.cases.items()
                if holds(a, b)
            ]
        )

    def _combine(self, element: Element, left: _Value, right: _Value) -> _Value:
        ways: dict[float, list[Wire]] = {}
        for a, first in left.cases.items():
            for b, second in right.cases.items():
                result = _ARITHMETIC[element.children[0].tag](a, b)
                ways.setdefault(result, []).append(self.builder.all((first, second)))
        if len(ways) > _MAX_VALUES:
            raise self._document.error(
                element, f"this takes more values than the limit of {_MAX_VALUES}. Split the rule."
            )
        return _Value({result: self.builder.any(wires) for result, wires in ways.items()})
