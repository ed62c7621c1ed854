"""`repair` against every truth table, judged on the whole transition graph."""

import json
import random
from dataclasses import replace
from itertools import product

import pytest
from brute import Case, rows, rule_of
from brute_asynchronous import Transitions
from hypothesis import given, settings, strategies as st

import canalsat
from canalsat.dynamics.core import tuning
from canalsat.experiments.conditions import Condition, Treatment
from canalsat.experiments.observations import Seen
from canalsat.experiments.repair.changes import RuleSpace
from canalsat.experiments.repair.judge import Judge
from canalsat.experiments.repair.result import Sighting
from canalsat.experiments.repair.screen import Screen
from canalsat.experiments.repair.search import RuleSearch
from canalsat.formats.tables import table_of

ALLOWS = {
    "off": {0},
    "on": {1},
    "oscillates": {"oscillates"},
    "mixed": {"mixed"},
    "some": {"oscillates", "mixed"},
    "off/some": {0, "oscillates", "mixed"},
}


def effects(outputs, k):
    """For each input, the differences that turning it on can make."""
    steps = [1 << k - 1 - i for i in range(k)]
    return [{outputs[r | s] - outputs[r] for r in range(2**k)} - {0} for s in steps]


def with_signs(signs):
    tables = (t for t in product((0, 1), repeat=2 ** len(signs)) if len(set(t)) > 1)
    return [list(t) for t in tables if all(map(set.issubset, effects(t, len(signs)), signs))]


def predicted(case, hold, start, marker, update):
    case = replace(case, holds=hold)
    if update == "synchronous":
        ends = [case.run(state)[1] for state in case.states(start)]
    else:
        graph = Transitions(case)
        ends = [each for state in case.states(start) for each in graph.reachable(state)]
    shown = {frozenset((state | hold)[marker] for state in end) for end in ends}
    if len(shown) > 1:
        return "mixed"
    return "oscillates" if len(levels := shown.pop()) > 1 else min(levels)


def random_problem(rng):
    nodes = [f"n{i}" for i in range(rng.randint(3, 4))]
    tables = {}
    for node in nodes:
        k = rng.choice([1, 2, 2, 2, 3])
        signs = [{rng.choice((1, 1, -1))} for _ in range(k)]
        tables[node] = rng.sample(nodes, k), rng.choice(with_signs(signs))
    seen = []
    for _ in range(6):
        hold = {node: rng.randint(0, 1) for node in rng.sample(nodes, rng.randint(0, 2))}
        start = {n: rng.randint(0, 1) for n in nodes if n not in hold and rng.random() < 0.7}
        start = start if rng.random() < 0.4 else {}
        seen.append((hold, start, rng.choice(nodes), rng.choice([*ALLOWS, "off", "on"])))
    return Case(nodes, tables, {}), seen


def sightings_of(network, seen):
    sightings = []
    for place, (hold, start, marker, word) in enumerate(seen):
        holds = tuple(Treatment.holding(*each) for each in hold.items())
        condition = Condition("", holds, start=tuple(((1.0, {n: s}),) for n, s in start.items()))
        sightings.append(Sighting(place, condition, marker, Seen.read(network, marker, word, "")))
    return sightings


def agreeing(case, seen, update):
    return {
        place
        for place, (hold, start, marker, word) in enumerate(seen)
        if predicted(case, hold, start, marker, update) in ALLOWS[word]
    }


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 2**32), st.sampled_from(["asynchronous", "asynchronous", "synchronous"]))
def test_the_screen_is_sound_and_the_best_change_is_found(seed, update):
    case, seen = random_problem(random.Random(seed))
    network, sightings = case.network, sightings_of(case.network, seen)
    before, screen = agreeing(case, seen, update), Screen(network, update, sightings, {})
    search = RuleSearch(Judge(network, update, sightings, {}), sum(1 << p for p in before), {})
    hasty, winners, leaders = replace(search, only_leaders=True), [], []
    for node, (inputs, old) in reversed(case.tables.items()):
        after = {
            tuple(new): agreeing(
                replace(case, tables=case.tables | {node: (inputs, new)}), seen, update
            )
            for new in with_signs(effects(old, len(inputs)))
            if new != old
        }
        if not after:
            continue

        def outputs(rule, inputs=inputs):
            return tuple(rule(dict(zip(inputs, row, strict=True))) for row in rows(len(inputs)))

        space = RuleSpace.of(network.rule(node))
        tables = space.neighbours().tables
        assert sorted(outputs(space.expression(table)) for table in tables) == sorted(after)
        for table, hope in zip(tables, screen.prognoses(node, space, tables), strict=True):
            truth = sum(1 << place for place in after[outputs(space.expression(table))])
            assert hope.sure & ~truth == truth & ~hope.possible == 0

        *_, found = search(node)
        ranks = {new: (-len(own), sum(map(int.__ne__, new, old))) for new, own in after.items()}
        assert bool(found.changes) == (-min(ranks.values())[0] > len(before))
        for change in found.changes:
            new = outputs(change.expression)
            assert (-change.agree, change.distance) == ranks[new] == min(ranks.values())
            assert set(change.fixed) == after[new] - before
            assert set(change.broken) == before - after[new]
        winners += ((-each.agree, each.distance, node) for each in found.changes)
        leaders += ((-each.agree, each.distance, node) for each in list(hasty(node))[-1].changes)
    assert sorted(leaders)[:1] == sorted(winners)[:1]


