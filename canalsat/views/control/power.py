"""Enput power in words and as JSON."""

from collections import Counter

from canalsat.control.power import Power, grade
from canalsat.micro.schema import Schema
from canalsat.network.patterns import format_pattern
from canalsat.views.canalization.schemata import condition
from canalsat.views.control.mcs import subject
from canalsat.views.page import Json, Page, Table
from canalsat.views.shares import decimal
from canalsat.views.words import listing, plural

_NODES_SHOWN = 40


def describe(result: Power) -> Page:
    name = subject(result.target, result.selection)
    if result.count is None or result.covered is None:
        return [
            f"Power needs every minimal configuration of {name}, and they are out of reach within "
            "this budget. `canalsat mcs --search` finds some of them."
        ]
    if not result.count:
        return [f"There is no minimal configuration of {name}, so no enput has any power."]
    ranked = sorted(result.power.items(), key=lambda item: -item[1])
    rows = [(format_pattern(dict([e])), decimal(p), grade(p)) for e, p in ranked if p]
    grades = Counter(result.grades.values())
    full = listing((enput for enput, _, word in rows if word == "full"), _NODES_SHOWN)
    page: Page = [
        f"{plural(grades['full'], 'enput has', 'enputs have')} full power over {name}"
        f"{f': {full}' * bool(full)}. Of the others, {grades['high']} are high, {grades['low']} "
        f"low and {grades['null']} null. Shares are exact, out of the "
        f"{plural(result.covered, 'state')} covered by {plural(result.count, 'MC')}."
    ]
    if rows:
        page.append(Table(("enput", "power", "grade"), rows))
    if not result.exact:
        missing = 2 * len(result.network.free) - len(result.power)
        return [*page, f"{plural(missing, 'enput')} were not finished, and are left out."]
    if idle := [n for n in result.network.free if not result.power[n, 0] + result.power[n, 1]]:
        page.append(f"Null in both states: {listing(idle, _NODES_SHOWN)}.")
    return [*page, _groups(result)]


def _groups(result: Power) -> str | Table:
    if result.groups is None:
        if result.stopped:
            return "The power of group enputs was not finished."
        return "With so many MCs, group enputs are sought only on request: add --two-symbol."
    if not result.groups:
        return "There is no group enput."
    rows = [(condition(Schema({}, (g,))), decimal(p), grade(p)) for g, p in result.groups.items()]
    return Table(("group enput", "power", "grade"), rows)


def to_json(result: Power) -> Json:
    groups = [
        {"nodes": list(g.nodes), "off": g.off, "on": g.on, "power": float(p), "grade": grade(p)}
        for g, p in (result.groups or {}).items()
    ]
    return {
        "target": result.target,
        "selection": result.selection.text or None,
        "exact": result.exact,
        "count": None if result.count is None else str(result.count),
        "covered": None if result.covered is None else str(result.covered),
        "power": {f"{node}={state}": float(p) for (node, state), p in result.power.items()},
        "grades": {f"{node}={state}": word for (node, state), word in result.grades.items()},
        "groups": None if result.groups is None else groups,
    }
