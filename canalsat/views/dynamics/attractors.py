"""A landscape of attractors in words."""

from fractions import Fraction

from canalsat.dynamics.attractors import Landscape
from canalsat.network.numbers import digits
from canalsat.views.blocks import Json, Page, Table
from canalsat.views.dynamics.fates import WORDS, attractor_json, told_apart, varying
from canalsat.views.words import count, exactly, listing, no_fewer, percent, plural, state_space


def describe(landscape: Landscape) -> Page:
    page: Page = [_answer(landscape)]
    if not landscape.attractors:
        return page
    page.append(table(landscape))
    profiles = [attractor.profile for attractor in landscape.attractors]
    if all(profiles):
        differing = set(varying(profiles))
        for state in (1, None):
            if common := [n for n, s in profiles[0].items() if s == state and n not in differing]:
                where = "every attractor listed" if profiles[1:] else "it"
                page.append(f"{WORDS[state].title()} in {where}: {listing(common, len(common))}.")
    return page


def table(landscape: Landscape) -> Table:
    listed = landscape.attractors
    columns = {"": [count(number) for number in range(1, len(listed) + 1)]}
    if any(attractor.name for attractor in listed):
        columns["name"] = [attractor.name or "-" for attractor in listed]
    columns["period"] = [count(attractor.period) for attractor in listed]
    if landscape.basins_asked:
        basins = [attractor.basin for attractor in listed]
        columns["basin"] = list(map(count, basins))
        columns["share"] = [
            "-" if size is None else percent(Fraction(size, landscape.space)) for size in basins
        ]
    if any(words := told_apart(listed, landscape.network)):
        columns["nodes"] = [text or "-" for text in words]
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)))


def _answer(landscape: Landscape) -> str:
    name, fixed = landscape.network.name, landscape.periods.get(1, 0)
    kinds = f"{plural(fixed, 'fixed point')} and {plural(landscape.count - fixed, 'cycle')}"
    if landscape.complete:
        answer = f"{name} has {exactly(landscape.count, 'attractor')}: {kinds}. It is proved that "
        answer += f"none is missing from {state_space(landscape.network)}."
    else:
        answer = f"{name} has {no_fewer(landscape.count, 'attractor')}: {kinds}. The search did "
        answer += "not finish, so there may be more."
    listed = len(landscape.attractors)
    if listed == landscape.count:
        return answer
    if landscape.largest and listed:
        return f"{answer} The {listed:,} with the largest basins are listed; --limit sets how many."
    caution = " They are not known to have the largest basins." * (
        landscape.basins_asked and listed > 0
    )
    return f"{answer} {listed:,} are listed; --limit sets how many.{caution}"


def to_json(landscape: Landscape) -> Json:
    return {
        "complete": landscape.complete,
        "count": digits(landscape.count),
        "periods": {str(period): digits(total) for period, total in landscape.periods.items()},
        "space": digits(landscape.space),
        **({"largest": landscape.largest} if landscape.basins_asked else {}),
        "attractors": [attractor_json(attractor) for attractor in landscape.attractors],
    }
