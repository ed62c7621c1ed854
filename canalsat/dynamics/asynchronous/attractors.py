"""The attractors under asynchronous update: how many, how large, and which one a state reaches."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from canalsat.dynamics.asynchronous.families import families
from canalsat.dynamics.asynchronous.graph import manager_for
from canalsat.dynamics.asynchronous.landscape import Landscape
from canalsat.dynamics.asynchronous.region import Attractor, Region
from canalsat.dynamics.asynchronous.routes import route, settle
from canalsat.dynamics.asynchronous.walks import after
from canalsat.dynamics.trap_spaces import enclosing, inside
from canalsat.engines import progress
from canalsat.engines.bdd import automata
from canalsat.network.expression import Builder, Expression
from canalsat.network.model import Pattern

_SURVEYS = 32


@dataclass(frozen=True)
class Survey:
    """`count` attractors are proved, and if `complete` there are no others.

    `sizes` says how many have each number of states, for those measured so far. Fixed points come
    first in `attractors`, and an attractor keeps its place from one survey to the next.
    """

    complete: bool = False
    count: int = 0
    sizes: Mapping[int, int] = field(default_factory=dict)
    attractors: tuple[Attractor, ...] = ()

    @property
    def measured(self) -> bool:
        """Whether the size of every attractor that is counted is known."""
        return sum(self.sizes.values()) == self.count


def survey(
    updates: Mapping[str, Expression], limit: int | None = None, valid: Expression | None = None
) -> Iterator[Survey]:
    """Ever better surveys, which list up to `limit` attractors. Sizes come last, and cost most."""
    progress.report("Counting fixed points")
    landscape = Landscape(automata(updates), {}, valid)
    listed: list[Attractor] = []
    count = landscape.count(landscape.fixed_points)
    sizes = +Counter({1: count})

    def whole(part: Pattern) -> dict[str, int]:
        states = landscape.known | dict(part)
        return {node: states[node] for node in updates if node in states}

    def placed(found: Attractor) -> Attractor:
        steady = None if found.steady is None else whole(found.steady)
        return Attractor(whole(found.state), found.size, steady)

    def room() -> int | None:
        return None if limit is None else limit - len(listed)

    def so_far(complete: bool) -> Survey:
        return Survey(complete, count, dict(sorted(sizes.items())), tuple(listed))

    for state in islice(landscape.small.members(landscape.fixed_points), room()):
        point = whole(landscape.lift(state))
        listed.append(Attractor(point, 1, point))
    yield so_far(False)
    progress.report("Looking for attractors that oscillate")
    unmeasured: list[tuple[Region, int | None]] = []
    if one_by_one := landscape.has_few:
        for region in landscape.proving():
            count += 1
            unmeasured.append((region, None if room() == 0 else len(listed)))
            listed += [placed(region.sketch())] if room() != 0 else []
            yield so_far(False)
        yield so_far(True)
    else:
        found = []
        for family in families(landscape):
            found.append(family)
            count += family.count
            for state in islice(family.members(), room()):
                unmeasured.append((Region(landscape.rules, state), len(listed)))
                listed.append(Attractor(whole(state)))
            yield so_far(False)
        yield so_far(True)
        for family in found:
            sizes += family.sizes()
        yield so_far(True)
    total = len(unmeasured)
    unmeasured.sort(key=lambda entry: -len(entry[0].rules))
    while unmeasured:
        progress.report("Measuring attractors", total - len(unmeasured), total)
        region, place = unmeasured.pop()
        attractor = region.measure()
        if one_by_one and attractor.size:
            sizes[attractor.size] += 1
        if place is not None:
            listed[place] = placed(attractor)
        # A survey is as long as its list, so a long list is not sent after every attractor.
        if len(unmeasured) % (1 + total // _SURVEYS) == 0:
            yield so_far(True)


def measure(updates: Mapping[str, Expression], state: Pattern) -> Attractor:
    """The size and the steady nodes of the attractor that `state` lies in."""
    return Region(automata(updates), state).measure()


def attractor_states(updates: Mapping[str, Expression], state: Pattern) -> Expression:
    """The expression that is true in just the states of the attractor that `state` lies in."""
    region, builder = Region(automata(updates), state), Builder()
    moving = region.graph.manager.diagram(region.states).expression()
    wire = builder.embed(moving, map(builder.input, moving.inputs))
    return builder.build(builder.all([builder.cube(region.trap), wire]))


def destinations(updates: Mapping[str, Expression], state: Pattern) -> tuple[Attractor, ...]:
    """The one attractor that a full state can reach, or two of them if it can reach several."""
    rules = automata(updates)
    _, first = settle(rules, state)
    rest = inside(rules, trap := enclosing(rules, state))
    landscape = Landscape(rules, trap, manager=manager_for(rest))
    own = landscape.through(first.state)
    found = route(rest, {node: state[node] for node in rest}, landscape, landscape.others(own))
    if found is None:
        return (first.sketch(),)
    return first.sketch(), settle(rules, after(state, found[1]))[1].sketch()
