"""Conditions by markers, and the observations that the model does not bear out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import TypeAlias

from canalsat.dynamics.core.showing import Showing
from canalsat.dynamics.probabilities.outlook import Expectation
from canalsat.experiments.measuring import is_exact
from canalsat.experiments.reasons import account, command, place, title
from canalsat.experiments.result import Experiments, Observation, Response
from canalsat.formats.spreadsheet import Row
from canalsat.network.model import Network
from canalsat.network.patterns import format_pattern, quote
from canalsat.network.roles import is_input
from canalsat.views.batch import limit_reached, resumption
from canalsat.views.blocks import Json, Number, Page, Table, Verbatim
from canalsat.views.dynamics.phenotypes import letter
from canalsat.views.dynamics.probabilities import bounds_json
from canalsat.views.holds import UNLESS_OVERRIDDEN, with_holds
from canalsat.views.words import OSCILLATING, active, capital, plural, series

_MOST_ROWS, _MOST_MARKERS, _MOST_PAIRS = 200, 10, 40
_MOST_FATES, _MOST_FATE_COLUMNS, _FEW_DISAGREEMENTS = 6, 50, 5
MarkerStates: TypeAlias = tuple[tuple[str, int | None], ...]
_NUMBERS = "score", "synergy", "epistasis"


def word(network: Network, node: str, showing: Showing | None) -> str:
    """ "on", "2", "oscillating" or "mixed 1..2"."""
    if showing is None:
        return "?"
    if showing.low == showing.high:
        return str(showing.low) if node in network.levels else ("off", "on")[showing.low]
    span = f" {showing.low}..{showing.high}" * (node in network.levels)
    return (OSCILLATING if showing.oscillates else "mixed") + span


def figure(number: Expectation | None) -> str:
    """ "0.304", "~0.304" for an estimate, or the proved bounds."""
    if number is None:
        return "-"
    if not number.exact and number.estimate is None:
        return _span(number)
    text = f"{number.value:.3f}"
    if number.exact and abs(number.value) > 1e-9 and not float(text):
        text = f"{number.value:.1e}"
    return Number("~" * (not number.exact) + text, number.value)


def _span(number: Expectation | None) -> str:
    return "-" if not number or number.exact else "{:.3f} to {:.3f}".format(*number.span)


def score_text(result: Experiments) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {f'{abs(weight):g}*' * (abs(weight) != 1)}{quote(node)}"
        for node, weight in result.score.items()
    )
    return " ".join(terms).removeprefix("+ ")


def pairs(result: Experiments) -> list[tuple[Response, Expectation]]:
    """The pairs that have a synergy, the most negative first."""
    found = [(each, each.synergy) for each in result.conditions if each.synergy]
    return sorted(found, key=lambda pair: round(pair[1].value, 9))


def chances_of(response: Response) -> dict[MarkerStates, Expectation]:
    phenotypes = response.outlook.phenotypes if response.outlook else ()
    return {tuple(each.markers.items()): each for each in phenotypes}


def likeliest_fates(responses: Sequence[Response]) -> list[MarkerStates]:
    totals: dict[MarkerStates, float] = {}
    for fate, number in (pair for each in responses for pair in chances_of(each).items()):
        totals[fate] = totals.get(fate, 0.0) + number.value
    return sorted(totals, key=lambda fate: -totals[fate])


def fate_name(result: Experiments, fate: MarkerStates) -> str:
    """Its markers that are not off."""
    names = (
        f"{node} {OSCILLATING}" if level is None else active(result.network, node, level)
        for node, level in fate
        if level != 0
    )
    return ", ".join(names) or "all off"


def _fate_chance(response: Response, fate: MarkerStates) -> Expectation | None:
    """A fate that was not met has at most what is unaccounted for."""
    if not (outlook := response.outlook):
        return None
    return chances_of(response).get(fate) or Expectation(0, outlook.unaccounted, 0.0)


def describe(result: Experiments) -> Page:
    page: Page = [with_holds(" ".join(_summary(result)), result.network, when=UNLESS_OVERRIDDEN)]
    for verdict in (False, None):
        for each in (each for each in result.observations if each.agrees is verdict):
            lead = capital(place(each)) + ", is undecided" * (verdict is None)
            page += f"{lead}: {account(result, each)}", Verbatim(command(result, each))
    if pairs(result):
        page += _synergies(result)
    page += _conditions(result) + _fates(result)
    page += (
        f"Internal error under {title(each.condition)}: {each.fault}" for each in result.faults
    )
    return [*page, " ".join(_sources(result)), *resumption(result)]


def _title(result: Experiments, response: Response) -> str:
    network = result.network
    return title(response.condition, [node for node in network.free if is_input(network, node)])


def _summary(result: Experiments) -> Iterator[str]:
    conditions = plural(len(result.conditions), "condition")
    if total := len(result.observations):
        rest = [f"{result.disagree:,} {'does' if result.disagree == 1 else 'do'} not"] * bool(
            result.disagree
        )
        rest += [f"{plural(result.undecided, 'is', 'are')} undecided"] * bool(result.undecided)
        verb = "agrees" if result.agree == 1 else "agree"
        others = f"; {series(rest)}" * bool(rest)
        yield f"{result.agree:,} of {plural(total, 'observation')} {verb} with the model{others}."
        wrong = Counter(each.node for each in result.observations if each.agrees is False)
        if result.disagree > _FEW_DISAGREEMENTS:
            counts = (f"{node} ({number:,})" for node, number in wrong.most_common())
            yield f"The disagreements are about {series(counts, limit=5)}."
    else:
        yield f"Predictions for {series(result.markers)} under {conditions}."
    if found := pairs(result):
        lower = sum(number.span[1] < 0 for _, number in found)
        yield (
            f"{lower:,} of {plural(len(found), 'pair')} {'lowers' if lower == 1 else 'lower'} the "
            f"score {score_text(result)} further than either of the two alone."
        )
        if unsure := sum(number.span[0] < 0 <= number.span[1] for _, number in found):
            yield f"For {unsure:,} more, the estimates cannot tell."
    if undecided := sum(not each.showings for each in result.conditions):
        yield f"{plural(undecided, 'condition is', 'conditions are')} undecided."


def _synergies(result: Experiments) -> Page:
    negative = [each for each, number in pairs(result) if number.span[1] < 0]
    if not (shown := negative[:_MOST_PAIRS]):
        return []
    columns = {"pair": [title(each.condition) for each in shown]}
    for name in _NUMBERS:
        numbers = [getattr(each, name) for each in shown]
        columns[name] = [*map(figure, numbers)]
        if name != "score" and any(each and not each.exact for each in numbers):
            columns[f"{name}, 95% interval"] = [*map(_span, numbers)]
    which = "The pairs" if shown == negative else f"The first {len(shown)} of the pairs"
    return [
        Table(tuple(columns), Table.of(columns).rows, f"{which} with a negative synergy:"),
        "Synergy is the pair's score less the lower of its two single scores. Epistasis is the "
        "pair's effect on the score less the sum of the two single effects.",
    ]


def _conditions(result: Experiments) -> Page:
    too_large = len(result.conditions) > _MOST_ROWS or len(result.markers) > _MOST_MARKERS
    if too_large and result.observations:
        return ["--csv has the table of all conditions and markers."]
    shown, markers = result.conditions[:_MOST_ROWS], result.markers[:_MOST_MARKERS]
    wrong = {(id(each.response), each.node) for each in result.observations if each.agrees is False}

    def cell(response: Response, marker: str) -> str:
        showing = response.showings.get(marker)
        mean = response.outlook.means.get(marker) if response.outlook else None
        text = word(result.network, marker, showing)
        if mean and not (showing and showing.low == showing.high):
            text += f" ({figure(mean)})"
        return text + " *" * ((id(response), marker) in wrong)

    headers = ["condition", *markers, *["score"] * bool(result.score)]
    rows = [
        [_title(result, each), *(cell(each, m) for m in markers), figure(each.score)][
            : len(headers)
        ]
        for each in shown
    ]
    notes = ["A prediction is proved for every attractor within reach."]
    if any(text.startswith("mixed") for row in rows for text in row[1:]):
        notes.append("Where it is mixed, the marker ends in more than one way.")
    if any(" (" in text for row in rows for text in row[1:]):
        levels = any(marker in result.network.levels for marker in markers)
        mean = "mean level" if levels else "probability of being on"
        notes.append(f"In brackets is its {mean} in the long run.")
    notes += ["A * disagrees with what was seen."] * bool(wrong)
    if too_large:
        notes.append(
            f"These are the first {plural(len(shown), 'condition')} and "
            f"{plural(len(markers), 'marker')}; --csv has all."
        )
    return [Table(headers, rows), " ".join(notes)]


def _fates(result: Experiments) -> Page:
    """Only where they say more than the means do."""
    shown = result.conditions[:_MOST_ROWS]
    if not any(
        len(chances_of(each)) > 1 and len(each.outlook.markers) > 1
        for each in shown
        if each.outlook
    ):
        return []
    fates = likeliest_fates(shown)
    named = {letter(number): fate for number, fate in enumerate(fates[:_MOST_FATES])}
    rows = [
        [_title(result, each), *(figure(_fate_chance(each, fate)) for fate in named.values())]
        for each in shown
    ]
    key = "; ".join(f"{name}: {fate_name(result, fate)}" for name, fate in named.items())
    rarer = f" --json has {plural(len(fates) - len(named), 'more fate')}." * (
        len(fates) > len(named)
    )
    return [
        Table(("condition", *named), rows, "The probability of each fate:"),
        f"The markers that are not off in each are {key}.{rarer}",
    ]


def _sources(result: Experiments) -> Iterator[str]:
    kinetics = result.network.kinetics
    if result.table:
        yield f"The table is {PurePath(result.table).name}."
    own = ", unless a condition has its own" * any(c.condition.from_ for c in result.conditions)
    if kinetics.start_from:
        yield f"The start is from {series(kinetics.start_from)}{own}."
    else:
        yield f"Every state is a start{own}: --from narrows that."
    if not (outlooks := [each.outlook for each in result.conditions if each.outlook]):
        return
    if vague := [each for each in outlooks if not is_exact(each)]:
        yield (
            f"Under {len(vague):,} of {plural(len(outlooks), 'condition')}, the figures with ~ are "
            f"estimates, not proofs, from {plural(max(each.runs for each in vague), 'random run')} "
            f"(seed {result.seed}); the others are exact. With --task-timeout, each is searched "
            "for that long."
        )
    else:
        yield "Probabilities and means are exact."
    if kinetics.rates_from:
        yield f"Rates are from {series(kinetics.rates_from)}."
    else:
        yield "Every rate is 1, which is an assumption."
    yield from kinetics.caveats


def advice(result: Experiments) -> str:
    if result.unfinished or any(each.stopped for each in result.conditions):
        return limit_reached(result, "condition")
    return "What is undecided needs exact means. A larger --task-timeout may get them."


def _fields(
    result: Experiments, response: Response, seen: Sequence[Observation]
) -> Iterator[tuple[str, str | float | None]]:
    yield "name", response.name
    yield "hold", format_pattern(response.hold)
    if result.table:
        yield from (("row", response.row), ("from", response.condition.from_))
    for marker in result.markers:
        showing = response.showings.get(marker)
        yield marker, showing.prediction if showing else None
        yield f"{marker} low", showing.low if showing else None
        yield f"{marker} high", showing.high if showing else None
    for name in _NUMBERS * bool(result.score):
        yield from _number_fields(name, getattr(response, name))
    if result.observations:
        yield "observed", "; ".join(f"{each.node} {each.observed}" for each in seen)
        for name, verdict in (("agree", True), ("disagree", False), ("undecided", None)):
            yield name, sum(each.agrees is verdict for each in seen)


def _number_fields(name: str, number: Expectation | None) -> list[tuple[str, float | None]]:
    """The ends are those of its interval, and equal to it if it is exact."""
    low, high = (None, None) if not number else (number.value,) * 2 if number.exact else number.span
    return [(name, number.value if number else None), (f"{name} low", low), (f"{name} high", high)]


def to_rows(result: Experiments) -> Iterator[Row]:
    """A row for each condition. A marker has its prediction, its range, and perhaps its mean."""
    seen: dict[int, list[Observation]] = {}
    for observation in result.observations:
        seen.setdefault(id(observation.response), []).append(observation)
    weighed = next((each.outlook.markers for each in result.conditions if each.outlook), ())
    notes = dict.fromkeys(head for each in result.conditions for head in each.notes)
    fates = likeliest_fates(result.conditions)[:_MOST_FATE_COLUMNS]
    for number, each in enumerate(result.conditions):
        fields = list(_fields(result, each, seen.get(id(each), ())))
        for marker in weighed:
            mean = each.outlook.means[marker] if each.outlook else None
            fields += _number_fields(f"{marker} mean", mean)
        for fate in fates:
            chance = _fate_chance(each, fate)
            fields.append((f"P({fate_name(result, fate)})", chance.value if chance else None))
        fields += [("exact", is_exact(each.outlook) if each.outlook else None)] * bool(weighed)
        taken = {name for name, _ in fields}
        fields += ((head + " (note)" * (head in taken), each.notes.get(head)) for head in notes)
        if not number:
            yield [name for name, _ in fields]
        yield [value for _, value in fields]


def table(result: Experiments) -> Table:
    """As `to_rows`, but a marker's own column has only levels, so that it is one of numbers."""
    headers, *rows = map(list, to_rows(result))
    first = 4 if result.table else 2
    for column in reversed(range(first, first + 3 * len(result.markers), 3)):
        headers.insert(column + 1, f"{headers[column]} oscillates")
        for row in rows:
            said = row[column]
            row[column : column + 1] = (
                said if isinstance(said, int) else None,
                None if said is None else said == "oscillates",
            )
    return Table.of_values(headers, *rows)


