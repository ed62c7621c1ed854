"""`report`: a study of a model, as one HTML file that works offline."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Unpack

from markupsafe import Markup

from canalsat.control.interventions.result import Interventions
from canalsat.control.mcs import MinimalConfigurations
from canalsat.control.power import Power
from canalsat.engines import progress
from canalsat.engines.budget import Budget, interrupted, run
from canalsat.engines.model_words import PLACEHOLDER, Origin, model_words
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.engines.processes.interpreter import reusing
from canalsat.formats.loading import ModelLike
from canalsat.network.errors import InputError, Resource
from canalsat.network.model import Network
from canalsat.network.overwriting import check_writable
from canalsat.network.patterns import PatternLike
from canalsat.network.release import VERSION
from canalsat.network.result import DynamicAnalysis, Result
from canalsat.network.targets import TargetLike
from canalsat.network.text import write_text
from canalsat.report.prose.commands import command_line
from canalsat.report.prose.phrases import states, target_of
from canalsat.report.prose.sections import TOPICS, finding_of, page_of
from canalsat.report.study import Study, study
from canalsat.views.blocks import Json, Page
from canalsat.views.figures.saving import has_figure
from canalsat.views.holds import mutants_in_force
from canalsat.views.html import fill, inline_figure
from canalsat.views.wording import wording
from canalsat.views.words import MOST_NAMES, listing, plural, series

_ANALYSIS_SHARE = 0.85
"""Of the time. The rest is for the figures."""
_IMPORT_SECONDS, _LONGEST_DRAWING = 1.5, 20
_WARNINGS = 3


@dataclass(frozen=True)
class Section:
    """One analysis in a report. `command` repeats it, and `finding` is its answer in words.

    It `leads` if that finding is about the cell, and not about counts or the method.
    """

    key: str
    title: str
    finding: str
    command: str
    meaning: str = field(repr=False)
    stopped: Resource | None = None
    result: Result | None = field(default=None, repr=False)
    details: Page = field(default_factory=list, repr=False)
    figure: Markup | None = field(default=None, repr=False)
    leads: bool = False


@dataclass(frozen=True, kw_only=True)
class Report(DynamicAnalysis):
    """The result of `report`: the whole page as `html`, and the file it went to, if any."""

    command = "report"
    _view = __name__
    sections: tuple[Section, ...] = field(repr=False)
    html: str = field(repr=False)
    output: Path | None = None


@analysis(timeout=100)
def report(
    model: ModelLike,
    to: TargetLike | None = None,
    *,
    from_: PatternLike = None,
    output: str | PathLike[str] | None = None,
    **options: Unpack[DynamicOptions],
) -> Report:
    """Find a model's fates and what decides one of them, and write it all as one HTML page.

    That fate is `to`, or else the target of the model's first claim, or else a marker that varies.
    `from_` adds that pattern's convergence, unfolding and disruption. The sections share `timeout`.
    """
    source = None if isinstance(model, Network) else (os.fspath(model), None)
    return compose(model, source, to, from_, output, **options)


def compose(
    model: ModelLike,
    source: Origin | None,
    to: TargetLike | None,
    from_: PatternLike,
    output: str | PathLike[str] | None,
    **options: Unpack[DynamicOptions],
) -> Report:
    setting = Setting.of(model, options)
    network, path = setting.network.shown, None if output is None else Path(output)
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is an HTML file. End the name in .html.")
    if path:
        check_writable(path)
    left = setting.budget.seconds_left
    with reusing():
        share = setting.budget.part(_ANALYSIS_SHARE, max(left - _IMPORT_SECONDS, left / 2))
        found = study(setting, to, from_, share)
    # Figures are drawn in child processes, which then need not each import Matplotlib.
    import_module("canalsat.views.figures.parts.sheet")
    words = model_words(network, source, options)
    sections = tuple(
        _section(found, key, words, setting.budget) for key in TOPICS if key in found.answers
    )
    about, method = " ".join(_about(found)), list(_method(found, words))
    html = fill(
        "report.html",
        network=network,
        about=about,
        method=method,
        sections=sections,
        version=VERSION,
    )
    if interrupted.is_set():
        path = None
    if path:
        write_text(path, html)
    owed = (
        section for section in sections if section.key not in found.explored or interrupted.is_set()
    )
    stopped = next((section.stopped for section in owed if section.stopped), None)
    return Report(
        network=network,
        update=setting.update,
        sections=sections,
        html=html,
        output=path,
        stopped=stopped,
    )


def _section(found: Study, key: str, model: Sequence[str], budget: Budget) -> Section:
    """Its figure gets up to half of the time left."""
    topic, answer = TOPICS[key], found.answers[key]
    result, finding, details = answer.result, finding_of(found, key), page_of(found, key)
    figure: Markup | None = None
    undrawn = None
    if result is not None and has_figure(result) and not _is_blank(result):
        progress.report(f"report: figure of {topic.title.lower()}")
        figure, undrawn = run(partial(_draw, result), budget.part(0.5, _LONGEST_DRAWING), figure)
    return Section(
        key,
        topic.title,
        finding or str(details.pop(0)),
        command_line(answer, model, found.network),
        topic.meaning_under(found.update),
        stopped=answer.stopped or undrawn,
        result=result,
        details=["The figure was not drawn."] * bool(undrawn) + details,
        figure=figure,
        leads=bool(finding),
    )


def _is_blank(result: Result) -> bool:
    return isinstance(result, MinimalConfigurations | Power | Interventions) and not result.count


def _draw(result: Result) -> Iterator[Markup | None]:
    yield inline_figure(result)


def _about(found: Study) -> Iterator[str]:
    """What a reader must know before the findings."""
    network = found.network
    inputs = f" ({plural(len(network.inputs), 'input')})" if network.inputs else ""
    yield f"{plural(len(network.nodes), 'node')}{inputs}. {wording(found.update).note}"
    if network.holds:
        yield f"Held throughout: {states(network, network.holds, len(network.holds))}."
    yield from mutants_in_force(network)
    if found.to:
        target = target_of(found)
        stored = network.patterns.get(target)
        if stored and len(stored.nodes) <= MOST_NAMES:
            target += f" ({states(network, stored.over({}))})"
        chosen = "No target was given, so the report follows" if found.chosen else "The target is"
        yield f"{chosen} {target}."
    if network.notes:
        yield f"Reading the model gave {plural(len(network.notes), 'warning')}, shown below."


def _method(found: Study, model: Sequence[str]) -> Iterator[str]:
    if found.meaningless:
        yield f"Left out, with no meaning under {found.update} update: {series(found.meaningless)}."
    for key, reason in found.refused.items():
        why = re.sub(r"^--[a-z-]+: ", "", reason).partition(". ")[0]
        yield f"Left out: {TOPICS[key].title.lower()} ({why})."
    if model[0] == PLACEHOLDER:
        yield f"In the commands, {PLACEHOLDER} stands for the model's file."
    notes = found.network.notes
    yield from (f"Warning: {note}" for note in notes[:_WARNINGS])
    if len(notes) > _WARNINGS:
        yield f"Any of the commands prints all {len(notes):,} warnings."


def describe(result: Report) -> Page:
    count = plural(len(result.sections), "section")
    wrote = f"Wrote {result.output}: a" if result.output else "A"
    page: Page = [f"{wrote} report on {result.network.name} in {count}."]
    if holds := result.network.holds:
        page.append(f"Held throughout: {states(result.network, holds)}.")
    leading = sorted(result.sections, key=lambda section: not section.leads)
    page += [f"{section.title}: {section.finding}" for section in leading]
    if short := [section.title.lower() for section in result.sections if section.stopped]:
        page.append(f"Not finished, and marked so in the report: {listing(short)}.")
    return page


def to_json(result: Report) -> Json:
    keys = ("key", "title", "finding", "command", "stopped", "leads")
    return {
        "output": result.output and str(result.output),
        "sections": [{key: getattr(section, key) for key in keys} for section in result.sections],
    }
