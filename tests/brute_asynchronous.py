"""The asynchronous transition graph of a small case, state by state."""

from functools import cached_property
from itertools import product

from brute import Case, cases, matches, rows
from hypothesis import strategies as st


class Transitions:
    """States are dictionaries over the free nodes, and an attractor is a list of them."""

    def __init__(self, case):
        self.case, self.states = case, case.states()
        self._number = {tuple(state.values()): i for i, state in enumerate(self.states)}
        successors = [[self._index(s) for s in self.successors(state)] for state in self.states]
        self._reach = []
        for first in range(len(self.states)):
            seen, pending = {first}, [first]
            while pending:
                fresh = set(successors[pending.pop()]) - seen
                seen |= fresh
                pending += fresh
            self._reach.append(frozenset(seen))
        self._closed = list(
            dict.fromkeys(r for r in self._reach if all(self._reach[i] == r for i in r))
        )
        self.attractors = [[self.states[i] for i in sorted(each)] for each in self._closed]

    def _index(self, state):
        return self._number[tuple(state[node] for node in self.case.free)]

    def successors(self, state):
        aims = self.case.step(state)
        return [state | {node: aims[node]} for node in state if aims[node] != state[node]]

    def reachable(self, state):
        """The attractors that a state can reach."""
        reach = self._reach[self._index(state)]
        return [a for a, each in zip(self.attractors, self._closed, strict=True) if each <= reach]

    def basin(self, meets, pattern=None, possible=False):
        """The completions whose attractors all pass a test, or with `possible` any of them."""
        enough = any if possible else all
        return [s for s in self.case.states(pattern) if enough(map(meets, self.reachable(s)))]

    def follow(self, state, path):
        for node in path:
            assert self.case.step(state)[node] != state[node]
            state = state | {node: 1 - state[node]}
        return state

    @cached_property
    def minimal_traps(self):
        free = self.case.free
        cubes = (
            {node: value for node, value in zip(free, cube, strict=True) if value is not None}
            for cube in product((0, 1, None), repeat=len(free))
        )
        steps = [(state, self.case.step(state)) for state in self.states]
        traps = [c for c in cubes if all(matches(c, to) for s, to in steps if matches(c, s))]
        return [trap for trap in traps if not any(trap.items() < t.items() for t in traps)]


def steady(attractor):
    return {n: v for n, v in attractor[0].items() if all(s[n] == v for s in attractor)}


def with_moves(size, moves):
    """The network in which just the nodes `moves[state]` can change."""
    nodes = [f"n{i}" for i in range(size)]
    outputs = [[row[i] ^ (i in moves[row]) for row in rows(size)] for i in range(size)]
    return Case(nodes, {n: (nodes, table) for n, table in zip(nodes, outputs, strict=True)}, {})


@st.composite
def planted(draw):
    """Networks with closed loops drawn into the graph, which trap spaces do not tell apart."""
    size, rng = draw(st.integers(3, 5)), draw(st.randoms(use_true_random=True))
    moves = {}
    for _ in range(rng.randint(2, 5)):
        state, loop = rng.choice(rows(size)), {}
        flips = rng.sample(range(size), rng.choice([0, size - 1, size, size]))
        for i in flips * 2:
            loop[state] = {i}
            state = (*state[:i], 1 - state[i], *state[i + 1 :])
        if not loop.keys() & moves.keys() and state not in moves:
            moves |= loop or {state: set()}
    for state in rows(size):
        moves.setdefault(state, set(rng.sample(range(size), rng.randint(1, 2))))
    case = with_moves(size, moves)
    if rng.random() < 0.5:
        case.nodes = [*case.nodes, "input", "reader"]
        case.tables["reader"] = (["input", "n0", "n1"], [rng.randint(0, 1) for _ in range(8)])
    return case


def awkward_cases():
    return st.one_of(cases(), planted())
