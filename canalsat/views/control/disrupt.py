"""The outcomes of disrupting an enput, in words and as JSON."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from canalsat.control.disrupt import Disruption, NoiseLevel, Outcome
from canalsat.network.patterns import format_pattern, quote
from canalsat.views.page import Json, Page, Table
from canalsat.views.shares import decimal
from canalsat.views.words import listing, plural

_OUTCOMES_SHOWN = 8
_NODES_SHOWN = 20


def labels(result: Disruption) -> dict[int, str]:
    """A distinct label for each outcome by its `number`, the likeliest over all levels first."""
    weights: dict[int, float] = defaultdict(float)
    names = {}
    for level in result.results:
        for outcome in level.outcomes:
            weights[outcome.number] += outcome.probability
            names[outcome.number] = outcome.name
    ranked = sorted(weights, key=lambda number: -weights[number])
    namesakes = defaultdict(list)
    for number in ranked:
        namesakes[names[number]].append(number)
    texts = {
        number: name if name and len(numbers) == 1 else f"{name or 'unnamed'} #{place}"
        for name, numbers in namesakes.items()
        for place, number in enumerate(numbers, 1)
    }
    return {number: texts[number] for number in ranked}


def describe(result: Disruption) -> Page:
    broken = format_pattern(result.broken)
    if not result.results:
        return [f"No noise level was finished for {broken}."]
    named = labels(result)
    shown = dict(list(named.items())[:_OUTCOMES_SHOWN])
    page: Page = [_answer(result, named), _table(result.results, shown), _method(result)]
    outcomes = {o.number: o for level in result.results for o in level.outcomes}
    steady = {number: _steady(outcomes[number]) for number in shown}
    first = next(iter(steady.values()))
    varying = {node for node in first if any(s[node] != first[node] for s in steady.values())}
    for number, label in shown.items():
        outcome = outcomes[number]
        kind = f"a cycle of {len(outcome.states)} states" if outcome.states[1:] else "a fixed point"
        if outcome.nearest is not None:
            changes = _states(outcome.differences)
            page.append(f"{label} is {kind} like {outcome.nearest}, but with {changes}.")
        elif label != outcome.name:
            own = {n: s for n, s in steady[number].items() if n in varying or (not varying and s)}
            page.append(f"{label} is {kind} with {_states(own) or 'no node always on'}.")
    return page


def _answer(result: Disruption, named: Mapping[int, str]) -> str:
    def likeliest(level: NoiseLevel) -> str:
        best = level.outcomes[0]
        return f"{named[best.number]} ({_chance(best, level)}) at noise {level.noise:g}"

    cause = f"With {format_pattern(result.broken)} forced at random in steps 0 to {result.steps}"
    if len(named) == 1:
        ends = "the only outcome is" if result.results[0].exact else "every trial ends in"
        return f"{cause}, {ends} {next(iter(named.values()))}."
    levels = sorted(result.results, key=lambda level: level.noise)
    extremes = " and ".join(dict.fromkeys(map(likeliest, (levels[0], levels[-1]))))
    return f"{cause}, the likeliest of {len(named):,} outcomes is {extremes}."


def _chance(outcome: Outcome, level: NoiseLevel) -> str:
    if outcome.interval:
        low, high = outcome.interval
        return f"~{outcome.probability:.4f} [{low:.4f}, {high:.4f}]"
    # Beside rivals too faint for a float to subtract, 1.0 is not certainty.
    if outcome.probability == 1 and len(level.outcomes) > 1:
        return ">0.9999"
    return decimal(outcome.probability)


def _table(levels: Sequence[NoiseLevel], shown: Mapping[int, str]) -> Table:
    """A row a noise level if that fits on a screen, and otherwise a row an outcome."""
    cells = []
    for level in levels:
        row = {shown[o.number]: _chance(o, level) for o in level.outcomes if o.number in shown}
        if rest := [o.probability for o in level.outcomes if o.number not in shown]:
            row["the rest"] = "~" * (not level.exact) + decimal(sum(rest))
        cells.append((f"{level.noise:g}", row))
    if len(levels) == 1 or not levels[0].exact:
        header = "probability" if levels[0].exact else "estimate [95% interval]"
        rows = [(noise, *entry) for noise, row in cells for entry in row.items()]
        return Table(("noise", "outcome", header), rows)
    columns = [*shown.values(), *["the rest"] * any("the rest" in row for _, row in cells)]
    grid = [[noise, *(row.get(column, "0") for column in columns)] for noise, row in cells]
    return Table(["noise", *columns], grid)


def _method(result: Disruption) -> str:
    trials = result.results[0].trials
    if trials is None:
        text = "The probabilities are computed, not sampled, on a Markov chain of "
        text += f"{plural(result.reachable or 0, 'state')}."
    else:
        text = f"These are estimates from {plural(trials, 'trial')} at each noise level."
    text += f" A step without noise sets {format_pattern(result.intact)}."
    if unknown := len(result.network.free) - len(result.start):
        text += f" --from leaves {plural(unknown, 'node')} open, to start on or off at random."
    if lifted := [node for node in result.intact if node in result.network.holds]:
        text += f" The hold on {listing(lifted)} is lifted, and outcomes ignore how it ends."
    return text


def _steady(outcome: Outcome) -> dict[str, int | None]:
    first, *others = outcome.states
    return {n: s if all(state[n] == s for state in others) else None for n, s in first.items()}


def _states(states: Mapping[str, int | None]) -> str:
    words = (quote(n) + (" cycling" if s is None else f"={s}") for n, s in states.items())
    return listing(words, _NODES_SHOWN)


def _outcome_json(outcome: Outcome, label: str) -> Json:
    return {
        "name": outcome.name,
        "label": label,
        "period": len(outcome.states),
        "states": list(outcome.states),
        "probability": outcome.probability,
        "interval": outcome.interval and list(outcome.interval),
        "nearest": outcome.nearest,
        "differences": dict(outcome.differences),
    }


def to_json(result: Disruption) -> Json:
    named = labels(result)
    return {
        "from": result.start,
        "intact": result.intact,
        "broken": result.broken,
        "steps": result.steps,
        "reachable": None if result.reachable is None else str(result.reachable),
        "results": [
            {
                "noise": level.noise,
                "exact": level.exact,
                "trials": level.trials,
                "outcomes": [_outcome_json(o, named[o.number]) for o in level.outcomes],
            }
            for level in result.results
        ],
    }
