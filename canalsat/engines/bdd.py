"""Binary decision diagrams on dd: CUDD where its wheel exists, dd's pure Python elsewhere.

`CANALSAT_BDD=python` forces the pure Python back end, so that one test suite covers both.
"""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from itertools import count
from typing import Any, Protocol, Self

from canalsat.engines.diagram import Branch, Diagram
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern


def _import_dd(name: str) -> Any:
    """dd imports NetworkX for one export function, which would double canalsat's start-up time."""
    if "networkx" in sys.modules or "dd" in sys.modules:
        return import_module(name)
    sys.modules["networkx"] = None  # type: ignore[assignment]
    try:
        utilities = import_module("dd._utils")
    finally:
        del sys.modules["networkx"]
    vars(utilities)["import_module"] = import_module
    return import_module(name)


_import_dd("dd")
HAS_CUDD = os.environ.get("CANALSAT_BDD") != "python" and find_spec("dd.cudd") is not None
_dd: Any = _import_dd("dd.cudd" if HAS_CUDD else "dd.autoref")
if not HAS_CUDD:
    logging.getLogger("canalsat").warning(
        "Note: using pure Python BDDs instead of CUDD. The answers are the same, but slower."
    )

_FIXED_ORDER_INPUTS = 16
"""Up to here a rule's BDD is small in any order, and a fresh manager costs more than it saves."""


class Bdd(Protocol):
    """A function in a `Manager`. `low` and `high` ignore `negated`; see `cofactors`."""

    level: int
    var: str | None
    negated: bool
    low: Self
    high: Self

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...
    def __le__(self, other: Self, /) -> bool: ...
    def __len__(self) -> int: ...
    def __int__(self) -> int: ...


def cofactors(function: Bdd) -> tuple[Bdd, Bdd]:
    """The function with its top variable off, and with it on."""
    if function.negated:
        return ~function.low, ~function.high
    return function.low, function.high


