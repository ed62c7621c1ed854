"""BioModelAnalyzer's JSON: variables with integer ranges, and arithmetic target functions.

As in BMA's own analyser (Expr.fs, Marshal.fs), a regulator is rescaled to the range of the
variable that reads it, and the result is rounded half up and kept inside that range. The
arithmetic here is exact.
"""

import ast
import json
import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from canalsat.formats.levels import Diagram, Diagrams
from canalsat.formats.reading import Draft, distinct_names
from canalsat.network.errors import InputError
from canalsat.network.levels.coding import Coding
from canalsat.network.model import Network
from canalsat.network.text import Source, brief, tidy

MAX_FORMULA = 20_000
_HUGE = 1 << 200

_OPERATORS: Mapping[object, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: _bounded(a * b),
    ast.Div: lambda a, b: _bounded(Fraction(a) / b),
    "min": min,
    "max": max,
    "avg": operator.add,
}
_UNARY: Mapping[object, Callable[[Any, Any], Any]] = {
    ast.USub: lambda a, _: -a,
    ast.UAdd: lambda a, _: a,
    "const": lambda a, _: a,
    "abs": lambda a, _: abs(a),
    "ceil": lambda a, _: math.ceil(a),
    "floor": lambda a, _: math.floor(a),
}


def _bounded(number: Fraction) -> Fraction | int:
    if abs(number.numerator) > _HUGE or number.denominator > _HUGE:
        raise OverflowError
    return number.numerator if number.denominator == 1 else number


@dataclass
class _Variable:
    """Levels count from `low`. A variable whose range is one value has that value as its level."""

    name: str
    low: int
    high: int
    formula: str
    activators: list[str] = field(default_factory=list)
    inhibitors: list[str] = field(default_factory=list)

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high

    @property
    def top(self) -> int:
        return self.high if self.is_fixed else self.high - self.low


def read(text: str, source: str) -> Network:
    draft = Draft(Source(source, text))
    try:
        document = json.loads(
            text, object_pairs_hook=lambda pairs: {k.lower(): v for k, v in pairs}
        )
        variables = _variables(document)
    except json.JSONDecodeError as error:
        reason = f"the JSON is damaged ({error.msg}). Export the model from BMA again."
        raise draft.source.error(error.pos, reason) from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        detail = f"no {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(
            f"{source}: this is not a whole model of BMA ({detail}). Export it from BMA again."
        ) from None
    places = re.finditer(r'(?i)"id"\s*:\s*"?(\w+)', text)
    offsets = {match[1]: match.start() for match in reversed(list(places))}
    for key, variable in variables.items():
        draft.declare(variable.name, offsets.get(key, 0), variable.top)
    coding = Coding(draft.levels)
    for key, variable in variables.items():
        if not variable.is_fixed:
            try:
                diagrams, aim = _Target(variable, variables, coding).aim()
                draft.rules |= diagrams.rules(variable.name, aim)
            except InputError as error:
                reason = f"in the formula of {brief(variable.name)}, {error}"
                raise draft.source.error(offsets.get(key, 0), reason) from None
    if shifted := [each for each in variables.values() if each.low and not each.is_fixed]:
        listed = ", ".join(f"{each.name} ({each.low}..{each.high})" for each in shifted[:10])
        draft.notes.append(
            f"{source}: levels count from 0, which stands for the lowest value of {listed}"
            f"{' and more' * (len(shifted) > 10)}. To silence this, convert the model to SBML."
        )
    holds = {each.name: each.low for each in variables.values() if each.is_fixed}
    return replace(draft.network(), holds=holds)


def _whole(number: object) -> str:
    return str(number).strip().removesuffix(".0")


def _variables(document: Any) -> dict[str, _Variable]:
    """The variables by their ids. Older files have the names in the layout alone."""
    model = document.get("model", document)
    layout = (document.get("layout") or {}).get("variables") or []
    labels = {_whole(each.get("id")): each.get("name") for each in layout}
    variables: dict[str, _Variable] = {}
    for each in model["variables"]:
        key, first, last = (_whole(each[field]) for field in ("id", "rangefrom", "rangeto"))
        low, high = int(first), int(last)
        if key in variables or high < low or (high == low < 0):
            raise ValueError(f"variable {key} is there twice, or its range is {low}..{high}")
        name = " ".join(tidy(str(each.get("name") or labels.get(key) or "")).split())
        formula = str(each.get("formula") or each.get("function") or "")
        variables[key] = _Variable(name or f"var{key}", low, high, formula.strip())
    for key, name in distinct_names({key: each.name for key, each in variables.items()}).items():
        variables[key].name = name
    for each in model.get("relationships") or []:
        start, end = (
            _whole(each.get(f"{k}id", each.get(k))) for k in ("fromvariable", "tovariable")
        )
        if start not in variables or end not in variables:
            raise ValueError(f"a relationship joins {start} and {end}, which are not both there")
        sides = {"activator": variables[end].activators, "inhibitor": variables[end].inhibitors}
        if (kind := str(each["type"]).strip().lower()) not in sides:
            raise ValueError(f"{brief(each['type'])} is neither Activator nor Inhibitor")
        sides[kind].append(start)
    return variables


