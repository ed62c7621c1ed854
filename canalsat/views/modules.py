"""`modules` as a table, and as JSON."""

from canalsat.network.model import Pattern
from canalsat.network.patterns import format_pattern
from canalsat.threshold.modules import Module, Modules
from canalsat.views.page import Json, Page, Table
from canalsat.views.words import listing, plural

_MOST_ROWS = 40
"""For each number of seeds."""


def describe(result: Modules) -> Page:
    if not result.searched:
        return ["No seeds were tried to the end."]
    found = plural(len(result.modules), "pathway module")
    page: Page = [f"{result.network.name} has {found} of up to {plural(result.searched, 'seed')}."]
    by_seeds: dict[int, list[Module]] = {}
    for module in result.modules:
        by_seeds.setdefault(len(module.seeds[0]), []).append(module)
    for seeds, modules in by_seeds.items():
        title = f"With {plural(seeds, 'seed')}"
        if len(modules) > _MOST_ROWS:
            title += f": the largest {_MOST_ROWS} of {len(modules):,} (--json lists all)"
        rows = [row for module in modules[:_MOST_ROWS] for row in _rows(module)]
        page.append(Table(("hold", "settles", "on", "off"), rows, title))
    if result.background:
        on, off = _sides(result.background)
        page.append(f"Settled without any seed, and not repeated above. On: {on}. Off: {off}.")
    return page


def _sides(states: Pattern) -> list[str]:
    return [listing((n for n in states if states[n] == side), 10) or "none" for side in (1, 0)]


def _rows(module: Module) -> list[list[str]]:
    first, *others = map(format_pattern, module.seeds)
    rows = [[first, str(len(module.states)), *_sides(module.states)]]
    rows += [[f"  or {seeds}", "", "", ""] for seeds in others[:5]]
    return rows + [[f"  or {len(others) - 5:,} more", "", "", ""]] * (len(others) > 5)


def to_json(result: Modules) -> Json:
    return {
        "complete": result.searched == result.seeds,
        "searched": result.searched,
        "background": None if result.background is None else dict(result.background),
        "modules": [
            {"seeds": [dict(seeds) for seeds in module.seeds], "states": dict(module.states)}
            for module in result.modules
        ],
    }
