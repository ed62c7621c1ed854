"""Asynchronous answers about a small network, compared with its explicit transition graph.

The graph comes from the plain simulator alone, and the answers from the public analyses, so the two
have nothing in common but the rules.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from operator import or_
from typing import NamedTuple, TypeVar

from canalsat.dynamics.attractors import attractors
from canalsat.dynamics.basin import basin
from canalsat.dynamics.verify import verify
from canalsat.engines.budget import Budget
from canalsat.engines.options import limits
from canalsat.network.errors import InternalError, raise_if
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import format_pattern
from canalsat.network.result import ASYNCHRONOUS, Result
from canalsat.network.simulator import Simulator

R = TypeVar("R", bound=Result)
_TARGET_NODES, _START_NODES, _QUESTIONS_DRAWN = 2, 3, 16


class TransitionGraph:
    """A set of states is a number with a bit for each. `reach` has what each state can reach."""

    def __init__(self, updates: Mapping[str, Expression]) -> None:
        self.updates = updates
        self.simulator = simulator = Simulator(updates)
        self.states = range(1 << len(updates))
        bits = [simulator.mask([node]) for node in updates]
        moves = [[s ^ bit for bit in bits if (s ^ simulator.step(s)) & bit] for s in self.states]
        self.reach = reach = [1 << state for state in self.states]
        before = None
        while reach != before:
            before = list(reach)
            for state in self.states:
                reach[state] = reduce(or_, (reach[other] for other in moves[state]), reach[state])
        # An attractor is what a state reaches, if each of those states reaches just the same.
        reached_from = dict.fromkeys(reach, 0)
        for state in self.states:
            reached_from[reach[state]] |= 1 << state
        self.attractors = [found for found, origins in reached_from.items() if found == origins]
        self.ends = [[end for end in self.attractors if end & found] for found in reach]

    @property
    def interest(self) -> tuple[bool, bool]:
        """Whether some state has a choice of ends, and whether some attractor oscillates."""
        return any(e[1:] for e in self.ends), any(a.bit_count() > 1 for a in self.attractors)

    def fitting(self, pattern: Pattern) -> list[int]:
        mask, values = self.simulator.mask(pattern), self.simulator.pack(pattern)
        return [state for state in self.states if state & mask == values]


class _Question(NamedTuple):
    """The completions of `start` that are `certain` to converge, and for which it is `possible`."""

    start: Pattern
    target: Pattern
    certain: set[int]
    possible: set[int]

    @staticmethod
    def at_random(graph: TransitionGraph, source: random.Random) -> "_Question":
        """The target is part of a state of an attractor."""

        def part(states: Sequence[int], most: int) -> Pattern:
            state = graph.simulator.unpack(source.choice(states))
            chosen = source.sample(sorted(state), source.randint(1, min(most, len(state))))
            return {node: state[node] for node in chosen}

        aim = source.choice(graph.attractors)
        target = part([state for state in graph.states if aim >> state & 1], _TARGET_NODES)
        start = part(graph.states, _START_NODES)
        outside = ~sum(1 << state for state in graph.fitting(target))
        inside = {s: [not end & outside for end in graph.ends[s]] for s in graph.fitting(start)}
        certain, possible = ({s for s in inside if test(inside[s])} for test in (all, any))
        return _Question(start, target, certain, possible)

    @property
    def interest(self) -> tuple[bool, bool]:
        return self.certain != self.possible, bool(self.certain)


def compare(graph: TransitionGraph, source: random.Random, budget: Budget) -> None:
    """Raises `InternalError` unless attractors, both basins and a verdict are as in the graph."""
    network, pack = Network.of(graph.updates), graph.simulator.pack
    check = partial(require, "asynchronous analysis and the transition graph")

    def ask(analysis: Callable[..., R], *arguments: object, **options: object) -> R:
        result = analysis(network, *arguments, **options, update=ASYNCHRONOUS, **limits(budget))
        raise_if(result.stopped)
        return result

    listed = ask(attractors, basins=True, limit=len(graph.states))
    found = sorted((graph.reach[pack(a.states[0])], a.size, a.basin) for a in listed.attractors)
    true = sorted((a, a.bit_count(), graph.ends.count([a])) for a in graph.attractors)
    check((listed.count, found) == (len(true), true), "the attractors and their basins")

    drawn = (_Question.at_random(graph, source) for _ in range(_QUESTIONS_DRAWN))
    start, target, certain, possible = max(drawn, key=lambda question: question.interest)
    words = f"convergence from {format_pattern(start)} to {format_pattern(target)}"
    for can, states in (False, certain), (True, possible):
        counted = ask(basin, target, from_=start, possible=can)
        check(counted.size == len(states), f"the size of a basin, for {words}")
    verdict, failing = ask(verify, target, from_=start), set(graph.fitting(start)) - certain
    check(verdict.converges == (not failing), words)
    if verdict.counterexample is not None:
        check(pack(verdict.counterexample) in failing, f"a state that refutes {words}")


def require(sides: str, agree: bool, question: str) -> None:
    if not agree:
        raise InternalError(f"{sides} disagree on {question}")
