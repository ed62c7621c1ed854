"""`report`: every analysis of a model in one HTML file that works offline."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path

from markupsafe import Markup

import canalsat
from canalsat.control.mcs import MinimalConfigurations
from canalsat.control.power import Power
from canalsat.engines import progress
from canalsat.engines.budget import Budget, Memory, run
from canalsat.formats.loading import ModelLike, prepare
from canalsat.network.errors import InputError, Resource
from canalsat.network.model import Network
from canalsat.network.patterns import PatternLike, format_pattern, parse_pattern
from canalsat.network.result import Analysis, Result
from canalsat.network.targets import TargetLike, parse_target
from canalsat.network.text import write_text
from canalsat.views.figures.saving import DRAWN, check_writable
from canalsat.views.html import fill, inline_figure
from canalsat.views.page import Json, Page
from canalsat.views.sections import Study, Topic, UnansweredError, topics
from canalsat.views.words import listing, plural

_ANALYSIS_SHARE = 0.85
"""Of a section's time. The rest is for its figure."""
_LONGEST_DRAWING = 20
_PLACEHOLDER = "MODEL"
_WARNINGS = 3


@dataclass(frozen=True)
class Section:
    """One analysis in a report. `command` repeats it, and `finding` is its answer in a sentence."""

    key: str
    title: str
    finding: str
    command: str
    meaning: str = field(repr=False)
    stopped: Resource | None = None
    result: Result | None = field(default=None, repr=False)
    details: Page = field(default_factory=list, repr=False)
    figure: Markup | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Report(Analysis):
    """The result of `report`: the whole page as `html`, and the file it went to, if any."""

    command = "report"
    sections: tuple[Section, ...] = field(repr=False)
    html: str = field(repr=False)
    output: Path | None = None


def report(
    model: ModelLike,
    to: TargetLike | None = None,
    *,
    from_: PatternLike = None,
    output: str | PathLike[str] | None = None,
    hold: PatternLike = None,
    no_default_holds: bool = False,
    timeout: float | None = 100,
    max_memory: Memory = None,
    seed: int = 0,
) -> Report:
    """Analyse a model, with `to` also a target's basin, MCs and power, and write one HTML page.

    `from_` adds that pattern's convergence, unfolding and disruption. The sections share `timeout`.
    """
    budget = Budget.of(timeout, max_memory)
    network = prepare(model, hold, no_default_holds)
    if isinstance(model, Network):
        words = model_words(_PLACEHOLDER, None, [format_pattern(network.holds)], True)
    else:
        words = model_words(os.fspath(model), None, [_text(hold) or ""], no_default_holds)
    return compose(Study(network, words, _text(to), _text(from_), seed), output, budget)


def _text(pattern: PatternLike) -> str | None:
    return pattern if pattern is None or isinstance(pattern, str) else format_pattern(pattern)


def model_words(
    model: str, format: str | None, holds: Sequence[str], no_default_holds: bool
) -> list[str]:
    """The words that give a command this model and these holds."""
    words = [f"./{model}" if model.startswith("-") else model]
    words += ["--format", format] if format else []
    words += ["--no-default-holds"] * no_default_holds
    return words + [word for pattern in holds if pattern for word in ("--hold", pattern)]


def compose(study: Study, output: str | PathLike[str] | None, budget: Budget) -> Report:
    network, path = study.network, None if output is None else Path(output)
    if study.to is not None:
        parse_target(network, study.to)
    parse_pattern(network, study.from_)
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is an HTML file. End the name in .html.")
    if path:
        check_writable(path)
    # Figures are drawn in child processes, which then need not each import Matplotlib.
    import_module("canalsat.views.figures.parts.sheet")
    plan, placed = topics(study), {}
    for done, topic in enumerate(plan):
        progress.report(f"report: {topic.title.lower()}")
        share = topic.weight / sum(later.weight for later in plan[done:])
        if section := _section(study, topic, budget, share):
            placed[topic.place] = section
    sections = tuple(placed[place] for place in sorted(placed))
    about = list(_about(study))
    html = fill(
        "report.html", network=network, about=about, sections=sections, version=canalsat.__version__
    )
    if path:
        write_text(path, html)
    stopped = next((section.stopped for section in sections if section.stopped), None)
    return Report(network=network, sections=sections, html=html, output=path, stopped=stopped)


def _section(study: Study, topic: Topic, budget: Budget, share: float) -> Section | None:
    """The analysis gets a share of the time left, and its figure at least half of the rest."""
    section = partial(Section, topic.key, topic.title, meaning=topic.meaning)
    try:
        answer = topic.ask(budget.part(_ANALYSIS_SHARE * share))
    except UnansweredError as error:
        return section("Nothing was finished.", error.command, stopped=error.resource)
    if answer is None:
        return None
    result, options, (finding, *details) = answer
    figure: Markup | None = None
    undrawn = None
    if result.command in DRAWN and not _is_blank(result):
        drawing = budget.part(max(0.5, share), _LONGEST_DRAWING)
        figure, undrawn = run(partial(_draw, result), drawing, figure)
    if undrawn:
        details.insert(0, "The figure was not drawn. Add --plot FILE to the command below.")
    return section(
        str(finding),
        study.command(result.command, options),
        stopped=result.stopped or undrawn,
        result=result,
        details=details,
        figure=figure,
    )


def _is_blank(result: Result) -> bool:
    return isinstance(result, MinimalConfigurations | Power) and not result.count


def _draw(result: Result) -> Iterator[Markup | None]:
    yield inline_figure(result)


def _about(study: Study) -> Iterator[str]:
    network = study.network
    inputs = f" ({plural(len(network.inputs), 'input')})" if network.inputs else ""
    words = f"{plural(len(network.nodes), 'node')}{inputs}, updated synchronously."
    if network.holds:
        held = (format_pattern({node: state}) for node, state in network.holds.items())
        words += f" Held at every step: {listing(held, len(network.holds))}."
    yield words
    if study.model[0] == _PLACEHOLDER:
        yield f"In the commands, {_PLACEHOLDER} stands for the model's file."
    yield from (f"Warning: {note}" for note in network.notes[:_WARNINGS])
    if len(network.notes) > _WARNINGS:
        yield f"Any of the commands prints all {len(network.notes):,} warnings."


def describe(result: Report) -> Page:
    count = plural(len(result.sections), "section")
    wrote = f"Wrote {result.output}: a" if result.output else "A"
    page: Page = [f"{wrote} report on {result.network.name} in {count}."]
    page += [f"{section.title}: {section.finding}" for section in result.sections]
    if short := [section.title.lower() for section in result.sections if section.stopped]:
        page.append(f"Not finished, and marked so in the report: {listing(short)}.")
    return page


def to_json(result: Report) -> Json:
    keys = ("key", "title", "finding", "command", "stopped")
    return {
        "output": result.output and str(result.output),
        "sections": [{key: getattr(section, key) for key in keys} for section in result.sections],
    }
