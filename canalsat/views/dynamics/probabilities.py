"""The probability of each phenotype, and the markers' mean levels, in the long run or over time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from canalsat.dynamics.probabilities.analysis import Probabilities
from canalsat.dynamics.probabilities.outlook import Expectation, Probability
from canalsat.formats.spreadsheet import Row
from canalsat.network.errors import shortage
from canalsat.network.kinetics import certain
from canalsat.network.patterns import format_pattern
from canalsat.network.roles import is_input, read_outs
from canalsat.views.blocks import Json, Number, Page, Table
from canalsat.views.counts import outward, places
from canalsat.views.dynamics.fates import STORED
from canalsat.views.dynamics.phenotypes import in_words, letter, word
from canalsat.views.holds import with_holds
from canalsat.views.words import (
    OSCILLATING,
    active,
    capital,
    listing,
    percent,
    percent_bounds,
    plural,
    series,
)

_MOST_PHENOTYPES, _MOST_COLUMNS, _MOST_MEANS, _TIMES_SHOWN = 20, 8, 40, 10


def moment(time: float) -> str:
    return Number(f"{time:.6g}", time)


def chance(found: Expectation) -> str:
    """ "30.37%", "~30.4%" for an estimate, or the proved bounds."""
    if found.exact:
        return percent(1 if found.value > 1 - 1e-9 else float(f"{found.value:.12g}"))
    if found.estimate is None:
        return " to ".join(percent_bounds(found.lower, found.upper))
    return Number(f"~{found.estimate:.{places(*found.span)}%}", found.estimate)


def _interval(found: Expectation) -> str:
    return outward(*found.span)


def _level(found: Expectation) -> str:
    if found.exact:
        return Number(f"{found.value:.4f}", found.value)
    if found.estimate is None:
        return _outward(found.lower, found.upper)
    return Number(f"~{found.estimate:.3f}", found.estimate)


def _outward(low: float, high: float) -> str:
    return f"{math.floor(low * 1e4) / 1e4:.4f} to {math.ceil(high * 1e4) / 1e4:.4f}"


def describe(result: Probabilities) -> Page:
    page: Page = [with_holds(f"{answer(result)} {method(result)}", result.network)]
    page += [" ".join(changes)] if (changes := list(schedule(result))) else []
    if result.times and (result.runs or _is_bounded(result)):
        page += _course(result)
    if result.phenotypes:
        page.append(fates(result))
    if rarer := result.phenotypes[_MOST_PHENOTYPES:]:
        together = f", {percent(sum(p.value for p in rarer))} together" * result.exact
        page.append(
            f"Not shown: {plural(len(rarer), 'rarer phenotype')}{together}. --json has all, and "
            "fewer --markers make fewer."
        )
    if not result.times and (result.phenotypes or result.runs):
        page += _means(result)
    return [*page, " ".join(sources(result))]


def answer(result: Probabilities) -> str:
    if not result.phenotypes:
        return "No phenotype was found."
    first, *others = result.phenotypes
    shown = _in_words(result, first)
    when = f"At time {moment(result.times[-1])}" if result.times else "In the long run"
    if result.exact and not others:
        return f"{when} there is one phenotype, with probability {chance(first)}: {shown}."
    if result.exact:
        tied = others[0].value > first.value - 1e-9
        return (
            f"{when} there are {len(others) + 1:,} phenotypes. "
            f"{'None is likelier than' if tied else 'The likeliest is'} A, with probability "
            f"{chance(first)}: {shown}."
        )
    if first.estimate is None:
        return f"{when}, phenotype A has a probability of {chance(first)}: {shown}."
    size = f"about {chance(first)[1:]} (95% interval {_interval(first)})"
    if is_vague(result):
        size = f"{_interval(first)} (a 95% interval)"
    return f"{when}, phenotype A has an estimated probability of {size}: {shown}."


def is_vague(result: Probabilities) -> bool:
    """Whether the undecided runs weigh more than the error of sampling."""
    return result.undecided**2 > 4 * result.runs


def _is_bounded(result: Probabilities) -> bool:
    return result.unaccounted < 0.99


def _in_words(result: Probabilities, phenotype: Probability) -> str:
    if len(result.markers) <= _MOST_COLUMNS or all(phenotype.markers.values()):
        return in_words(result.network, phenotype.markers)
    if not (on := {node: level for node, level in phenotype.markers.items() if level != 0}):
        return "all markers off"
    return f"{in_words(result.network, on)}{'; the others off' * (len(on) < len(result.markers))}"


def method(result: Probabilities) -> str:
    """How far the probabilities can be trusted."""
    if result.exact:
        return "The probabilities are exact."
    sentences = []
    if result.runs:
        sentences.append(
            f"Figures with ~ are estimates, not proofs, from {plural(result.runs, 'random run')} "
            f"(seed {result.seed}); rare phenotypes may be missing."
        )
    if result.undecided:
        sentences.append(
            f"No fate was proved for {result.undecided:,} of the runs "
            f"({percent(result.undecided / result.runs)}), which may add to any phenotype: the "
            "intervals allow for that, and the estimates leave them out."
        )
    if not result.sampled:
        left = percent_bounds(0, result.unaccounted)[1]
        proved = f"left {left} unaccounted for" if _is_bounded(result) else "gave no useful bounds"
        more = "; --exact searches for longer" * (not result.stopped)
        sentences.append(f"The exact search {proved}{more}.")
    return " ".join(sentences)


def advice(result: Probabilities) -> str:
    what = "The probabilities are exact, but not every mean is. " * result.exact
    return what + shortage(result.stopped or "time")


def schedule(result: Probabilities) -> Iterator[str]:
    """A sentence for each time at which the holds change."""
    before: Mapping[str, int] = {}
    for time, holds in result.phases:
        held = [format_pattern({n: s}) for n, s in holds.items() if before.get(n) != s]
        parts = [f"{series(held)} {'are' if held[1:] else 'is'} held"] * bool(held)
        if lifted := [node for node in before if node not in holds]:
            parts.append(f"{series(lifted)} {'are' if lifted[1:] else 'is'} let go")
        if parts:
            yield f"From time {moment(time)}, {', and '.join(parts)}."
        if inputs := [node for node in lifted if is_input(result.network, node)]:
            yield (
                f"An input that is let go keeps its state ({listing(inputs)}): to wash it out, "
                "hold it at 0."
            )
        before = holds


def fates(result: Probabilities) -> Table:
    shown = result.phenotypes[:_MOST_PHENOTYPES]
    cells = {"probability": [*map(chance, shown)]}
    if any(each.interval for each in shown):
        cells["95% interval"] = [*map(_interval, shown)]
        if _is_bounded(result):
            bounds = (percent_bounds(each.lower, each.upper) for each in shown)
            cells["proved bounds"] = [*map(" to ".join, bounds)]
    if len(result.markers) <= _MOST_COLUMNS:
        headers = result.markers
        states = [[word(result.network, *each) for each in p.markers.items()] for p in shown]
    else:
        headers, states = ("markers that are not off",), [[_not_off(result, p)] for p in shown]
    numbers = zip(*cells.values(), strict=True)
    rows = [
        (letter(place), *own, *figures)
        for place, (own, figures) in enumerate(zip(states, numbers, strict=True))
    ]
    title = f"The markers' states at time {moment(result.times[-1])}:" if result.times else ""
    return Table(("", *headers, *cells), rows, title)


def _not_off(result: Probabilities, phenotype: Probability) -> str:
    names = (
        f"{node} ({OSCILLATING})" if level is None else active(result.network, node, level)
        for node, level in phenotype.markers.items()
        if level != 0
    )
    return listing(names, _MOST_MEANS) or "none"


def _mean_of(result: Probabilities) -> str:
    levels = any(node in result.network.levels for node in result.markers)
    return "mean level" if levels else "probability of being on"


def _means(result: Probabilities) -> Page:
    means = dict(list(result.means.items())[:_MOST_MEANS])
    cells = {"marker": [*means], "long-run mean": [*map(_level, means.values())]}
    if any(each.interval for each in means.values()):
        cells["95% interval"] = [
            _outward(*m.interval) if m.interval else "-" for m in means.values()
        ]
    notes = [f"A mean is the marker's {_mean_of(result).replace('mean', 'expected')}."]
    if result.undecided or any(None in each.markers.values() for each in result.phenotypes):
        notes.append("An oscillating marker counts by the time that it spends at each level.")
        if len(cells) > 2:
            notes.append(
                "Means with ~ are estimates from time averages of random runs, which a slow "
                "oscillation can bias."
            )
    if len(means) < len(result.means):
        notes.append(f"The first {len(means)} are shown; --json has all.")
    return [Table.of(cells), " ".join(notes)]


def most_telling(result: Probabilities, most: int) -> list[str]:
    """Up to so many markers of a time course: the read-outs, and then those that change most."""
    outputs = set(read_outs(result.network))
    means = {node: [each.value for each in course] for node, course in result.activity.items()}
    ranked = sorted(means, key=lambda n: (n not in outputs, min(means[n]) - max(means[n])))
    return [node for node in result.markers if node in ranked[:most]]


def some_markers(result: Probabilities, number: int) -> str:
    return f"{number} of {len(result.markers):,} markers: read-outs, or those that change most"


def _course(result: Probabilities) -> Page:
    times, changes = result.times, {phase.time for phase in result.phases}
    step = times[-1] / _TIMES_SHOWN or 1
    shown = [
        n for n, t in enumerate(times) if t in changes or abs(t / step - round(t / step)) < 1e-6
    ]
    columns = [(node, result.activity[node]) for node in most_telling(result, _MOST_COLUMNS)]
    rows = [(moment(times[n]), *(_level(course[n]) for _, course in columns)) for n in shown]
    title = f"Each marker's {_mean_of(result)} over time"
    estimates = [each for _, course in columns for each in course if each.interval]
    if error := max((abs(end - each.value) for each in estimates for end in each.span), default=0):
        title += f", each within {math.ceil(error * 1000) / 1000:.3f} at 95%"
    page: Page = [Table(("time", *dict(columns)), rows, f"{title}:")]
    if len(columns) < len(result.markers):
        page.append(f"Those are {some_markers(result, len(columns))}; --csv has all.")
    return page


def sources(result: Probabilities) -> Iterator[str]:
    """Where the rates, the start and the markers came from."""
    kinetics, network = result.kinetics, result.network
    if kinetics.rates_from:
        others = any(node not in kinetics.rates for node in network.free)
        yield f"Rates are from {series(kinetics.rates_from)}{'; any other is 1' * others}."
    else:
        yield "Every rate is 1, which is an assumption; --rate sets others."
    yield from kinetics.caveats
    drawn = {*result.phases[0].holds, *(node for draw in kinetics.start for node in draw[0][1])}
    unset = [node for node in network.free if node not in drawn]
    if not kinetics.start_from:
        yield "The start is a random state, each as likely as any other; --from sets another."
    else:
        fixed = {*certain(kinetics.start), *result.phases[0].holds}
        chancy = [node for node in network.free if node not in fixed]
        alike = f", each state of {'them' if unset[1:] else 'it'} alike" * (chancy == unset)
        rest = f", and leaves {series(chancy, limit=4)} to chance{alike}" * bool(chancy)
        yield f"The start is from {series(kinetics.start_from)}{rest}."
    yield capital(_markers_from(result))


def _markers_from(result: Probabilities) -> str:
    if result.kinetics.markers:
        return f"the markers are from {series(result.kinetics.markers_from) or 'the model'}."
    free = [node for node in read_outs(result.network) if node not in result.network.holds]
    which = "the nodes that no rule reads" if free else "the nodes that the fewest rules read"
    if len(free) > len(result.markers):
        which = f"the first {len(result.markers)} of the {len(free):,} nodes that no rule reads"
    return f"the markers are {which}; --markers chooses others."


def to_rows(result: Probabilities) -> Iterator[Row]:
    """A row for each phenotype, or in a time course for each time.

    There, a marker that is not exact also has the ends of its interval, or else of its bounds.
    """
    if result.times:
        vague = {m: c for m, c in result.activity.items() if not all(each.exact for each in c)}
        yield ["time", *result.markers, *(f"{m} {end}" for m in vague for end in ("low", "high"))]
        for place, time in enumerate(result.times):
            means = (course[place].value for course in result.activity.values())
            yield [time, *means, *(end for course in vague.values() for end in course[place].span)]
        return
    yield [*result.markers, "probability", "lower", "upper", "estimate", "low", "high"]
    for each in result.phenotypes:
        states = (STORED if level is None else level for level in each.markers.values())
        numbers = each.lower, each.upper, each.estimate, *(each.interval or (None, None))
        yield [*states, each.value if each.exact else each.estimate, *numbers]


def table(result: Probabilities) -> Table:
    return Table.of_values(*to_rows(result))


def bounds_json(found: Expectation) -> Json:
    return {key: getattr(found, key) for key in ("lower", "upper", "estimate", "interval")}


def _by_time(result: Probabilities) -> Json:
    def each(what: Callable[[Expectation], object]) -> Mapping[str, Sequence[object]]:
        return {marker: [*map(what, course)] for marker, course in result.activity.items()}

    found = {"times": result.times, "activity": each(lambda mean: mean.value)}
    found |= {"intervals": each(lambda mean: mean.span)} if result.runs else {}
    return found | {"activity_bounds": each(lambda mean: (mean.lower, mean.upper))}


def to_json(result: Probabilities) -> Json:
    kinetics = result.kinetics
    return {
        "exact": result.exact,
        "markers": result.markers,
        "phenotypes": [
            {"markers": each.markers, **bounds_json(each)} for each in result.phenotypes
        ],
        "unaccounted": result.unaccounted,
        "means": {marker: mean.value for marker, mean in result.means.items()},
        "means_exact": all(mean.exact for mean in result.means.values()),
        "mean_bounds": {marker: bounds_json(mean) for marker, mean in result.means.items()},
        **(_by_time(result) if result.times else {}),
        "at": [{"time": time, "held": holds} for time, holds in result.phases],
        "runs": result.runs,
        "undecided": result.undecided,
        "seed": result.seed,
        "states": result.states,
        "sources": {
            "rates": kinetics.rates_from,
            "start": kinetics.start_from,
            "markers": kinetics.markers_from,
        },
    }