def allow_recursion_over(variables: int) -> None:
    """Make room for Python functions that recurse a few frames for each variable."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 8 * variables + 1000))


class Manager:
    """A dd manager whose variables are node names. Use a fresh one for each unrelated query."""

    def __init__(
        self, names: Iterable[str] = (), *, reorder: bool = True, small: bool = False
    ) -> None:
        sizes = (2**26, 2**12) if small else (2**29, 2**16)
        self._dd: Any = _dd.BDD(*sizes) if HAS_CUDD else _dd.BDD()
        self._dd.configure(reordering=reorder)
        self._numbers = count()
        self._code: dict[str, str] = {}
        self._name: dict[str, str] = {}
        self.true: Bdd = self._dd.true
        self.false: Bdd = self._dd.false
        for name in names:
            self.var(name)

    def var(self, name: str, above: str | None = None) -> Bdd:
        """The variable of a node. A new one goes `above` another if it can, else at the bottom."""
        if name not in self._code:
            self._declare(name, f"x{next(self._numbers)}", above)
        variable: Bdd = self._dd.var(self._code[name])
        return variable

    def _declare(self, name: str, code: str, above: str | None = None) -> None:
        self._code[name], self._name[code] = code, name
        if above is not None and HAS_CUDD:
            self._dd.insert_var(code, self._dd.level_of_var(self._code[above]))
        else:
            self._dd.add_var(code)
        if not HAS_CUDD:
            allow_recursion_over(len(self._code))

    @property
    def order(self) -> tuple[str, ...]:
        """The variables from the top level down, as they stand now."""
        return tuple(self._name[self._dd.var_at_level(level)] for level in range(len(self._code)))

    @contextmanager
    def fixed_order(self) -> Iterator[None]:
        """Suspend reordering, as any walk by level must."""
        before = self._dd.configure(reordering=False)["reordering"]
        try:
            yield
        finally:
            self._dd.configure(reordering=before)

    def reorder(self) -> None:
        """Sift the variables now."""
        if len(self._code) > 1:
            _dd.reorder(self._dd)

    def isolate(self, function: Bdd) -> "tuple[Manager, Bdd]":
        """The function in a new manager with only its support, which reorders only when asked.

        Sifting pays for every variable in a manager, used or not.
        """
        support = set(self.support(function))
        fresh = Manager(reorder=False)
        fresh._numbers = self._numbers
        for name in filter(support.__contains__, self.order):
            fresh._declare(name, self._code[name])
        if HAS_CUDD:
            fresh._dd.configure(min_hit=0)  # Let the cache grow, though compositions rarely hit.
        return fresh, self._dd.copy(function, fresh._dd)

    def choose(self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd:
        chosen: Bdd = self._dd.ite(condition, then, otherwise)
        return chosen

    def build(self, rule: Expression | Diagram, values: Mapping[str, Bdd] | None = None) -> Bdd:
        """The BDD of a rule, with `values` in place of its inputs if they are given."""
        inputs = [self.var(name) if values is None else values[name] for name in rule.inputs]
        if isinstance(rule, Diagram):
            return rule.fold(inputs, self._dd.ite, self.false, self.true)
        return rule.evaluate(inputs, self.false)

    def cube(self, states: Pattern) -> Bdd:
        cube = self.true
        for name, state in reversed(list(states.items())):
            cube &= self.var(name) if state else ~self.var(name)
        return cube

    def compose(self, function: Bdd, values: Mapping[str, Bdd]) -> Bdd:
        """Substitute functions for variables, all at once."""
        coded = {self._code[name]: value for name, value in values.items() if name in self._code}
        result: Bdd = self._dd.let(coded, function) if coded else function
        return result

    def restrict(self, function: Bdd, states: Pattern) -> Bdd:
        """The function with these states put in."""
        coded = {self._code[n]: bool(state) for n, state in states.items() if n in self._code}
        result: Bdd = self._dd.let(coded, function) if coded else function
        return result

    def exists(self, function: Bdd, names: Iterable[str]) -> Bdd:
        """True where some states of these variables make the function true."""
        codes = [self._code[name] for name in names if name in self._code]
        result: Bdd = self._dd.exist(codes, function) if codes else function
        return result

    def flip(self, function: Bdd, name: str) -> Bdd:
        """The same states, each with this variable the other way."""
        return self.compose(function, {name: ~self.var(name)})

    def pick(self, function: Bdd) -> dict[str, int]:
        """A partial configuration inside a function that is not false."""
        states = {}
        while function != self.true:
            off, on = cofactors(function)
            state = states[self._name[str(function.var)]] = int(off == self.false)
            function = on if state else off
        return states

    def simplify(self, function: Bdd, care: Bdd) -> Bdd:
        """A function, usually a smaller one, that agrees with `function` wherever `care` holds."""
        result: Bdd = _dd.restrict(function, care) if HAS_CUDD else function
        return result

    def support(self, function: Bdd) -> list[str]:
        """The variables that matter to a function, in order of declaration."""
        codes = sorted(self._dd.support(function), key=lambda code: int(code[1:]))
        return [self._name[code] for code in codes]

    def count(self, function: Bdd, variables: int) -> int:
        """How many states of `variables` nodes, its support among them, satisfy the function.

        dd's own count is a float, and wrong past 2^53.
        """
        allow_recursion_over(len(self._code))
        everything = 1 << variables
        return _count(function, {int(self.true): everything}, everything)

    def diagram(self, function: Bdd) -> Diagram:
        allow_recursion_over(len(self._code))
        branches: list[Branch] = []
        root = _export(function, {int(self.false): 0, int(self.true): 1}, branches)
        return Diagram.of(self.order, branches, root)


# These are not closures, because a recursive closure is a reference cycle, and dd fails an
# assertion when its nodes outlive their manager.
def _count(function: Bdd, counts: dict[int, int], everything: int) -> int:
    negated = function.negated
    key = int(~function if negated else function)
    count = counts.get(key)
    if count is None:
        off = _count(function.low, counts, everything)
        count = counts[key] = (off + _count(function.high, counts, everything)) >> 1
    return everything - count if negated else count


def _export(function: Bdd, references: dict[int, int], branches: list[Branch]) -> int:
    key = int(function)
    if key not in references:
        off, on = cofactors(function)
        branch = _export(off, references, branches), _export(on, references, branches)
        branches.append((function.level, *branch))
        references[key] = len(branches) + 1
    return references[key]


@cache
def _shared_manager() -> Manager:
    return Manager(map(str, range(_FIXED_ORDER_INPUTS)), reorder=False, small=True)


@lru_cache(maxsize=4096)
def _numbered_diagram(rule: Expression) -> Diagram:
    if len(rule.inputs) <= _FIXED_ORDER_INPUTS:
        manager = _shared_manager()
    else:
        manager = Manager(rule.inputs, small=True)
    function = manager.build(rule)
    if len(rule.inputs) > _FIXED_ORDER_INPUTS and len(function) > 4 * len(rule.inputs):
        manager.reorder()
    return manager.diagram(function)


def automaton(rule: Expression) -> Diagram:
    """The BDD of a rule. Rules that differ only in their inputs' names are built once."""
    names = {str(position): name for position, name in enumerate(rule.inputs)}
    return _numbered_diagram(Expression(tuple(names), rule.gates, rule.root)).renamed(names)


def automata(updates: Mapping[str, Expression]) -> dict[str, Diagram]:
    return {node: automaton(rule) for node, rule in updates.items()}
