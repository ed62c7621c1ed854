"""One attractor in words and in JSON."""

from collections.abc import Sequence

from canalsat.dynamics.fates import Attractor
from canalsat.views.page import Json
from canalsat.views.words import listing

_NODES_SHOWN = 16


def phrase(attractor: Attractor) -> str:
    """Such as "the fixed point named wild-type", or what is on in an attractor that has no name."""
    kind = "fixed point" if attractor.period == 1 else f"cycle of {attractor.period} states"
    if attractor.name is not None:
        return f"the {kind} named {attractor.name}"
    return f"a {kind} ({activity(attractor, tuple(attractor.states[0]))})"


def activity(attractor: Attractor, nodes: Sequence[str]) -> str:
    seen = {node: {state[node] for state in attractor.states} for node in nodes}
    on = [node for node in nodes if seen[node] == {1}]
    cycling = [node for node in nodes if len(seen[node]) == 2]
    words = f"on: {listing(on, _NODES_SHOWN) or 'none'}"
    return f"{words}; cycling: {listing(cycling, _NODES_SHOWN)}" if cycling else words


def attractor_json(attractor: Attractor) -> Json:
    return {
        "period": attractor.period,
        "states": list(attractor.states),
        "name": attractor.name,
        "basin": None if attractor.basin is None else str(attractor.basin),
    }
