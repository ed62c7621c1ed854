"""`phenotypes`: the share of states that end in each combination of marker states."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Unpack

from canalsat.dynamics.phenotypes.counting import Counted, Question, count
from canalsat.dynamics.phenotypes.markers import default_markers
from canalsat.dynamics.phenotypes.shares import Environment, Guarantee, Phenotype
from canalsat.engines.budget import run
from canalsat.engines.options import DynamicOptions, Setting, analysis
from canalsat.formats.loading import ModelLike
from canalsat.network.edits import input_holds
from canalsat.network.errors import InputError
from canalsat.network.model import Network
from canalsat.network.patterns import parse_nodes
from canalsat.network.result import DynamicAnalysis
from canalsat.network.roles import keeps_its_state, read_outs
from canalsat.network.text import brief

_MOST_LISTED_SINGLY = 8
"""Up to this many inputs, `environments` has each one by itself."""


@dataclass(frozen=True, kw_only=True)
class Phenotypes(DynamicAnalysis):
    """The result of `phenotypes`: what the `markers` end as, the commonest first.

    `merged` has the same for the environments of the inputs `by`, like ones together, and
    `guarantees` the inputs that settle a marker whatever else happens. Unless `exact`, there may be
    more phenotypes. `read_outs` are the nodes that no rule reads, or None if markers were given.
    """

    command = "phenotypes"
    _headline = ("exact", "markers", "phenotypes")
    markers: tuple[str, ...]
    by: tuple[str, ...]
    exact: bool
    space: int
    phenotypes: tuple[Phenotype, ...]
    merged: tuple[Environment, ...] = ()
    guarantees: tuple[Guarantee, ...] = ()
    read_outs: tuple[str, ...] | None = None

    @property
    def environments(self) -> tuple[Environment, ...]:
        """Each environment by itself. With more than eight inputs, the same as `merged`."""
        if len(self.by) > _MOST_LISTED_SINGLY:
            return self.merged
        each = (single for group in self.merged for single in group.singly(self.by))
        return tuple(sorted(each, key=lambda single: list(single.inputs.values())))


@analysis(timeout=60)
def phenotypes(
    model: ModelLike,
    *,
    markers: str | Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    **options: Unpack[DynamicOptions],
) -> Phenotypes:
    """Count the states that end with each marker off, on or oscillating, in every combination.

    `markers` default to the first five nodes that no rule reads. With `by`, the same is counted for
    each setting of those inputs, which `inputs` then leaves free.

    >>> found = phenotypes("mammalian-cell-cycle", markers="CycB", by="CycD")
    >>> [(each.inputs, each.phenotypes[0].markers) for each in found.environments]
    [({'CycD': 0}, {'CycB': 0}), ({'CycD': 1}, {'CycB': None})]
    """
    setting = Setting.of(model, options | {"inputs": None})
    stimuli = parse_nodes(setting.network, by, "--by") if by else ()
    network = _with_free(stimuli, setting, options.get("inputs"))
    named = None if markers is None else parse_nodes(network, markers, "--markers")
    question = Question(network, named or default_markers(network), stimuli, setting.update)
    if not question.free_markers:
        raise InputError("--markers: every marker is held. Name a node that is free to change.")
    counted, stopped = run(partial(count, question), setting.budget, Counted())
    exact = any(len(each.markers) == len(question.markers) for each in counted.phenotypes)
    return Phenotypes(
        network=network,
        update=setting.update,
        markers=question.markers,
        by=stimuli,
        exact=counted.complete,
        space=question.space,
        phenotypes=counted.phenotypes if exact else (),
        merged=counted.environments,
        guarantees=counted.guarantees,
        read_outs=None if named else read_outs(network),
        stopped=None if counted.complete else stopped,
    )


def _with_free(by: Sequence[str], setting: Setting, inputs: str | None) -> Network:
    """The network in which neither the model's own holds nor `inputs` hold these nodes."""
    network = setting.network
    for node in by:
        if node in setting.given:
            raise InputError(f"--by: {brief(node)} is held too. Take it out of --hold or of --by.")
        if not keeps_its_state(network, node):
            raise InputError(
                f"--by: {brief(node)} has a rule, so it is no input. `canalsat show` lists the "
                "inputs; --rule 'X=X' makes one of any node."
            )
    rest = input_holds(network.holding({**network.holds, **dict.fromkeys(by, 0)}), inputs)
    return network.holding({n: s for n, s in {**network.holds, **rest}.items() if n not in by})
