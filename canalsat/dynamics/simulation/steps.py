"""One step of every run, under each update. Each run has a timing of its own."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from canalsat.dynamics.simulation.chance import Chance
from canalsat.engines.lanes import Lanes, Program, Rows
from canalsat.network.model import Network
from canalsat.network.result import ASYNCHRONOUS, SYNCHRONOUS

RANDOM_ORDER = "random-order"
Step: TypeAlias = Callable[[Rows, Rows], Rows]
"""From the states, and what the rules give in them, to the next states."""


def _synchronous(network: Network, lanes: Lanes, chance: Chance) -> Step:
    return lambda _, aims: aims


def _asynchronous(network: Network, lanes: Lanes, chance: Chance) -> Step:
    def step(rows: Rows, aims: Rows) -> Rows:
        flips = chance.one_of([row ^ aim for row, aim in zip(rows, aims, strict=True)])
        return [row ^ flip for row, flip in zip(rows, flips, strict=True)]

    return step


def _random_order(network: Network, lanes: Lanes, chance: Chance) -> Step:
    """A rule sees the new state of each input that comes before its node, and else the old one.

    In each lane those equations have no circle, so repeating them all solves them in a few passes.
    Updating one node at a time would take a pass for every node.
    """
    node_of = network.coding.node_of
    edges = [(name, node) for node, rule in network.updates.items() for name in rule.inputs]
    wire = {edge: str(number) for number, edge in enumerate(edges)}
    rules = Program(
        list(wire.values()),
        (
            replace(rule, inputs=tuple(wire[name, node] for name in rule.inputs))
            for node, rule in network.updates.items()
        ),
    )
    reads = [(lanes.row[name], (node_of(name), node_of(node))) for name, node in edges]

    def step(rows: Rows, aims: Rows) -> Rows:
        earlier = chance.earlier(pair for _, pair in reads)
        masks = [(row, earlier.get(pair, 0)) for row, pair in reads]
        guess: Rows = []
        while guess != aims:
            guess = aims
            changes = [old ^ new for old, new in zip(rows, guess, strict=True)]
            aims = rules((rows[row] ^ changes[row] & mask for row, mask in masks), chance.ones)
        return aims

    return step


STEPS = {SYNCHRONOUS: _synchronous, ASYNCHRONOUS: _asynchronous, RANDOM_ORDER: _random_order}