def test_a_large_rule_is_covered_as_far_as_is_said(monkeypatch):
    old = [int((a and b) or (c and not d) or e) for a, b, c, d, e in rows(5)]
    space = RuleSpace.of(rule_of(list("abcde"), old))
    near = space.neighbours()
    monkeypatch.setattr(tuning, "NEAREST_CHANGES", 10**6)
    every = space.neighbours()
    assert (len(every.tables), every.within) == (7581 - 3, None)  # Dedekind's fifth number
    assert near.within >= 2
    assert {t for t in every.tables if space.distance(t) <= near.within} < set(near.tables)
    assert set(near.tables) < set(every.tables)
    assert (
        RuleSpace.of(canalsat.from_rules({"x": "a & b | e"}).rule("x"), space.rule).table
        in near.tables
    )


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_a_changed_rule_may_take_back_a_regulator(seed):
    case, seen = random_problem(random.Random(seed))
    for node, (inputs, old) in case.tables.items():
        rules = [list(new) for new in with_signs(effects(old, len(inputs)))]
        if len(rules) < 2:
            continue
        cases = [replace(case, tables=case.tables | {node: (inputs, new)}) for new in rules]
        fits = [agreeing(each, seen, "asynchronous") for each in cases]
        changed = seed % len(rules)
        first = case.network.rule(node)
        space = RuleSpace.of(cases[changed].network.rule(node), first)
        network = replace(
            case.network, rules={**case.network.rules, node: space.expression(space.table)}
        )
        judge = Judge(network, "asynchronous", sightings_of(network, seen), {})
        *_, found = RuleSearch(judge, sum(1 << p for p in fits[changed]), {node: first})(node)
        best = found.changes[0].agree if found.changes else len(fits[changed])
        assert best == max(map(len, fits))


def test_every_change_of_four_regulators_is_covered(monkeypatch):
    monkeypatch.setattr(tuning, "NEAREST_CHANGES", 5)
    space = RuleSpace.of(canalsat.from_rules({"x": "a & !b | c & d"}).rule("x"))
    near = space.neighbours()
    assert (len(near.tables), near.within) == (168 - 3, None)
    for table in near.tables:
        if len((rule := space.expression(table)).inputs) == 4:
            assert (table_of(rule) ^ table_of(space.rule)).bit_count() == space.distance(table)


@pytest.mark.parametrize("line", range(11))
def test_the_nodes_that_mend_a_spoilt_model(corpus, tmp_path, line):
    case = json.loads((corpus / "reference" / "repairs.jsonl").read_text().splitlines()[line])
    seen = [
        (f'"{hold}",{node},{word}\n', word == does[node])
        for (hold, words), does in zip(case["observations"], case["predicted"], strict=True)
        for node, word in words.items()
    ]
    (table := tmp_path / "seen.csv").write_text(
        "hold,node,observed\n" + "".join(r for r, _ in seen)
    )
    found = canalsat.repair(
        corpus / "library" / case["model"],
        table,
        among=case["among"],
        hold=case["hold"],
        rule=case["spoilt"],
        workers=1,
    )
    assert found.complete
    assert found.agree == sum(agrees for _, agrees in seen)
    assert {each.node for each in found.changes if each.agree == len(seen)} == set(case["mend"])
