"""The table of experiments that a model's pattern file names, as a section of its record."""

from collections.abc import Iterator
from pathlib import Path

from canalsat.batch.baseline import OBSERVATIONS, WHOLE_TABLE, Record, Section
from canalsat.batch.findings import Finding
from canalsat.engines.budget import Budget
from canalsat.engines.options import limits
from canalsat.experiments.analysis import experiments
from canalsat.experiments.table import Sheets
from canalsat.formats.cells import sheets_in
from canalsat.network.errors import InputError, InternalError, raise_if
from canalsat.network.model import Network


def sheets_or_refusal(path: Path) -> Sheets | str:
    """It is read here, since a worker may have no access to the file."""
    try:
        return Sheets(sheets_in(path), path.parent)
    except InputError as error:
        return str(error)


def observation_facts(
    network: Network, table: Sheets | str, seed: int, budget: Budget
) -> Iterator[Section]:
    """An item is named by what its row says, so that rows may move and be relabelled."""
    if isinstance(table, str):
        raise InputError(table)
    result = experiments(network, table, seed=seed, workers=1, **limits(budget))
    found: Section = {WHOLE_TABLE: {"read": True}}
    for each in result.observations:
        condition = each.response.condition
        what = ", ".join(sorted(part.name for part in condition.parts)) or condition.in_words
        start = f" from {condition.from_}" * bool(condition.from_)
        name = f"{each.node} {each.observed.lower()} under {what}{start}"
        found[name] = {"agrees": each.agrees, "predicted": each.predicted}
        if each.predicted is None and each.agrees is not None:
            del found[name]["predicted"]
    yield found
    for response in result.faults:
        raise InternalError(f"{response.name}: {response.fault}")
    raise_if(result.stopped)


def disagreements(model: str, record: Record, before: Record | None) -> Iterator[Finding]:
    """Those that the baseline, if any, does not have too. Few models fit all that was seen."""
    known = (before or {}).get(OBSERVATIONS, {})
    for name, fields in record.get(OBSERVATIONS, {}).items():
        if fields.get("agrees") is False and known.get(name, {}).get("agrees") is not False:
            detail = f"the model predicts {fields.get('predicted', 'otherwise')}"
            yield Finding("failed", model, OBSERVATIONS, (name,), detail)