def _bounds(number: Expectation) -> Json:
    return {"exact": number.exact, **bounds_json(number)}


def _condition_json(result: Experiments, response: Response) -> Json:
    outlook, showings = response.outlook, response.showings
    numbers = {name: getattr(response, name) for name in _NUMBERS}
    return {
        "name": response.name,
        "row": response.row,
        "hold": response.hold,
        "from": response.condition.from_ or None,
        "predicted": {marker: response.predicted.get(marker) for marker in result.markers},
        "range": {
            m: [showings[m].low, showings[m].high] if showings else None for m in result.markers
        },
        "exact": outlook and is_exact(outlook),
        "phenotypes": outlook
        and [{"markers": p.markers, **_bounds(p)} for p in outlook.phenotypes],
        "means": outlook and {marker: mean.value for marker, mean in outlook.means.items()},
        "mean_bounds": outlook
        and {marker: _bounds(mean) for marker, mean in outlook.means.items()},
        "runs": outlook and outlook.runs,
        **{name: number and number.value for name, number in numbers.items()},
        **{f"{name}_bounds": number and _bounds(number) for name, number in numbers.items()},
        "notes": response.notes,
        "stopped": response.stopped,
        "fault": response.fault,
    }


def to_json(result: Experiments) -> Json:
    places = {id(each): number for number, each in enumerate(result.conditions)}
    return {
        "table": result.table,
        "markers": result.markers,
        "score": result.score or None,
        "tolerance": result.tolerance,
        "seed": result.seed,
        "agree": result.agree,
        "disagree": result.disagree,
        "undecided": result.undecided,
        "conditions": [_condition_json(result, each) for each in result.conditions],
        "observations": [
            {
                "row": each.row,
                "condition": places[id(each.response)],
                "node": each.node,
                "observed": each.observed,
                "predicted": each.predicted,
                "agrees": each.agrees,
                "change": each.change and {"value": each.change.value, **_bounds(each.change)},
                "command": None if each.agrees else command(result, each),
            }
            for each in result.observations
        ],
    }
