"""Trap spaces: partial configurations that no update of any nodes leaves."""

from collections.abc import Iterator, Mapping

from canalsat.dynamics.reduction import Rules
from canalsat.engines.bdd import automata
from canalsat.engines.cnf import FALSE, TRUE, Formula, Literal, is_tautology
from canalsat.engines.diagram import Diagram
from canalsat.network.expression import Expression
from canalsat.network.goal import Goal
from canalsat.network.model import Pattern
from canalsat.network.simulator import upstream


def readers_of(rules: Rules) -> Mapping[str, list[str]]:
    """For each node, the nodes whose rules read it."""
    readers: dict[str, list[str]] = {node: [] for node in rules}
    for node, rule in rules.items():
        for name in rule.inputs:
            readers[name].append(node)
    return readers


def percolate(rules: Rules, known: Pattern) -> dict[str, int]:
    """`known`, and each further node whose rule becomes constant, in the order that they do.

    The nodes of `known` stay as they are, whatever their rules say.
    """
    readers = readers_of(rules)
    settled = dict(known)
    pending = dict.fromkeys(rules)
    while pending:
        node, _ = pending.popitem()
        if node not in settled and (state := rules[node].value(settled)) is not None:
            settled[node] = state
            pending.update(dict.fromkeys(readers[node]))
    return settled


def enclosing(rules: Rules, pattern: Pattern) -> dict[str, int]:
    """The smallest trap space that holds a pattern: keep freeing each node that could change."""
    readers = readers_of(rules)
    kept = {node: state for node, state in pattern.items() if node in rules}
    pending = dict.fromkeys(kept)
    while pending:
        node, _ = pending.popitem()
        if node in kept and rules[node].value(kept) != kept[node]:
            del kept[node]
            pending.update(dict.fromkeys(readers[node]))
    return kept


def inside(rules: Rules, trap: Pattern) -> dict[str, Diagram]:
    """The network of the nodes that a trap space leaves free."""
    return {node: rule.restrict(trap) for node, rule in rules.items() if node not in trap}


def throughout(condition: Expression, pattern: Pattern, value: int = 1) -> bool:
    """Whether a condition has this value in every completion of a pattern."""
    rest = condition.restrict(pattern)
    if rest.root < 2:
        return rest.root == value
    return is_tautology(Expression(rest.inputs, rest.gates, rest.root ^ value ^ 1))


def surely_met(goal: Goal, trap: Pattern) -> bool:
    """Whether a trap space shows that all of its attractors meet a goal."""
    return all(throughout(condition, trap) for condition in (goal.always, *goal.sometimes))


def any_timing(
    updates: Mapping[str, Expression], target: Expression | Goal, start: Pattern
) -> bool:
    """Whether the smallest trap space around `start` percolates into the target.

    If so, its completions converge under every schedule that keeps updating each node. If not,
    nothing follows.
    """
    goal = target if isinstance(target, Goal) else Goal(target)
    rules = automata(upstream(updates, goal.inputs))
    return surely_met(goal, percolate(rules, enclosing(rules, start)))


def minimal_trap_spaces(
    updates: Mapping[str, Expression], valid: Expression | None = None
) -> Iterator[dict[str, int]]:
    """Each trap space that holds no smaller one, among those that meet `valid`."""
    return trap_spaces_of(automata(updates), valid)


def trap_spaces_of(everything: Rules, valid: Expression | None = None) -> Iterator[dict[str, int]]:
    """The same, for rules as diagrams.

    A node has a SAT variable for "fixed off" and one for "fixed on", and each implies that the
    rule is constant. That takes two clauses for each branch of the rule's BDD, and no primes.
    """
    known = percolate(everything, {})
    rules = inside(everything, known)
    formula = Formula()
    fixed = {(node, state): formula.fresh() for node in rules for state in (0, 1)}
    for (node, state), literal in fixed.items():
        formula.require([-literal, -fixed[node, 1 - state]])
        formula.require([-literal, _constant(formula, rules[node], state, fixed)])
    if valid is not None:
        valid = valid.restrict(known)
        member = {node: formula.fresh() for node in valid.inputs}
        formula.require([formula.expression(valid, member.values())])
        for node, literal in member.items():
            formula.require([-fixed[node, 0], -literal])
            formula.require([-fixed[node, 1], literal])
    trap: dict[str, int] | None = None
    while True:
        formula.prefer(list(fixed.values()))
        if formula.solve([fixed[state] for state in (trap or {}).items()]):
            trap = dict(state for state, literal in fixed.items() if formula.value(literal))
            # This asks for a smaller one now, and for a different one ever after.
            formula.require([FALSE, *(x for (n, s), x in fixed.items() if trap.get(n) != s)])
        elif trap is None:
            return
        else:
            trap |= known
            yield {node: trap[node] for node in everything if node in trap}
            trap = None


def _constant(
    formula: Formula, rule: Diagram, state: int, fixed: Mapping[tuple[str, int], Literal]
) -> Literal:
    """A literal that can be true only if the fixed nodes force the rule to `state`."""
    forced = [FALSE, TRUE] if state else [TRUE, FALSE]
    for test, off, on in rule.branches:
        literal = formula.fresh()
        formula.require([-literal, fixed[rule.inputs[test], 1], forced[off]])
        formula.require([-literal, fixed[rule.inputs[test], 0], forced[on]])
        forced.append(literal)
    return forced[rule.root]
