"""Phenotypes and their shares, overall and by environment."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from canalsat.dynamics.fates import Profile
from canalsat.dynamics.phenotypes.analysis import Phenotypes
from canalsat.dynamics.phenotypes.shares import Environment, Guarantee, Phenotype
from canalsat.formats.spreadsheet import Row
from canalsat.network.model import Pattern
from canalsat.network.numbers import digits
from canalsat.network.result import SYNCHRONOUS
from canalsat.views.blocks import Json, Page, Table
from canalsat.views.dynamics.basin import estimate_json
from canalsat.views.words import count, listing, percent, plural, state_space

STATES = {0: "off", 1: "on", None: "oscillates"}
_ENDS = {0: "ends off", 1: "ends on", None: "oscillates"}
_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_MOST_PHENOTYPES, _MOST_ENVIRONMENTS, _MOST_CAUSES, _MOST_FATES_IN_A_ROW = 30, 40, 4, 6


def letter(index: int) -> str:
    """A, B, ... Z, AA: what the tables and the figure call a phenotype."""
    return (letter(index // 26 - 1) if index >= 26 else "") + _LETTERS[index % 26]


def letters(result: Phenotypes) -> dict[tuple[int | None, ...], str]:
    return {tuple(p.markers.values()): letter(n) for n, p in enumerate(result.phenotypes)}


def in_words(markers: Profile) -> str:
    """ "a, b on; c off; d oscillating"."""
    groups = ((1, "on"), (0, "off"), (None, "oscillating"))
    named = ((listing(n for n in markers if markers[n] == state), word) for state, word in groups)
    return "; ".join(f"{nodes} {word}" for nodes, word in named if nodes)


def condition(inputs: Pattern) -> str:
    """ "a is on and b is off"."""
    return " and ".join(f"{node} is {STATES[state]}" for node, state in inputs.items())


def promise(guarantee: Guarantee, most: int = _MOST_CAUSES) -> str:
    """ "Apoptosis ends on whenever DNA_damage is on, or TGFBR is on."."""
    claim = f"{guarantee.marker} {_ENDS[guarantee.state]}"
    if not guarantee.whenever[0]:
        return f"{claim} in every environment."
    shown = guarantee.whenever[:most]
    more = guarantee.count - len(shown)
    others = f", or in {plural(more, 'other case')}" if more else ""
    return f"{claim} whenever {', or '.join(map(condition, shown))}{others}."


def describe(result: Phenotypes) -> Page:
    page: Page = [_summary(result)]
    if result.phenotypes:
        page.append(_overall(result, _MOST_PHENOTYPES))
    page += _left_out(len(result.phenotypes) - _MOST_PHENOTYPES, "rarer phenotype")
    if result.merged:
        page.append(_by_environment(result))
    page += _left_out(len(result.merged) - _MOST_ENVIRONMENTS, "narrower row")
    if result.guarantees:
        rows = [(promise(guarantee),) for guarantee in result.guarantees]
        page.append(Table(("Whatever state the other nodes start in:",), rows))
    if notes := " ".join(_notes(result)):
        page.append(notes)
    return page


def _left_out(number: int, noun: str) -> list[str]:
    return [f"Not shown: {plural(number, noun)}. --csv and --json have all."] * (number > 0)


def _summary(result: Phenotypes) -> str:
    space = state_space(result.network)
    if not result.phenotypes or not result.phenotypes[0].exact:
        return f"The count of phenotypes among {space} did not finish."
    first, *others = result.phenotypes
    if not others:
        return f"There is one phenotype: {in_words(first.markers)}. All of {space} end in it."
    if not first.lower:
        return (
            f"There are {len(result.phenotypes):,} phenotypes, and none of {space} is certain of "
            "one: the order of updates decides."
        )
    commonest = "commonest" if others[0].lower < first.lower else "first"
    verb = "end in it" if result.update == SYNCHRONOUS else "are certain to end in it"
    return (
        f"There are {len(result.phenotypes):,} phenotypes. The {commonest} has "
        f"{in_words(first.markers)}: {percent(Fraction(first.lower, first.space))} of {space} "
        f"{verb}."
    )


def _notes(result: Phenotypes) -> Iterator[str]:
    if result.update != SYNCHRONOUS and result.phenotypes:
        yield (
            "A state is certain of a phenotype if it can reach no other, and has it as possible "
            "if some order of updates leads there."
        )
    inputs = [n for n in result.network.inputs if n not in (*result.network.holds, *result.by)]
    if inputs and result.phenotypes:
        which = "other " * bool(result.by)
        yield (
            f"The shares weigh all settings of the {plural(len(inputs), f'{which}free input')} "
            f"alike ({listing(inputs, 4)}); --by tells them apart, and --inputs off holds them."
        )
    if result.read_outs is not None:
        free = [node for node in result.read_outs if node not in result.network.holds]
        if not free:
            yield (
                "The model has no free read-out, so the markers are the nodes that the fewest "
                "rules read. Choose your own with --markers."
            )
        elif len(free) > len(result.markers):
            yield (
                f"The markers are the first {len(result.markers)} of {len(free):,} read-outs. "
                "Choose your own with --markers."
            )


def _overall(result: Phenotypes, most: int | None = None) -> Table:
    rows = [
        (letter(index), *(STATES[state] for state in each.markers.values()), *_shares(result, each))
        for index, each in enumerate(result.phenotypes[:most])
    ]
    return Table(("", *result.markers, *_share_headers(result)), rows)


def _share_headers(result: Phenotypes) -> Sequence[str]:
    return ("share", "states") if result.update == SYNCHRONOUS else ("certain", "possible")


def _shares(result: Phenotypes, phenotype: Phenotype) -> Sequence[str]:
    share = percent(Fraction(phenotype.lower, phenotype.space))
    if phenotype.possible is None:
        return share, count(phenotype.lower)
    return share, percent(Fraction(phenotype.possible, phenotype.space))


def _by_environment(result: Phenotypes) -> Table:
    names, shown = letters(result), result.merged[:_MOST_ENVIRONMENTS]
    inputs = [node for node in result.by if any(node in each.inputs for each in shown)]
    rows = [
        (*_settings(each, inputs), listing(_fates(each, names), _MOST_FATES_IN_A_ROW))
        for each in shown
    ]
    title = "By environment"
    if idle := [n for n in result.by if not any(n in each.inputs for each in result.merged)]:
        title += f" (the shares do not depend on {listing(idle)})"
    spread = "" if result.update == SYNCHRONOUS else ", certain to possible"
    return Table((*inputs, f"phenotypes{spread}"), rows, f"{title}:")


def _settings(environment: Environment, inputs: Sequence[str]) -> Iterator[str]:
    return (STATES[environment.inputs[n]] if n in environment.inputs else "any" for n in inputs)


def _fates(environment: Environment, names: dict[tuple[int | None, ...], str]) -> Iterator[str]:
    for each in environment.phenotypes:
        share = percent(Fraction(each.lower, each.space))
        if each.possible not in (None, each.lower):
            share += f" to {percent(Fraction(each.possible or 0, each.space))}"
        yield f"{names[tuple(each.markers.values())]} {share}"


def table(result: Phenotypes) -> Table:
    if not result.merged:
        return _overall(result)
    rows = [
        (*_settings(each, result.by), *map(STATES.__getitem__, p.markers.values()), *shares)
        for each in result.environments
        for p in each.phenotypes
        for shares in [_shares(result, p)]
    ]
    return Table((*result.by, *result.markers, *_share_headers(result)), rows)


def _counts(result: Phenotypes, phenotype: Phenotype) -> Json:
    fields: Json = {"lower": digits(phenotype.lower), "upper": digits(phenotype.upper)}
    if result.update != SYNCHRONOUS:
        fields["possible"] = None if phenotype.possible is None else digits(phenotype.possible)
    return fields


def _listed(result: Phenotypes, phenotypes: Sequence[Phenotype]) -> list[Json]:
    return [
        {"markers": p.markers, **_counts(result, p), "estimate": estimate_json(p.estimate)}
        for p in phenotypes
    ]


def to_json(result: Phenotypes) -> Json:
    def environments(rows: Sequence[Environment]) -> list[Json]:
        return [
            {
                "inputs": e.inputs,
                "space": digits(e.space),
                "phenotypes": _listed(result, e.phenotypes),
            }
            for e in rows
        ]

    return {
        "markers": result.markers,
        "by": result.by,
        "exact": result.exact,
        "space": digits(result.space),
        "phenotypes": _listed(result, result.phenotypes),
        "environments": environments(result.environments),
        "merged": environments(result.merged),
        "guarantees": [
            {"marker": g.marker, "state": g.state, "whenever": g.whenever, "count": digits(g.count)}
            for g in result.guarantees
        ],
    }


def to_rows(result: Phenotypes) -> Iterator[Row]:
    """A row for each phenotype, or with `by` for each in each environment."""
    possible = ["possible"] * (result.update != SYNCHRONOUS)
    yield [*result.by, *result.markers, "share", "lower", "upper", *possible, "space", "estimate"]
    for each in result.environments or [Environment({}, result.space, result.phenotypes)]:
        for p in each.phenotypes:
            yield [
                *(each.inputs.get(node, "any") for node in result.by),
                *("oscillates" if state is None else state for state in p.markers.values()),
                None if p.share is None else float(p.share),
                *_counts(result, p).values(),
                digits(p.space),
                p.estimate.share if p.estimate else None,
            ]
