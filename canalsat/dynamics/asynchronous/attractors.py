"""The attractors under asynchronous update: how many, how large, and which one a state reaches."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, repeat

from canalsat.dynamics.asynchronous.basins import attractor_basins
from canalsat.dynamics.asynchronous.families import families
from canalsat.dynamics.asynchronous.landmarks import Landmarks
from canalsat.dynamics.asynchronous.region import Region
from canalsat.dynamics.asynchronous.routes import route, settle
from canalsat.dynamics.asynchronous.walks import Walker
from canalsat.dynamics.asynchronous.within_reach import WithinReach
from canalsat.dynamics.core import tuning
from canalsat.dynamics.core.fixed_points import fixed_points
from canalsat.dynamics.core.listing import list_then_count
from canalsat.dynamics.core.results import (
    Attractor,
    Census,
    Wanted,
)
from canalsat.dynamics.core.system import System
from canalsat.dynamics.core.trap_spaces import minimal_trap_spaces
from canalsat.engines import progress
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression, conjunction
from canalsat.network.model import Pattern

_REPORTS = 32
_MOST_SKETCHED_NODES = 200


def survey(system: System, wanted: Wanted) -> Iterator[Census]:
    """The attractors first, then their basins, and last their sizes."""
    counting = wanted.basins and wanted.limit > 0
    kept = max(wanted.limit, tuning.ATTRACTORS_LISTED_FOR_BASINS * counting)
    basins: dict[int, tuple[int, int]] = {}
    sketches: list[Attractor] | None = None

    def told(found: Census) -> Census:
        listed = list(found.attractors)
        for place, sketch in enumerate(sketches or ()):
            listed[place] = sketch if listed[place].steady is None else listed[place]
        for place, (certain, possible) in basins.items():
            listed[place] = replace(listed[place], basin=certain, known_possible=possible)
        listed.sort(key=lambda attractor: -(attractor.basin or 0))
        largest = counting and found.complete and len(basins) == found.count
        return replace(found, attractors=tuple(listed[: wanted.limit]), largest=largest)

    quick = wanted.fixed_points and not wanted.start
    for found in (
        _fixed_points(system, kept) if quick else _search(system, replace(wanted, limit=kept))
    ):
        yield told(found)
        if counting and found.complete and found.count and not basins:
            all_known = len(found.attractors) == found.count
            states = [a.states[0] for a in found.attractors[: None if all_known else wanted.limit]]
            every = all_known and not wanted.fixed_points
            for place, sizes in attractor_basins(system, states, every, wanted.start):
                basins[place] = sizes
                yield told(found)
        if found.complete and sketches is None and wanted.sizes_optional:
            sketches = [_sketched(system, each) for each in found.attractors]
            yield replace(told(found), only_sizes_left=True)


def _sketched(system: System, known: Attractor) -> Attractor:
    """With its steady nodes, if a few random walks show them."""
    if known.steady is not None:
        return known
    region = Region(system, known.states[0])
    return region.sketch() if len(region.system) <= _MOST_SKETCHED_NODES else known


def _fixed_points(system: System, limit: int) -> Iterator[Census]:
    for found in fixed_points(system, limit):
        points = (Attractor.around(each.states[0], 1, each.states[0]) for each in found.attractors)
        yield replace(found, attractors=tuple(points))


def _search(system: System, wanted: Wanted) -> Iterator[Census]:
    """Fixed points come first, each attractor keeps its place. Sizes cost most, so are last."""
    progress.report("Counting fixed points")
    reach = WithinReach(system, wanted.start) if wanted.start else None
    landmarks = reach.landmarks if reach else Landmarks(system, {})
    limit, listed, sizes = wanted.limit, list[Attractor](), Counter[int]()

    def whole(part: Pattern) -> dict[str, int]:
        states = landmarks.known | dict(part)
        return {node: states[node] for node in system.nodes if node in states}

    def placed(found: Attractor) -> Attractor:
        steady = None if found.steady is None else whole(found.steady)
        return Attractor.around(whole(found.states[0]), found.size, steady)

    def so_far(complete: bool) -> Census:
        aperiodic: dict[int | None, int] = dict(sorted(sizes.items()))
        if unmeasured := count - periods.total() - sizes.total():
            aperiodic[None] = unmeasured
        return Census(
            complete=complete, periods=dict(periods), attractors=(*listed,), aperiodic=aperiodic
        )

    for points in reach.fixed_points() if reach else [landmarks.fixed_points]:
        count = landmarks.count(points)
        periods = +Counter({1: count})
        states = (whole(landmarks.lift(s)) for s in islice(landmarks.small.members(points), limit))
        listed = [Attractor.around(point, 1, point) for point in states]
        yield so_far(False)
    if wanted.fixed_points:
        yield so_far(True)
        return
    progress.report("Looking for attractors that oscillate")
    waiting: list[tuple[Region, int | None]] = []
    if one_by_one := landmarks.has_few:
        for region in reach.oscillating() if reach else landmarks.proving():
            count += 1
            waiting.append((region, len(listed) if len(listed) < limit else None))
            listed += [placed(region.sketch())] if len(listed) < limit else []
            yield so_far(False)
        yield so_far(True)
    else:
        found = []
        for family in reach.families() if reach else families(landmarks):
            found.append(family)
            count += family.count
            for state in islice(family.members(), limit - len(listed)):
                waiting.append((Region(landmarks.system, state), len(listed)))
                listed.append(Attractor.around(whole(state)))
            yield so_far(False)
        yield so_far(True)
        for family in found:
            sizes += family.sizes()
        yield so_far(True)
    total = len(waiting)
    waiting.sort(key=lambda entry: -len(entry[0].system))
    while waiting:
        progress.report("Measuring attractors", total - len(waiting), total)
        region, place = waiting.pop()
        attractor = region.measure()
        if one_by_one and attractor.size:
            sizes[attractor.size] += 1
        if place is not None:
            listed[place] = placed(attractor)
        # A census is as long as its list, so a long list is not sent after every attractor.
        if len(waiting) % (1 + total // _REPORTS) == 0:
            yield so_far(True)


def first_found(system: System, wanted: Wanted) -> Iterator[Census]:
    """Those that need no BDD of the whole network, until the list is full. It is never complete.

    Each is where a walk ends, from a minimal trap space or else from a completion of the start.
    Two attractors differ if the smallest trap spaces around them do.
    """
    walker, most = Walker(system.rules), max(wanted.limit, 1)
    starts = repeat(wanted.start, 2 * most) if wanted.start else minimal_trap_spaces(system)

    def found() -> Iterator[Attractor]:
        seen = set()
        for start in starts:
            state = system.proper(walker.completion(start))
            if wanted.start or len(start) < len(system):
                region = settle(system, state)[1]
                key, attractor = frozenset(region.trap.items()), region.sketch()
            else:
                key, attractor = frozenset(state.items()), Attractor.around(state, 1, state)
            if key not in seen and (attractor.size == 1 or not wanted.fixed_points):
                seen.add(key)
                yield attractor

    for _, count, listed in list_then_count(islice(found(), most), most, tuple):
        fixed = sum(each.size == 1 for each in listed)
        periods, others = {1: fixed} if fixed else {}, count - fixed
        aperiodic: dict[int | None, int] = {None: others} if others else {}
        yield Census(periods=periods, aperiodic=aperiodic, attractors=listed[: wanted.limit])


def attractor_from(system: System, state: Pattern) -> Expression:
    _, region = settle(system, state)
    landmarks = Landmarks(system, system.enclosing(state))
    if route(landmarks, state, landmarks.others(landmarks.through(region.state))):
        raise InputError(
            "--to: under asynchronous update, the state after attractor: can end in more than "
            "one attractor. Give a state of the one that you mean; `attractors --update "
            "asynchronous --json` lists one for each."
        )
    moving = region.graph.manager.diagram(region.states).expression()
    return conjunction([Expression.any_of([region.trap]), moving])
