"""A study: the questions of a report, asked in turn within one budget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from canalsat.engines import progress
from canalsat.engines.budget import Budget
from canalsat.engines.options import Setting
from canalsat.network.patterns import PatternLike, parse_pattern, spellings
from canalsat.network.targets import TargetLike, parse_target
from canalsat.report.questions import Answer, Questions


@dataclass(frozen=True)
class Study:
    """Every result that a report tells, by the key of its section."""

    setting: Setting
    to: list[str] | None
    from_: list[str]
    answers: Mapping[str, Answer]


class _Step(NamedTuple):
    """`weight` is its claim on the time."""

    key: str
    weight: int
    ask: Callable[[Budget], Answer | None]


def _plan(asking: Questions) -> list[_Step]:
    """In the order of work: quick ones first, so that slow ones inherit the time left over."""
    targeted, started = asking.to is not None, bool(asking.from_)
    plan = [
        (True, "canalization", 2, asking.canalization),
        (True, "schemata", 1, asking.schemata),
        (True, "effective-graph", 1, asking.effective_graph),
        (True, "dcm", 1, asking.dcm),
        (True, "modules", 2, asking.modules),
        (targeted and started, "verify", 1, asking.verify),
        (targeted, "basin", 2, asking.basin),
        (targeted, "mcs", 4, asking.mcs),
        (targeted, "power", 3, asking.power),
        (targeted or started, "unfolding", 1, asking.unfolding),
        (targeted and started, "disruption", 2, asking.disruption),
        (True, "attractors", 4, asking.attractors),
    ]
    return [_Step(key, weight, ask) for wanted, key, weight, ask in plan if wanted]


def study(setting: Setting, to: TargetLike | None, from_: PatternLike, budget: Budget) -> Study:
    """Bad input ends it before any analysis starts."""
    target = None if to is None else parse_target(setting.network, to)
    parse_pattern(setting.network, from_)
    texts = [leaf.text for leaf in target.leaves] if target else None
    if isinstance(to, list) and all(isinstance(text, str) for text in to):
        texts = to
    asking = Questions(setting, texts, spellings(from_))
    plan = _plan(asking)
    for done, step in enumerate(plan):
        progress.report(f"report: {step.key}")
        share = step.weight / sum(later.weight for later in plan[done:])
        if answer := step.ask(budget.part(share)):
            asking.answers[step.key] = answer
    return Study(setting, asking.to, asking.from_, asking.answers)
