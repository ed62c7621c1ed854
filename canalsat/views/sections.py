"""What the report says of each result of a study: a title, a meaning, and a page."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from canalsat.control.mcs import MinimalConfigurations
from canalsat.micro.canalization import Schemata
from canalsat.micro.schema import Schema
from canalsat.network.patterns import format_pattern
from canalsat.network.result import Result
from canalsat.threshold.modules import Modules
from canalsat.views.blocks import Page, Table, Verbatim
from canalsat.views.canalization.schemata import condition
from canalsat.views.page import view_of
from canalsat.views.words import listing, plural

_LISTED_MODULES = 500


def _own(result: Result) -> Page:
    """What the command itself prints."""
    page: Page = view_of(result).describe(result)
    return page


def _schemata(result: Schemata) -> Page:
    rows = [
        (rule.name, ("off", "on")[state], condition(schema))
        for rule in result.nodes
        for state, side in enumerate(rule.schemata)
        for schema in side
    ]
    total = sum(sum(rule.schema_counts or ()) for rule in result.nodes)
    finding = (
        f"The {plural(len(result.nodes), 'distinct rule')} with the most inputs come to "
        f"{plural(total, 'two-symbol schema', 'two-symbol schemata')}."
    )
    title = f"{len(rows):,} of {total:,} schemata" * (len(rows) < total)
    return [finding, Table(("node", "to", "when"), rows, title)]


def _tables(result: Result) -> Page:
    first, *rest = _own(result)
    return [first, *(block for block in rest if isinstance(block, Table))]


def _modules(result: Modules) -> Page:
    first, *rest = _own(result)
    return [first, *_module_table(result), *(b for b in rest if not isinstance(b, Table))]


def _basin(result: Result) -> Page:
    """Bounds, and any estimate, all go into the finding."""
    first, *rest = page = _own(result)
    if not (rest and isinstance(bounds := rest[0], Table)):
        return page
    words = " and ".join(f"{word} {states} ({share})" for word, states, share in bounds.rows)
    return [" ".join((f"{str(first).rstrip(':')} {words}.", *map(str, rest[1:])))]


def _mcs(result: MinimalConfigurations) -> Page:
    table = _mc_table(result.configurations)
    return [table if isinstance(block, Verbatim) else block for block in _own(result)]


def _mc_table(configurations: Sequence[Schema]) -> Table:
    rows = [(str(schema.enputs), condition(schema)) for schema in configurations]
    return Table(("enputs", "minimal configuration"), rows)


def _module_table(result: Modules) -> Page:
    rows = [
        (
            str(len(module.seeds[0])),
            " or ".join(map(format_pattern, module.seeds[:3]))
            + f" or {len(module.seeds) - 3:,} more" * (len(module.seeds) > 3),
            str(len(module.states)),
            *(listing(n for n, s in module.states.items() if s == state) for state in (1, 0)),
        )
        for module in result.modules[:_LISTED_MODULES]
    ]
    title = f"The first {len(rows):,} (--json lists all)" * (len(rows) < len(result.modules))
    return [Table(("seeds", "hold", "settles", "on", "off"), rows, title)] if rows else []


class Topic(NamedTuple):
    title: str
    meaning: str
    describe: Callable[[Any], Page] = _own


TOPICS = {
    "verify": Topic(
        "Convergence",
        "A pattern converges if every state that fits it ends in the target and stays there.",
    ),
    "basin": Topic(
        "Basin", "The basin is the set of states that end in the target and stay there.", _basin
    ),
    "mcs": Topic(
        "Minimal configurations",
        "A minimal configuration (MC) sets just enough nodes, its enputs, to be sure of ending "
        "in the target, whatever the other nodes start as.",
        _mcs,
    ),
    "power": Topic(
        "Enput power",
        "An enput's power is the share of the basin covered by MCs that contain it. Full "
        "power means that no state converges without it.",
    ),
    "unfolding": Topic(
        "Unfolding",
        "Unfolding follows known states step by step: those of the initial pattern, or else of "
        "the first MC listed.",
    ),
    "disruption": Topic(
        "Disruption",
        "The most powerful enput of the initial pattern is flipped at random for a "
        "while, and then the network is left to settle.",
    ),
    "attractors": Topic(
        "Attractors", "Every state ends in an attractor: a fixed point or a cycle."
    ),
    "canalization": Topic(
        "Canalization",
        "Of a rule's k inputs, on average k_e decide its next state, k_r are redundant and k_s "
        "can switch places; * divides by k. Class A is high in redundancy and symmetry, B in "
        "redundancy alone, C in symmetry alone, D in neither. Counts are to off / to on.",
        lambda result: _own(result)[:2],
    ),
    "schemata": Topic(
        "Schemata",
        "A schema is a least set of input states that settles a node's next state.",
        _schemata,
    ),
    "modules": Topic(
        "Pathway modules",
        "A pathway module is what a few held states, its seeds, settle by themselves.",
        _modules,
    ),
    "effective-graph": Topic(
        "Effective graph",
        "An edge's effectiveness is how often that input helps to decide its target's next state.",
        _tables,
    ),
    "dcm": Topic(
        "Canalization map",
        "The map joins all schemata into one threshold network, with a unit for each state of "
        "each node.",
        lambda result: _own(result)[:1],
    ),
}
"""In the order of the page."""
