"""Parts of a family of cubes, and what the states of one BDD have in common."""

from collections.abc import Iterator

from canalsat.engines.cubes import EMPTY, UNIT, Cubes, Family
from canalsat.engines.diagram import Diagram
from canalsat.network.model import Pattern


def agreeing(cubes: Cubes, family: Family, pattern: Pattern) -> Family:
    """The cubes that do not contradict a pattern. For a full state, those that cover it."""
    states = [pattern.get(name) for name in cubes.order]
    return _agreeing(cubes, family, states, {EMPTY: EMPTY, UNIT: UNIT})


def _agreeing(
    cubes: Cubes, family: Family, states: list[int | None], known: dict[Family, Family]
) -> Family:
    if family not in known:
        level, off, on, wild = cubes.nodes[family]
        parts = (EMPTY if states[level] == 1 else off, EMPTY if states[level] == 0 else on, wild)
        known[family] = cubes.make(level, *[_agreeing(cubes, p, states, known) for p in parts])
    return known[family]


def smallest_first(cubes: Cubes, family: Family) -> Iterator[dict[str, int]]:
    """Each cube in turn, those with the fewest literals first."""
    for size in sorted(cubes.sizes(family)):
        yield from cubes.cubes(cubes.of_size(family, size))


def implied(diagram: Diagram) -> dict[str, int]:
    """The literals that hold throughout a function that is not false."""
    shared = [-1, 0]  # Masks with two bits an input. False implies everything.
    for test, off, on in diagram.branches:
        shared.append((shared[off] | 1 << 2 * test) & (shared[on] | 2 << 2 * test))
    return {
        name: state
        for test, name in enumerate(diagram.inputs)
        for state in (0, 1)
        if shared[diagram.root] >> 2 * test + state & 1
    }


def fewest(diagram: Diagram, state: int) -> list[str]:
    """A least set of inputs to put in `state` so that, with the rest opposite, it is true."""
    costs = [len(diagram.inputs) + 1, 0]
    for _, *parts in diagram.branches:
        costs.append(min(costs[parts[state]] + 1, costs[parts[1 - state]]))
    chosen, reference = [], diagram.root
    while reference > 1:
        test, *parts = diagram.branches[reference - 2]
        avoidable = costs[parts[1 - state]] == costs[reference]
        if not avoidable:
            chosen.append(diagram.inputs[test])
        reference = parts[state ^ avoidable]
    return chosen
