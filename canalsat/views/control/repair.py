"""The changes of rules that make more observations agree, and how far the search went."""

import shlex
from collections.abc import Iterator, Sequence

from canalsat.experiments.reasons import title
from canalsat.experiments.repair.changes import MOST_REGULATORS
from canalsat.experiments.repair.result import Exemption, Repairs, RuleChange, Sighting
from canalsat.network.printing import formula
from canalsat.views.blocks import Json, Page, Table, Verbatim
from canalsat.views.files import convert
from canalsat.views.holds import UNLESS_OVERRIDDEN, with_holds
from canalsat.views.words import count, listing, plural, series

_MOST_DETAILED, _MOST_OBSERVATIONS, _MOST_NAMES = 3, 5, 100
_EXEMPT: dict[Exemption, str] = {
    "excluded": "Excluded",
    "input": "Inputs",
    "held": "Held",
    "constant": "Constant rules",
    "one regulator": "Rules with one regulator, which leaves no other rule of the same sign",
    "both signs": "Rules in which a regulator both activates and inhibits",
    "levels": "Multi-valued nodes, and rules that read two thresholds of one",
}


def describe(result: Repairs) -> Page:
    page: Page = [with_holds(" ".join(_summary(result)), result.network, when=UNLESS_OVERRIDDEN)]
    leaders = [each for each in result.changes if each.gain == result.changes[0].gain]
    for change in leaders[:_MOST_DETAILED]:
        page += _details(result, change)
    if len(result.changes) > 1:
        heading = "The best change found for each rule that has a gain, each taken alone:"
        page.append(_table(result.changes, heading))
    if result.max_rules > 1 and result.applied:
        page += _sequence(result)
    if result.changes:
        page.append(
            "A better fit is a hypothesis, not evidence that the new rule is true: test it on "
            "observations that are not in this table."
        )
    if result.written:
        changed = series(dict.fromkeys(change.node for change in result.applied))
        what = f"It has a new rule for {changed}." if changed else "No rule is changed in it."
        first, *others = convert.describe(result.written)
        page += f"{first} {what}", *others
    return [*page, *filter(None, (" ".join(each(result)) for each in (_coverage, _left_out)))]


def _summary(result: Repairs) -> Iterator[str]:
    total = len(result.observations)
    if not total:
        yield "No observation was decided, so no change was tried."
        return
    judged = " that could be judged" * bool(result.about_means or result.undecided)
    verb = "agrees" if result.agree == 1 else "agree"
    yield f"{result.agree:,} of {plural(total, 'observation')}{judged} {verb} with the model."
    if result.changes:
        best = result.changes[0]
        leaders = [each.node for each in result.changes if each.gain == best.gain]
        found = "" if result.complete else " found"
        yield (
            f"The best single change{found}, to the rule of {series(leaders, 'or')}, makes that "
            f"{best.agree:,}."
        )
        if len(result.applied) > 1:
            yield f"{len(result.applied):,} changes in turn make it {result.agree_after:,}."
    elif result.agree == total:
        yield "None of them needs a repair."
    elif not result.coverage:
        yield "None of the rules can be changed, for the reasons below."
    elif result.complete:
        yield f"Proved: no single change of {_rules(list(result.coverage))} makes more agree."
    else:
        yield "No change that was tried makes more agree. That is no proof: not all were tried."


def _rules(nodes: Sequence[str]) -> str:
    return f"the rule{'s' * (len(nodes) > 1)} of {series(nodes, limit=_MOST_NAMES)}"


def _details(result: Repairs, change: RuleChange) -> Page:
    page: Page = [
        f"With this change, {change.node} {change.difference}.",
        Verbatim(f"old: {formula(change.old, 1000)}\nnew: {change.rule}\n{_option(change)}"),
    ]
    for verb, places in (("fixes", change.fixed), ("breaks", change.broken)):
        shown = [_named(result.observations[place]) for place in places[:_MOST_OBSERVATIONS]]
        more = len(places) - len(shown)
        shown += [f"and {more:,} more, which --json lists"] * bool(more)
        amount = f"{len(places):,}: {'; '.join(shown)}" if places else "none"
        page.append(f"It {verb} {amount}.")
    if change.alternatives:
        page += (
            f"The table does not favour it over other rules for {change.node} that make as many "
            "agree. The nearest to the old rule:",
            Verbatim("\n".join(map(_option, change.alternatives))),
        )
    return page


def _option(change: RuleChange) -> str:
    return f"--rule {shlex.quote(change.assignment)}"


def _named(sighting: Sighting) -> str:
    what = f"{sighting.node} seen {sighting.seen.text}"
    return f"row {sighting.row}, {what} under {title(sighting.condition)}"


def _table(changes: Sequence[RuleChange], heading: str) -> Table:
    rows = [
        (each.node, *map(count, (each.agree, each.fixes, each.breaks)), each.difference, each.rule)
        for each in changes
    ]
    return Table(("node", "agree", "fixes", "breaks", "difference", "new rule"), rows, heading)


