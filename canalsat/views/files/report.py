"""`report`: a study of a model, as one HTML file that works offline."""

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from markupsafe import Markup

from canalsat.control.mcs import MinimalConfigurations
from canalsat.control.power import Power
from canalsat.engines import progress
from canalsat.engines.budget import Budget, interrupted, run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.network.edits import rule_texts
from canalsat.network.errors import InputError, Resource
from canalsat.network.model import Network
from canalsat.network.patterns import PatternLike, format_pattern, spellings
from canalsat.network.release import VERSION
from canalsat.network.result import SYNCHRONOUS, Analysis, Result
from canalsat.network.targets import TargetLike
from canalsat.network.text import write_text
from canalsat.report.questions import Answer
from canalsat.report.study import study
from canalsat.views.blocks import Json, Page
from canalsat.views.figures.saving import DRAWN, check_writable
from canalsat.views.html import fill, inline_figure
from canalsat.views.sections import TOPICS
from canalsat.views.words import listing, plural

_ANALYSIS_SHARE = 0.8
"""Of the time. The rest is for the figures."""
_LONGEST_DRAWING = 20
_PLACEHOLDER = "MODEL"
_WARNINGS = 3

Source: TypeAlias = tuple[str, str | None]
"""A model's path or name, and its --format."""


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


@analysis(timeout=100)
def report(
    model: ModelLike,
    to: TargetLike | None = None,
    *,
    from_: PatternLike = None,
    output: str | PathLike[str] | None = None,
    **options: Unpack[DynamicOptions],
) -> Report:
    """Analyse a model, with `to` also a target's basin, MCs and power, and write one HTML page.

    `from_` adds that pattern's convergence, unfolding and disruption. The sections share `timeout`.
    """
    source = None if isinstance(model, Network) else (os.fspath(model), None)
    return compose(model, source, to, from_, output, **options)


def _model_words(network: Network, source: Source | None, options: DynamicOptions) -> list[str]:
    """The words that give a command this model, with these rules and holds."""
    model, format = source or (_PLACEHOLDER, None)
    words = [f"./{model}" if model.startswith("-") else model]
    words += ["--format", format] if format else []
    words += ["--no-default-holds"] * (not source or options.get("no_default_holds", False))
    for pattern in spellings(options.get("hold") if source else network.holds):
        words += "--hold", pattern
    for rule in rule_texts(options.get("rule")):
        words += "--rule", rule
    return words + ["--inputs", str(options.get("inputs"))] * (options.get("inputs") is not None)


def compose(
    model: ModelLike,
    source: Source | None,
    to: TargetLike | None,
    from_: PatternLike,
    output: str | PathLike[str] | None,
    **options: Unpack[DynamicOptions],
) -> Report:
    setting = Setting.of(model, options, [SYNCHRONOUS])
    network, path = setting.network, None if output is None else Path(output)
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is an HTML file. End the name in .html.")
    if path:
        check_writable(path)
    answers = study(setting, to, from_, setting.budget.part(_ANALYSIS_SHARE)).answers
    words = _model_words(network, source, options)
    # Figures are drawn in child processes, which then need not each import Matplotlib.
    import_module("canalsat.views.figures.parts.sheet")
    sections = tuple(
        _section(key, answers[key], words, setting.budget) for key in TOPICS if key in answers
    )
    about = list(_about(network, words))
    html = fill("report.html", network=network, about=about, sections=sections, version=VERSION)
    if interrupted.is_set():
        path = None
    if path:
        write_text(path, html)
    stopped = next((section.stopped for section in sections if section.stopped), None)
    return Report(network=network, sections=sections, html=html, output=path, stopped=stopped)


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if name == "nodes":
            yield from ["--"] * any(node.startswith("-") for node in value) + value
        elif isinstance(value, list):
            yield from (word for text in value for word in (f"--{name.rstrip('_')}", text))
        elif value:
            yield "--" + name.rstrip("_").replace("_", "-")
            if value is not True:
                yield ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _section(key: str, answer: Answer, model: Sequence[str], budget: Budget) -> Section:
    """Its figure gets up to half of the time left."""
    topic, result = TOPICS[key], answer.result
    flags = ["-o", "dcm.svg"] if key == "dcm" else _flags(answer.options)
    command = shlex.join(["canalsat", answer.command, *model, *flags])
    section = partial(Section, key, topic.title, command=command, meaning=topic.meaning)
    if result is None:
        return section("Nothing was finished.", stopped=answer.stopped)
    finding, *details = topic.describe(result)
    figure: Markup | None = None
    undrawn = None
    if result.command in DRAWN and not _is_blank(result):
        progress.report(f"report: figure of {topic.title.lower()}")
        figure, undrawn = run(partial(_draw, result), budget.part(0.5, _LONGEST_DRAWING), figure)
    if undrawn:
        details.insert(0, "The figure was not drawn. Add --plot FILE to the command below.")
    stopped = answer.stopped or undrawn
    return section(str(finding), stopped=stopped, result=result, details=details, figure=figure)


def _is_blank(result: Result) -> bool:
    return isinstance(result, MinimalConfigurations | Power) and not result.count


def _draw(result: Result) -> Iterator[Markup | None]:
    yield inline_figure(result)


def _about(network: Network, model: Sequence[str]) -> Iterator[str]:
    inputs = f" ({plural(len(network.inputs), 'input')})" if network.inputs else ""
    words = f"{plural(len(network.nodes), 'node')}{inputs}, updated synchronously."
    if network.holds:
        held = (format_pattern({node: state}) for node, state in network.holds.items())
        words += f" Held at every step: {listing(held, len(network.holds))}."
    yield words
    if model[0] == _PLACEHOLDER:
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
