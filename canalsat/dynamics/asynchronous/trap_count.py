"""The number of minimal trap spaces, where there are too many to list.

Give each node two variables, "can be off" and "can be on", each with the rule that says whether
the node's rule can take that value. A minimal trap space is a least fixed point of that network
among those where every node can be something. Elimination keeps fixed points, and keeps their
order too, since these rules are monotone. An input is fixed in every minimal trap space, so it
stays one variable.
"""

from collections.abc import Mapping

from canalsat.dynamics.asynchronous.elimination import Elimination
from canalsat.dynamics.reduction import Stage, core, neighbours_together
from canalsat.dynamics.trap_spaces import inside, percolate
from canalsat.engines.bdd import Bdd, Manager, automata, automaton
from canalsat.engines.diagram import Diagram
from canalsat.network.expression import Expression
from canalsat.network.simulator import upstream

_Span = tuple[Bdd, Bdd]


def count_minimal_trap_spaces(
    updates: Mapping[str, Expression], valid: Expression | None = None
) -> int:
    """How many `trap_spaces.minimal_trap_spaces` would give."""
    known = percolate(everything := automata(updates), {})
    rules = inside(everything, known)
    allowed = automaton((valid or Expression.constant(1)).restrict(known))
    rules = upstream(rules, (*core(Stage({}, rules)), *allowed.inputs))
    manager = Manager()
    spans: dict[str, _Span] = {}
    functions: dict[str, Bdd] = {}
    rails: dict[str, tuple[str, str]] = {}
    for node in neighbours_together(rules):
        if rules[node] == Diagram((node,), ((0, 0, 1),), 2):
            functions[f"={node}"] = on = manager.var(f"={node}")
            spans[node] = ~on, on
        else:
            rails[node] = f"0{node}", f"1{node}"
            spans[node] = manager.var(rails[node][0]), manager.var(rails[node][1])

    def choose(test: _Span, on: _Span, off: _Span) -> _Span:
        return test[0] & off[0] | test[1] & on[0], test[0] & off[1] | test[1] & on[1]

    def span(rule: Diagram) -> _Span:
        false, true = manager.false, manager.true
        return rule.fold([spans[n] for n in rule.inputs], choose, (true, false), (false, true))

    for node, names in rails.items():
        functions |= zip(names, span(rules[node]), strict=True)
    elimination = Elimination(manager, functions)
    traps = elimination.graph.fixed_points()
    for node in rails:
        traps = elimination.among(traps, spans[node][0] | spans[node][1])
    traps = elimination.among(traps, span(allowed)[1])
    larger = manager.false
    for name in elimination.graph.nodes:
        if not name.startswith("="):
            larger |= manager.restrict(traps | larger, {name: 0}) & manager.var(name)
    return manager.count(traps & ~larger, len(elimination.graph.nodes))