def table(result: Repairs) -> Table:
    return _table(result.changes, "")


def _sequence(result: Repairs) -> Page:
    last = {change.node: change for change in result.applied}
    left = len(result.observations) - result.agree_after
    ending = ""
    if left and len(result.applied) < result.max_rules and not result.stopped:
        ending = f" No further change was found that improves on the {left:,} left disagreeing."
    return [
        _table(result.applied, "Applied in turn, each the best found after those above it:"),
        "This sequence is greedy, not the least possible: fewer changes may do as well, and others "
        f"better.{ending} To use all of it:",
        Verbatim(" \\\n".join(map(_option, last.values()))),
    ]


def _coverage(result: Repairs) -> Iterator[str]:
    if result.agree == len(result.observations):
        return
    yield "A change keeps a rule's regulators and their signs, though some may fall idle."
    if result.network.levels:
        yield "It also keeps the threshold at which a multi-valued regulator acts."
    if idle := [f"{series(names)} for {node}" for node, names in result.idle.items()]:
        yield f"Those that are idle already have no sign, and stay idle: {'; '.join(idle)}."
    covered = {node: each for node, each in result.coverage.items() if each}
    helpful = {change.node for change in result.changes}
    whole = [node for node, each in covered.items() if each.within is None]
    if best := [node for node in whole if node in helpful]:
        yield f"Every change of {_rules(best)} was covered."
    useless = [node for node in whole if node not in helpful]
    if useless and (helpful or not result.complete):
        yield f"Proved: no single change of {_rules(useless)} makes more agree."
    near = [
        f"{node} ({each.tried:,} tried, with all that alter up to {plural(each.within, 'row')})"
        if each.within
        else f"{node} ({each.tried:,} tried)"
        for node, each in covered.items()
        if each.within is not None and each.tried
    ]
    if near:
        yield (
            "For larger rules, only the changes nearest in the truth table and simple edits, such "
            f"as dropping a regulator, were tried: {listing(near, _MOST_NAMES)}."
        )
    if large := [node for node, each in covered.items() if each.within == 0 == each.tried]:
        yield f"Not searched, with over {MOST_REGULATORS} regulators: {_rules(large)}."
    if cut := [node for node in result.coverage if node not in covered]:
        yield f"The search was cut short for {_rules(cut)}."
    if starts := result.network.kinetics.start_from:
        yield f"The start is from {series(starts)}, unless a condition has its own."
    else:
        yield "Every state is a start, unless a condition has its own: --from narrows that."


def _left_out(result: Repairs) -> Iterator[str]:
    if result.exempt and result.agree < len(result.observations):
        yield "Some rules were left as they are."
        for reason, words in _EXEMPT.items():
            if nodes := [node for node, why in result.exempt.items() if why == reason]:
                yield f"{words}: {listing(nodes, _MOST_NAMES)}."
    for why, sightings in (("about means", result.about_means), ("undecided", result.undecided)):
        if sightings:
            named = (f"{each.node} in row {each.row}" for each in sightings)
            yield (
                f"Observations that are {why} were not judged, and a change may break them: "
                f"{listing(named, _MOST_NAMES)}."
            )


def advice(result: Repairs) -> str:
    if result.unfinished:
        return "Out of time: these are the best changes so far. A larger --timeout may find better."
    option = "--task-timeout" if result.stopped == "time" else "--max-memory"
    return f"Out of {result.stopped}. A larger {option}, the limit of each rule, may get further."


def _sighting_json(sighting: Sighting) -> Json:
    return {"row": sighting.row, "node": sighting.node, "observed": sighting.seen.text}


def _change_json(result: Repairs, change: RuleChange) -> Json:
    return {
        "node": change.node,
        "rule": change.rule,
        "old_rule": formula(change.old, 100_000),
        "difference": change.difference,
        "agree": change.agree,
        "fixes": change.fixes,
        "breaks": change.breaks,
        "distance": change.distance,
        "fixed": [_sighting_json(result.observations[place]) for place in change.fixed],
        "broken": [_sighting_json(result.observations[place]) for place in change.broken],
        "alternatives": [each.rule for each in change.alternatives],
    }


def to_json(result: Repairs) -> Json:
    sequence = {
        "applied": [_change_json(result, each) for each in result.applied],
        "agree_after": result.agree_after,
    }
    return {
        "table": result.table,
        "agree": result.agree,
        "disagree": len(result.observations) - result.agree,
        "complete": result.complete,
        "changes": [_change_json(result, each) for each in result.changes],
        **(sequence if result.max_rules > 1 else {}),
        "coverage": {
            node: each and {"tried": each.tried, "within": each.within}
            for node, each in result.coverage.items()
        },
        "exempt": dict(result.exempt),
        "idle": dict(result.idle),
        "about_means": [*map(_sighting_json, result.about_means)],
        "undecided": [*map(_sighting_json, result.undecided)],
        "output": result.written and str(result.written.output),
    }