class _Target:
    """The target function of one variable."""

    def __init__(self, own: _Variable, variables: Mapping[str, _Variable], coding: Coding) -> None:
        self.own, self.variables, self.coding = own, variables, coding
        self.keys: list[str] = []

    def _default(self) -> str:
        """The mean of the activators less that of the inhibitors; without activators, the least."""

        def mean(keys: Sequence[str]) -> str:
            return f"avg({','.join(f'var({key})' for key in keys)})" if keys else "0"

        own = self.own
        return f"{mean(own.activators)}-{mean(own.inhibitors)}" if own.activators else str(own.low)

    def _reference(self, match: re.Match[str]) -> str:
        """`var(12)`, or a regulator by its name, as a name that Python's parser takes."""
        word, regulators = match[1].strip(), {*self.own.activators, *self.own.inhibitors}
        named = [key for key in regulators if self.variables[key].name in (word, f"{word}_{key}")]
        if word not in self.variables and len(named) != 1:
            raise InputError(f"{brief(match[0])} is no variable, or is several. Use its id.")
        self.keys.append(word if word in self.variables else named[0])
        return f" __{len(self.keys) - 1} "

    def aim(self) -> tuple[Diagrams, Diagram]:
        own = self.own
        formula = " ".join((own.formula or self._default()).split())
        if len(formula) > MAX_FORMULA:
            raise InputError(f"there are more characters than the limit of {MAX_FORMULA:,}.")
        text = re.sub(r"(?i)\bvar ?\(([^()]*)\)", self._reference, formula).lower().strip()
        keys = (*self.keys, *own.activators, *own.inhibitors)
        diagrams = Diagrams((self.variables[key].name for key in keys), self.coding)
        try:
            if not re.fullmatch(r"[\w +\-*/(),.]*", text, re.ASCII):
                raise SyntaxError
            value = self._value(diagrams, ast.parse(text, mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError, KeyError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{brief(formula)} cannot be read. Write it with numbers, var, + - * /, min, max, "
                "avg, abs, ceil and floor."
            ) from None
        except (ZeroDivisionError, OverflowError):
            raise InputError(
                "some levels lead to a division by 0, or overflow. Correct it."
            ) from None

        def level(number: Fraction, _: object) -> int:
            return min(max(int(number + Fraction(1, 2)), own.low), own.high) - own.low

        return diagrams, diagrams.apply(level, value, 0)

    def _value(self, diagrams: Diagrams, root: ast.expr) -> Diagram:
        """Python parses the formula, and nothing runs it."""
        order, values = [root], dict[ast.expr, Diagram]()
        for part in order:
            order += _parts(part)[1]
        for part in reversed(order):
            function, arguments = _parts(part)
            operands = [values[argument] for argument in arguments]
            if isinstance(part, ast.Name):
                values[part] = self._regulator(diagrams, part.id)
            elif isinstance(part, ast.Constant):
                values[part] = diagrams.constant(_bounded(Fraction(str(part.value))))
            elif function in _UNARY and len(operands) == 1:
                values[part] = diagrams.apply(_UNARY[function], operands[0], 0)
            else:
                combine = partial(diagrams.apply, _OPERATORS[function])
                values[part] = reduce(combine, operands[1:], operands[0]) if operands else 0
                if function == "avg" and operands:
                    count = diagrams.constant(len(operands))
                    values[part] = diagrams.apply(_OPERATORS[ast.Div], values[part], count)
        return values[root]

    def _regulator(self, diagrams: Diagrams, word: str) -> Diagram:
        keys = {f"__{place}": key for place, key in enumerate(self.keys)}
        own, other = self.own, self.variables[keys[word]]
        if other.is_fixed:
            return diagrams.of_levels(other.name, int)
        scale = Fraction(own.high - own.low, other.high - other.low)
        return diagrams.of_levels(other.name, lambda level: _bounded(own.low + level * scale))


def _parts(part: ast.expr) -> tuple[object, list[ast.expr]]:
    """The operator or function of a piece of a formula, and its operands."""
    if isinstance(part, ast.BinOp):
        return type(part.op), [part.left, part.right]
    if isinstance(part, ast.UnaryOp):
        return type(part.op), [part.operand]
    if isinstance(part, ast.Call) and isinstance(part.func, ast.Name) and not part.keywords:
        return part.func.id, part.args
    return None, []
