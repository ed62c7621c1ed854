"""Whether the claim in a certificate is true, by brute force on a case's own tables."""

import json
import re
from dataclasses import replace
from itertools import combinations, product

import brute
import brute_levels
from brute_levels import inside_box, span
from hypothesis import strategies as st


@st.composite
def questions(draw):
    """A Boolean or a multi-valued case, a target and a pattern."""
    if draw(st.integers(0, 2)):
        case = draw(brute.cases(max_nodes=4))
        return case, draw(brute.targets(case))[0], draw(brute.patterns(case))
    case = draw(brute_levels.level_cases(max_nodes=3))
    to, _ = draw(brute_levels.level_targets(case))
    if case.free and not draw(st.integers(0, 3)):
        to = f"attractor:{brute.spell(draw(st.sampled_from(case.states())))}"
    return case, to, draw(brute_levels.boxes(case))


def top(case, node):
    return getattr(case, "tops", {}).get(node, 1)


def target_of(claim, case):
    """A test of a state of all the nodes, held or not."""
    target = claim["target"]
    if "expression" in target:
        text = re.sub(r"(?<![<>])=", "==", target["expression"].replace('"', ""))
        python = text.replace("!", " not ").replace("&", "and").replace("|", "or")
        return lambda state: eval(python, {}, state)  # noqa: S307
    boxes = [target["pattern"]] if "pattern" in target else case.run(target["attractor_of"])[1]
    return lambda state: any(inside_box(box, state) for box in boxes)


def steps_of(case, target, pattern):
    """For each completion, when it is inside for good, or None."""
    states = [state for state in case.states() if inside_box(pattern, state)]
    return [case.settles(state, lambda now: target(now | case.holds)) for state in states]


def in_time(steps, claim):
    return steps is not None and (claim.get("within") is None or steps <= claim["within"])


def confirm_verdict(claim, case):
    start, target = claim["from"], target_of(claim, case)

    def converges(pattern):
        return all(in_time(steps, claim) for steps in steps_of(case, target, pattern))

    def can_widen(node):
        levels = span(start[node])
        beside = {levels[0] - 1, levels[-1] + 1}.intersection(range(top(case, node) + 1))
        return any(converges(start | {node: level}) for level in beside)

    assert claim["converges"] == converges(start)
    if claim.get("steps") is not None:
        assert claim["steps"] == max(steps_of(case, target, start))
    if claim["converges"] and claim.get("minimal") is not None:
        redundant = set(filter(can_widen, start))
        assert (claim["minimal"], set(claim["redundant"])) == (not redundant, redundant)
    assert claim["converges"] or not claim.get("minimal")


def confirm_basin(claim, case):
    steps = steps_of(case, target_of(claim, case), claim["from"])
    assert int(claim["count"]) == sum(in_time(each, claim) for each in steps)


def confirm_attractors(claim, case):
    def fate(state):
        return frozenset(frozenset(visited.items()) for visited in case.run(state)[1])

    fates = list(map(fate, case.states()))
    listed = [fate(attractor["state"]) for attractor in claim["attractors"]]
    assert len(set(listed)) == len(listed)
    assert set(listed) == {cycle for cycle in fates if len(cycle) == 1 or not claim["fixed_points"]}
    for attractor, cycle in zip(claim["attractors"], listed, strict=True):
        assert frozenset(attractor["state"].items()) in cycle and attractor["period"] == len(cycle)
        assert attractor["basin"] in (None, str(fates.count(cycle)))


def confirm_interventions(claim, case):
    inside = target_of(claim, case)
    basin = case.basin(lambda state: inside(state | case.holds))

    def target(state):
        return (
            {node: state[node] for node in case.free} in basin
            if claim["temporary"]
            else inside(state)
        )

    def works(holds):
        start = {node: state for node, state in claim["from"].items() if node not in holds}
        return None not in steps_of(replace(case, holds=case.holds | holds), target, start)

    def is_minimal(holds):
        parts = (part for n in range(len(holds)) for part in combinations(holds.items(), n))
        return works(holds) and not any(works(dict(part)) for part in parts)

    assert all(map(is_minimal, claim["interventions"]))
    if claim.get("complete_up_to") is not None:
        nodes = claim["candidates"]
        for row in product(*([None, *levels] for levels in nodes.values())):
            holds = {n: level for n, level in zip(nodes, row, strict=True) if level is not None}
            if len(holds) <= claim["complete_up_to"] and is_minimal(holds):
                assert holds in claim["interventions"]


def confirm(folder, case):
    """Fail unless the claim in the folder is true of the case, under the claim's holds."""
    claim = json.loads((folder / "claim.json").read_text())
    globals()[f"confirm_{claim.get('kind', 'verdict')}"](claim, replace(case, holds=claim["held"]))
