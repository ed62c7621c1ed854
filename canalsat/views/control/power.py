"""Enput power in words and as JSON."""

from collections import Counter

from canalsat.control.power import Power, grade
from canalsat.micro.schema import Schema
from canalsat.network.numbers import digits
from canalsat.network.patterns import format_pattern
from canalsat.views.blocks import Json, Page, Table
from canalsat.views.canalization.schemata import condition
from canalsat.views.control.mcs import subject
from canalsat.views.words import decimal, listing, plural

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
    everything = table(result)
    rows = [row for row in everything.rows if row[-1] != "null"]
    grades = Counter(result.grades.values())
    full = listing((enput for enput, _, word in rows if word == "full"), _NODES_SHOWN)
    lead = f"{plural(grades['full'], 'enput has', 'enputs have')} full power over {name}: {full}."
    if not full:
        best = listing((f"{enput} ({share})" for enput, share, _ in rows[:3]))
        lead = f"No one node state is needed for {name}, so no enput has full power."
        lead += f" The most powerful: {best}." * bool(rows)
    page: Page = [
        f"{lead} Of {'the others' if full else 'all'}, {grades['high']} are high, {grades['low']} "
        f"low and {grades['null']} null. Shares are exact, out of the "
        f"{plural(result.covered, 'state')} covered by {plural(result.count, 'MC')}."
    ]
    if rows:
        page.append(Table(everything.headers, rows))
    if not result.exact:
        return [*page, f"{plural(result.missing, 'enput')} were not finished, and are left out."]
    used, graded = (
        {node for (node, _), share in result.power.items() if share},
        result.network.levels,
    )
    if idle := [node for node in result.network.free if node not in used]:
        states = "every state" if graded else "both states"
        page.append(f"Null in {states}: {listing(idle, _NODES_SHOWN)}.")
    return [*page, _groups(result)] if graded.keys().isdisjoint(result.network.free) else page


def table(result: Power) -> Table:
    ranked = sorted(result.power.items(), key=lambda item: -item[1])
    rows = [(format_pattern(dict([enput])), decimal(p), grade(p)) for enput, p in ranked]
    return Table(("enput", "power", "grade"), rows)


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
        "count": None if result.count is None else digits(result.count),
        "covered": None if result.covered is None else digits(result.covered),
        "power": {f"{node}={state}": float(p) for (node, state), p in result.power.items()},
        "grades": {f"{node}={state}": word for (node, state), word in result.grades.items()},
        "groups": None if result.groups is None else groups,
    }
