"""A landscape of attractors in words."""

from fractions import Fraction

from canalsat.dynamics.attractors import Landscape
from canalsat.views.dynamics.fates import activity, attractor_json
from canalsat.views.page import Json, Page, Table
from canalsat.views.words import listing, percent, plural, state_space


def describe(landscape: Landscape) -> Page:
    page: Page = [_answer(landscape)]
    listed = landscape.attractors
    if not listed:
        return page
    first = listed[0].states[0]
    states = [state for attractor in listed for state in attractor.states]
    varying = [node for node in first if any(state[node] != first[node] for state in states)]
    columns = {"": [str(number) for number in range(1, len(listed) + 1)]}
    if any(attractor.name for attractor in listed):
        columns["name"] = [attractor.name or "-" for attractor in listed]
    columns["period"] = [str(attractor.period) for attractor in listed]
    if landscape.basins_asked:
        basins = [attractor.basin for attractor in listed]
        columns["basin"] = ["-" if size is None else f"{size:,}" for size in basins]
        shares = (size and Fraction(size, landscape.space) for size in basins)
        columns["share"] = [percent(share) if share else "-" for share in shares]
    if varying:
        columns["nodes"] = [activity(attractor, varying) for attractor in listed]
    page.append(Table(tuple(columns), list(zip(*columns.values(), strict=True))))
    if common := [node for node in first if first[node] and node not in varying]:
        page.append(f"On in every attractor listed: {listing(common, len(common))}.")
    return page


def _answer(landscape: Landscape) -> str:
    fixed = landscape.periods.get(1, 0)
    kinds = f"{plural(fixed, 'fixed point')} and {plural(landscape.count - fixed, 'cycle')}"
    if landscape.complete:
        answer = f"{landscape.network.name} has exactly {plural(landscape.count, 'attractor')}: "
        answer += f"{kinds}. It is proved that none is missing"
    else:
        answer = f"{landscape.network.name} has at least {plural(landscape.count, 'attractor')}: "
        answer += f"{kinds}. The search did not finish, so there may be more"
    answer += f" from {state_space(landscape.network)}." if landscape.complete else "."
    if len(landscape.attractors) < landscape.count:
        answer += f" {len(landscape.attractors):,} are listed; --limit sets how many."
    return answer


def to_json(landscape: Landscape) -> Json:
    return {
        "complete": landscape.complete,
        "count": str(landscape.count),
        "periods": {str(period): str(count) for period, count in landscape.periods.items()},
        "space": str(landscape.space),
        "attractors": [attractor_json(attractor) for attractor in landscape.attractors],
    }
