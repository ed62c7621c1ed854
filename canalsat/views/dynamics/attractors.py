"""A landscape of attractors in words."""

from collections.abc import Sequence
from fractions import Fraction

from canalsat.dynamics.attractors import Landscape
from canalsat.dynamics.fates import AsynchronousAttractor
from canalsat.network.numbers import digits
from canalsat.network.result import SYNCHRONOUS
from canalsat.views.blocks import Json, Page, Table
from canalsat.views.dynamics.fates import WORDS, attractor_json, in_state, told_apart, varying
from canalsat.views.words import (
    count,
    exactly,
    listing,
    no_fewer,
    percent,
    plural,
    state_space,
    state_word,
)


def describe(landscape: Landscape) -> Page:
    page: Page = [_answer(landscape)]
    if not landscape.attractors:
        return page
    page.append(table(landscape))
    profiles = [attractor.profile for attractor in landscape.attractors]
    if all(profiles) and not landscape.markers:
        differing = set(varying(profiles))
        shared = [node for node in profiles[0] if node not in differing]
        for state in (1, None):
            if common := in_state(landscape.network, profiles[0], shared, state):
                where = "every attractor listed" if profiles[1:] else "it"
                page.append(f"{WORDS[state].title()} in {where}: {listing(common, len(common))}.")
    return page


def table(landscape: Landscape) -> Table:
    listed = landscape.attractors
    columns = {"": [count(number) for number in range(1, len(listed) + 1)]}
    if any(attractor.name for attractor in listed):
        columns["name"] = [attractor.name or "-" for attractor in listed]
    timed = landscape.update == SYNCHRONOUS
    if not landscape.fixed_points:
        columns["period" if timed else "states"] = [count(attractor.size) for attractor in listed]
    if landscape.basins_asked:
        basins = [attractor.basin for attractor in listed]
        if timed:
            columns |= {"basin": list(map(count, basins)), "share": _shares(basins, landscape)}
        else:
            possible = [a.possible for a in listed if isinstance(a, AsynchronousAttractor)]
            columns["must end here"] = _shares(basins, landscape)
            columns["can end here"] = _shares(possible, landscape)
    if not landscape.markers and any(words := told_apart(listed, landscape.network)):
        columns["nodes"] = [text or "-" for text in words]
    shown = [landscape.shown_by(attractor) for attractor in listed]
    marks = [
        [state_word(landscape.network, m, each[m]) if each else "-" for each in shown]
        for m in landscape.markers
    ]
    rows = zip(*columns.values(), *marks, strict=True)
    return Table((*columns, *landscape.markers), list(rows))


def _shares(sizes: Sequence[int | None], landscape: Landscape) -> list[str]:
    return ["-" if size is None else percent(Fraction(size, landscape.space)) for size in sizes]


def _answer(landscape: Landscape) -> str:
    name, fixed = landscape.network.name, landscape.periods.get(1, 0)
    others = plural(landscape.count - fixed, "cycle")
    if landscape.update != SYNCHRONOUS:
        others = plural(landscape.count - fixed, "that oscillates", "that oscillate")
    noun, kinds = "attractor", f": {plural(fixed, 'fixed point')} and {others}"
    if landscape.fixed_points:
        noun, kinds = "fixed point", ", the same under any update"
    if landscape.complete:
        answer = f"{name} has {exactly(landscape.count, noun)}{kinds}. It is proved that "
        answer += f"none is missing from {state_space(landscape.network)}."
    else:
        answer = f"{name} has {no_fewer(landscape.count, noun)}{kinds}. The search did "
        answer += "not finish, so there may be more."
    if landscape.fixed_points:
        answer += " Attractors that oscillate were not sought."
    if unmeasured := landscape.complete and landscape.aperiodic.get(None):
        answer += f" The states of {count(unmeasured)} were not counted in time."
    listed = len(landscape.attractors)
    if listed == landscape.count:
        return answer
    if landscape.largest and listed:
        return f"{answer} The {listed:,} with the largest basins are listed; --limit sets how many."
    caution = " They are not known to have the largest basins." * (
        landscape.basins_asked and listed > 0
    )
    return f"{answer} {listed:,} are listed; --limit sets how many.{caution}"


def certified(landscape: Landscape) -> list[str]:
    if len(landscape.attractors) == landscape.count:
        return []
    sizes = ["It proves the sizes of the basins above, but not that they are the largest."]
    return [f"It lists all {landscape.count:,}.", *(sizes if landscape.basins_asked else ())]


def to_json(landscape: Landscape) -> Json:
    listed = [attractor_json(attractor) for attractor in landscape.attractors]
    if landscape.markers:
        for body, attractor in zip(listed, landscape.attractors, strict=True):
            body["markers"] = landscape.shown_by(attractor)
    sizes = {digits(size): digits(total) for size, total in landscape.sizes.items() if size}
    return {
        "complete": landscape.complete,
        "count": digits(landscape.count),
        "periods": {str(period): digits(total) for period, total in landscape.periods.items()},
        **({} if landscape.update == SYNCHRONOUS else {"sizes": sizes}),
        **({"fixed_points": True} if landscape.fixed_points else {}),
        "space": digits(landscape.space),
        **({"largest": landscape.largest} if landscape.basins_asked else {}),
        "attractors": listed,
    }
