"""The two back ends that dd provides: CUDD, and its own pure Python."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from itertools import count
from typing import Any, Self

from canalsat.engines.back_ends.choice import CUDD, back_end
from canalsat.engines.back_ends.interface import (
    MOST_GROWTH_IN_HASTE,
    BaseManager,
    Bdd,
    allow_recursion_over,
    list_branches,
)
from canalsat.engines.diagram import Branch, Diagram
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


_LARGE_NODES, _WIDEST_LEVELS = 30_000, 30
"""In haste, only the variables of a large BDD's widest levels are sifted."""
_FIRST_BYTES, _LOOSE_SLOTS = 2**24, 3_355_000
"""CUDD is ten times slower to start if told to expect much memory, so its table is told apart."""
_ON_CUDD = back_end() is CUDD
_dd: Any = _import_dd("dd.cudd" if _ON_CUDD else "dd.autoref")


@cache
def _unchecked_table() -> type:
    """dd's own prints a traceback if the collector frees it before the last of its nodes."""
    return type("BDD", (import_module("dd.bdd").BDD,), {"__del__": lambda self: None})


def cofactors(function: Bdd) -> tuple[Bdd, Bdd]:
    """The function with its top variable off, and with it on."""
    node: Any = function
    return (~node.low, ~node.high) if node.negated else (node.low, node.high)


class Manager(BaseManager):
    """dd parses variables' names, so it gets generated ones."""

    def __init__(
        self, names: Iterable[str] = (), *, reorder: bool = True, small: bool = False
    ) -> None:
        self._dd: Any = _dd.BDD(_FIRST_BYTES, 2**12 if small else 2**16) if _ON_CUDD else _dd.BDD()
        if _ON_CUDD:
            self._dd.configure(loose_up_to=_LOOSE_SLOTS // 8 if small else _LOOSE_SLOTS)
        else:
            self._dd._bdd.__class__ = _unchecked_table()
        self._dd.configure(reordering=reorder)
        self._numbers = count()
        self._code: dict[str, str] = {}
        self._name: dict[str, str] = {}
        self.true = self._dd.true
        self.false = self._dd.false
        for name in names:
            self.var(name)

    def var(self, name: str, above: str | None = None) -> Bdd:
        if name not in self._code:
            self._declare(name, f"x{next(self._numbers)}", above)
        variable: Bdd = self._dd.var(self._code[name])
        return variable

    def _declare(self, name: str, code: str, above: str | None = None) -> None:
        self._code[name], self._name[code] = code, name
        if above is not None and _ON_CUDD:
            self._dd.insert_var(code, self._dd.level_of_var(self._code[above]))
        else:
            self._dd.add_var(code)
        if not _ON_CUDD:
            allow_recursion_over(len(self._code))

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(self._name[self._dd.var_at_level(level)] for level in range(len(self._code)))

    @contextmanager
    def fixed_order(self) -> Iterator[None]:
        before = self._dd.configure(reordering=False)["reordering"]
        try:
            yield
        finally:
            self._dd.configure(reordering=before)

    def reorder(self, hasty: bool = False) -> None:
        if len(self._code) < 2:
            return
        if not (hasty and _ON_CUDD):
            _dd.reorder(self._dd)
            return
        moved = _WIDEST_LEVELS if len(self._dd) > _LARGE_NODES else len(self._code)
        before = self._dd.configure(max_growth=MOST_GROWTH_IN_HASTE, max_vars=moved)
        _dd.reorder(self._dd)
        self._dd.configure(max_growth=before["max_growth"], max_vars=before["max_vars"])

    def isolate(self, function: Bdd) -> tuple[Self, Bdd]:
        support = set(self.support(function))
        fresh = type(self)(reorder=False)
        fresh._numbers = self._numbers
        for name in filter(support.__contains__, self.order):
            fresh._declare(name, self._code[name])
        if _ON_CUDD:
            fresh._dd.configure(min_hit=0)  # Let the cache grow, though compositions rarely hit.
        return fresh, self._dd.copy(function, fresh._dd)

    def choose(self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd:
        chosen: Bdd = self._dd.ite(condition, then, otherwise)
        return chosen

    def compose(self, function: Bdd, values: Mapping[str, Bdd | bool]) -> Bdd:
        coded = {self._code[name]: value for name, value in values.items() if name in self._code}
        result: Bdd = self._dd.let(coded, function) if coded else function
        return result

    def restrict(self, function: Bdd, states: Pattern) -> Bdd:
        return self.compose(function, {name: bool(state) for name, state in states.items()})

    def exists(self, function: Bdd, names: Iterable[str]) -> Bdd:
        codes = [self._code[name] for name in names if name in self._code]
        result: Bdd = self._dd.exist(codes, function) if codes else function
        return result

    def pick(self, function: Bdd) -> dict[str, int]:
        states = {}
        while function != self.true:
            off, on = cofactors(function)
            name = self._name[self._dd.var_at_level(function.level)]
            states[name] = int(off == self.false)
            function = on if states[name] else off
        return states

    def simplify(self, function: Bdd, care: Bdd) -> Bdd:
        result: Bdd = _dd.restrict(function, care) if _ON_CUDD else function
        return result

    def support(self, function: Bdd) -> list[str]:
        codes = sorted(self._dd.support(function), key=lambda code: int(code[1:]))
        return [self._name[code] for code in codes]

    def count(self, function: Bdd, variables: int) -> int:
        """dd's own count is a float, and wrong past 2^53."""
        allow_recursion_over(len(self._code))
        everything = 1 << variables
        return _count(function, {int(self._dd.true): everything}, everything)

    def diagram(self, function: Bdd) -> Diagram:
        allow_recursion_over(len(self._code))
        branches: list[Branch] = []
        root = list_branches(function, _split, {self.false: 0, self.true: 1}, branches)
        return Diagram.of(self.order, branches, root)


def _split(function: Bdd) -> tuple[int, Bdd, Bdd]:
    return function.level, *cofactors(function)


def _count(node: Any, counts: dict[int, int], everything: int) -> int:
    negated = node.negated
    key = int(~node if negated else node)
    count = counts.get(key)
    if count is None:
        off = _count(node.low, counts, everything)
        count = counts[key] = (off + _count(node.high, counts, everything)) >> 1
    return everything - count if negated else count
