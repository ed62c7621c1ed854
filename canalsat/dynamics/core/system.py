"""A network made ready for the engines: the one object that every algorithm takes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property
from itertools import product
from typing import TypeAlias

from canalsat.engines.bdd import Bdd, Manager, automaton
from canalsat.engines.diagram import Diagram
from canalsat.engines.lanes import Lanes, Rows
from canalsat.micro.conditioning import percolate, readers_of
from canalsat.network.expression import Expression
from canalsat.network.levels.coding import Coding
from canalsat.network.model import Network, Pattern
from canalsat.network.patterns import compatible
from canalsat.network.roles import stays
from canalsat.network.simulator import R, Simulator, closure, upstream

Rules: TypeAlias = Mapping[str, Diagram]
_EVERY_STATE, _NO_LEVELS = Expression.constant(1), Coding()


class System:
    """Boolean nodes with their rules in each engine's form, each built once, on first use.

    It is made from `updates`, the rules as written, or from their BDDs, `rules`. Where some nodes
    code levels, `valid` is true in the states that are levels, and only those are counted.
    """

    def __init__(
        self,
        updates: Mapping[str, Expression] | None = None,
        rules: Rules | None = None,
        valid: Expression = _EVERY_STATE,
        coding: Coding = _NO_LEVELS,
    ) -> None:
        self._given = updates, rules, valid, coding
        self.nodes = tuple(updates or rules or ())
        self.valid, self.coding = valid, coding

    @staticmethod
    def of(network: Network) -> "System":
        """The free nodes of a coded network. This puts the holds in, so call it inside a job."""
        return System(network.updates, None, network.valid, network.coding)

    def __reduce__(self) -> tuple[object, ...]:
        return System, self._given

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def updates(self) -> Mapping[str, Expression]:
        return self._given[0] or {
            n: rule.expression() for n, rule in (self._given[1] or {}).items()
        }

    @cached_property
    def rules(self) -> Rules:
        return self._given[1] or {n: automaton(rule) for n, rule in (self._given[0] or {}).items()}

    def rule(self, node: str) -> Diagram:
        return self.rules[node]

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.updates)

    @cached_property
    def lanes(self) -> Lanes:
        return Lanes(self.updates)

    @cached_property
    def readers(self) -> Mapping[str, list[str]]:
        """For each node, the nodes whose rules depend on it."""
        return readers_of(self.rules)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep whatever level they have."""
        named = self.coding.nodes_of(self.nodes)
        return self.coding.all_bits(n for n in named if stays(self.rules, self.coding.choices(n)))

    @cached_property
    def order(self) -> list[str]:
        """The nodes in depth-first order along their inputs: a fair first order for a BDD."""
        return list(closure(self.nodes[::-1], lambda node: self.rules[node].inputs[::-1]))

    @cached_property
    def inputs_first(self) -> list[str]:
        return self.after_inputs(self.nodes)

    def after_inputs(self, nodes: Iterable[str]) -> list[str]:
        """These nodes and all upstream, each after those that it reads unless a loop closes."""
        done: dict[str, None] = {}
        entered, pending = set[str](), list(nodes)
        while pending:
            if (node := pending[-1]) in entered:
                done[pending.pop()] = None
            else:
                entered.add(node)
                pending += (name for name in self.rules[node].inputs if name not in entered)
        return list(done)

    def upstream(self, nodes: Iterable[str]) -> "System":
        """These nodes and all that their rules name, and so on up. It is not for counting."""
        updates = upstream(self.updates, nodes)
        if len(updates) == len(self):
            return self
        built = {node: self.rules[node] for node in updates} if "rules" in vars(self) else None
        return System(updates, built)

    def influencing(self, nodes: Iterable[str]) -> "System":
        """These nodes, those that code levels, and all that can truly influence them."""
        return System(None, upstream(self.rules, (*nodes, *self.valid.inputs)), self.valid)

    def bearing_on(self, nodes: Iterable[str], rule: Callable[[str], R]) -> dict[str, R]:
        """The `rule` of each node that can influence these, with every bit of a node or none."""
        rule = cache(rule)
        kept = closure(nodes, lambda node: (*rule(node).inputs, *self.coding.siblings(node)))
        return {node: rule(node) for node in self.nodes if node in kept}

    def inside(self, known: Pattern) -> "System":
        """The other nodes, once these states are fixed for good."""
        if not known:
            return self
        rules = {n: rule.restrict(known) for n, rule in self.rules.items() if n not in known}
        return System(None, rules, self.valid.restrict(known))

    def confined(self, start: Pattern) -> tuple[dict[str, int], "System"]:
        """The states of a start that can never change, and the other nodes, with their levels."""
        trap, coding = self.enclosing(start), self.coding
        known = {n: s for n, s in trap.items() if trap.keys() >= {*coding.siblings(n)}}
        rules = self.inside(known).rules
        return known, System(None, rules, coding.valid(coding.nodes_of(rules)), coding)

    def holding(self, holds: Pattern) -> "System":
        """The same nodes, with a constant rule for each that is held."""
        constants = {node: Diagram((), (), state) for node, state in holds.items()}
        held = System(None, {**self.rules, **constants}, self.valid)
        held.readers = self.readers
        return held

    def enclosing(self, pattern: Pattern) -> dict[str, int]:
        """The smallest trap space around a pattern: keep freeing each node that could change."""
        kept = {node: state for node, state in pattern.items() if node in self.rules}
        pending = dict.fromkeys(kept)
        while pending:
            node, _ = pending.popitem()
            if node in kept and self.rules[node].value(kept) != kept[node]:
                del kept[node]
                pending.update(dict.fromkeys(self.readers[node]))
        return kept

    def percolated(self, known: Pattern) -> dict[str, int]:
        """`known`, and each further node whose rule becomes constant, in the order that they do.

        The nodes of `known` stay as they are, whatever their rules say.
        """
        return percolate(self.rules, self.readers, known)

    def settled(self, start: Pattern) -> dict[str, int]:
        """The states that every completion ends with, so long as each node keeps updating."""
        return self.percolated(self.enclosing(start))

    def size(self, pattern: Pattern) -> int:
        """How many valid states complete a pattern."""
        return self.coding.size(self.coding.nodes_of(self.nodes), self.coding.decode(pattern))

    def completions(self, pattern: Pattern) -> Iterator[Pattern]:
        """Each valid way to give states to the nodes that a pattern leaves open."""
        choices = map(
            self.coding.choices, self.coding.nodes_of(n for n in self.nodes if n not in pattern)
        )
        fitting = ([code for code in codes if compatible(code, pattern)] for codes in choices)
        for codes in product(*fitting):
            yield {
                bit: state for code in codes for bit, state in code.items() if bit not in pattern
            }

    def completion(self, states: Pattern) -> dict[str, int]:
        """A valid full state: these states, and the rest off."""
        return self.proper({node: states.get(node, 0) for node in self.nodes})

    def proper(self, pattern: Pattern) -> dict[str, int]:
        """The valid states that a pattern acts as."""
        return self.coding.proper(pattern)

    def proper_rows(self, rows: Rows) -> Rows:
        """The same for the state in each lane."""
        row = {node: place for place, node in enumerate(self.nodes)}
        for lower, upper in self.coding.steps_up(self.nodes):
            rows[row[upper]] &= rows[row[lower]]
        return rows

    def proper_condition(self, condition: Expression) -> Expression:
        """A condition on valid states, extended to the others as what they act as."""
        return self.coding.reading(condition)

    def variable_of(self, node: str) -> str:
        """Nodes that code one multi-valued variable are updated together."""
        return self.coding.node_of(node)

    def valid_among(self, manager: Manager, states: Bdd, start: Pattern) -> Bdd:
        """A set of completions of `start`, without the codes that are no levels."""
        declared = set(manager.order) if self.valid.inputs else ()
        for bits in map(self.coding.bits, self.coding.levels):
            # Each bit that is far from its siblings could double the BDD.
            if sibling := next((bit for bit in bits if bit in declared), None):
                for bit in bits:
                    if bit not in declared and bit not in start:
                        manager.var(bit, above=sibling)
        return states & manager.build(self.valid.restrict(start))

    def count(self, manager: Manager, states: Bdd, start: Pattern) -> int:
        """How many valid completions of `start` a function of the other nodes holds."""
        return manager.count(self.valid_among(manager, states, start), len(self) - len(start))
