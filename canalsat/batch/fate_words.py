"""Fates by their genes, and what a claim that fails expected in place of what happens."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from canalsat.batch.baseline import ALL, LEVELS, Fields, Record
from canalsat.batch.facts import reach_of
from canalsat.dynamics.reach import Reachability
from canalsat.dynamics.verify import verify
from canalsat.engines.budget import Budget
from canalsat.engines.options import limits
from canalsat.network.edits import apply_holds
from canalsat.network.model import Network, StoredClaim
from canalsat.network.numbers import whole
from canalsat.network.patterns import format_pattern, parse_pattern
from canalsat.network.result import DEFAULT_UPDATE
from canalsat.network.roles import read_outs
from canalsat.network.targets import parse_target

Activity: TypeAlias = Mapping[str, str]
"""What each node that is not off does in an attractor: "on", "at 2" or "oscillating"."""

_OFF, _OSCILLATING = "off", "oscillating"
_NODES_NAMED = 8


def _fate(period: str | None, name: object, activity: Activity, first: Sequence[str]) -> str:
    """All the nodes that are not off if they are few, and else `first` and as many more as fit."""
    kinds = {"1": "fixed point", None: "oscillating attractor"}
    kind = kinds.get(period, f"cycle of {period} states")
    named = [*dict.fromkeys((*first, *activity))][: max(len(first), _NODES_NAMED)]
    groups: dict[str, list[str]] = {}
    for node in sorted(named, key=lambda node: node not in activity):
        groups.setdefault(activity.get(node, _OFF), []).append(node)
    if not (more := len(activity.keys() - set(named))):
        rest = "other free nodes" if groups else "all free nodes"
        groups[_OFF] = [*groups.get(_OFF, ()), rest]
    parts = [f"{', '.join(nodes)} {word}" for word, nodes in groups.items()]
    parts += [f"{more:,} more active"] * bool(more)
    return f"the {kind}{f' {name}' * bool(name)} ({'; '.join(parts)})"


def _activity(fields: Fields, levels: Collection[str]) -> Activity:
    activity = dict.fromkeys(_listed(fields, "varying"), _OSCILLATING)
    for entry in _listed(fields, "on"):
        node, _, level = entry.rpartition("=")
        activity |= {node: f"at {level}"} if node in levels else {entry: "on"}
    return activity


def _listed(fields: Fields, field: str) -> list[str]:
    """Nothing for a value that a hand has damaged."""
    return [*map(str, value)] if isinstance(value := fields.get(field), list) else []


def _telling(own: Activity, rivals: Sequence[Activity], favoured: Sequence[str]) -> list[str]:
    """Few nodes in which a fate differs from each of its rivals."""
    nodes = [*dict.fromkeys((*favoured, *own, *(node for rival in rivals for node in rival)))]
    chosen = []
    while rivals:
        chosen.append(max(nodes, key=lambda n: sum(r.get(n) != own.get(n) for r in rivals)))
        rivals = [rival for rival in rivals if rival.get(chosen[-1]) == own.get(chosen[-1])]
    return chosen


def fate_names(before: Record, now: Record) -> dict[str, str]:
    """Words for each attractor that either record lists, by its key. No two are alike."""
    listed = {**before.get("attractors", {}), **now.get("attractors", {})}
    listed.pop(ALL, None)
    levels = {*before.get(LEVELS, ()), *now.get(LEVELS, ())}
    rules = now.get("nodes", {})
    read = {name for fields in rules.values() for name in _listed(fields, "inputs")}
    outputs = [node for node in rules if node not in read]
    activities = {key: _activity(fields, levels) for key, fields in listed.items()}
    names = {}
    for key, own in activities.items():
        rivals = [other for other in activities.values() if other != own]
        first = [node for node in outputs if node in own][:_NODES_NAMED]
        if len(own) > _NODES_NAMED:
            first = [*dict.fromkeys(first + _telling(own, rivals, outputs))]
        period = str(listed[key].get("period"))
        names[key] = _fate(period, listed[key].get("name"), own, first)
    texts = list(names.values())
    return {key: text + f" [{key}]" * (texts.count(text) > 1) for key, text in names.items()}


def has_counterexample(claimed: Fields, found: Fields) -> bool:
    """Whether a claim fails in a way on which `counterexample` can enlarge."""
    missed = (claimed.get(f) and found[f] is False for f in ("converges", "works", "possible"))
    return any(missed) or found.get("reachable") not in (None, claimed.get("reachable"))


def _path_or_obstacle(found: Reachability) -> Iterator[str]:
    def word(node: str, state: int) -> str:
        return f"at {state}" if node in found.network.levels else "on" if state else _OFF

    def some(parts: Sequence[str]) -> str:
        more = len(parts) - _NODES_NAMED
        return ", ".join([*parts[:_NODES_NAMED], *[f"and {more:,} more"] * (more > 0)])

    if found.steps == 0:
        yield "one is there at step 0"
    elif found.steps:
        events = [f"{move.node} {word(move.node, move.state)}" for move in found.events]
        given = some([f"{node} {word(node, s)}" for node, s in (found.relies_on or {}).items()])
        last = "..., " * (len(events) > _NODES_NAMED) + ", ".join(events[-_NODES_NAMED:])
        who = f"one with {given}" if given else "one"
        yield f"{who} does in {_steps(found.steps)}{f' ({last})' * bool(events)}"
    elif (why := found.hindrance) and why.by_avoid:
        yield f"each path passes through {found.avoid}"
    elif why and (stuck := {c.node: c.state for c in why.stuck} or why.unchanging):
        yield f"none does ({some([f'{node} stays {word(node, s)}' for node, s in stuck.items()])})"
    elif why and why.entered:
        yield f"none gets further than {(found.target, *found.then)[why.entered - 1]}"


def counterexample(network: Network, claim: StoredClaim, budget: Budget) -> Iterator[str]:
    """A task: where one of the states that refute a claim ends, if `verify` can show that.

    For a claim about paths, it is a path that there is, or what stands in the way of one.
    """
    network = apply_holds(network, claim.hold)
    if claim.reachable is not None:
        yield from _path_or_obstacle(reach_of(network, claim, budget))
        return
    start = network.coding.decode(parse_pattern(network.coded, claim.from_))
    holds = parse_pattern(network, claim.intervention)
    leaves = parse_target(network.coded, claim.to).leaves
    # `verify` would lift no hold, and would take an attractor from the treated network.
    if holds and (claim.temporary or any(leaf.attractor_of is not None for leaf in leaves)):
        return
    update = claim.update or DEFAULT_UPDATE
    verdict = verify(
        network,
        claim.to,
        from_=format_pattern({node: s for node, s in start.items() if node not in holds}) or None,
        hold=holds,
        within=claim.within,
        update=update,
        **limits(budget),
    )
    if verdict.fate and (profile := (attractor := verdict.fate.attractor).profile):
        activity = {
            node: _OSCILLATING if s is None else f"at {s}" if node in network.levels else "on"
            for node, s in profile.items()
            if s != 0
        }
        outputs = [node for node in read_outs(network) if node in activity][:_NODES_NAMED]
        first = [*dict.fromkeys((*verdict.missed[:_NODES_NAMED], *outputs))]
        period = None if attractor.period is None else str(attractor.period)
        ends = "ends" if verdict.path is None else "can end"
        late = "" if claim.within is None else f", after {_steps(verdict.fate.steps)},"
        yield f"one {ends}{late} in {_fate(period, attractor.name, activity, first)}"


def refutation(claim: StoredClaim, claimed: Fields, found: Fields, instead: str | None) -> str:
    """What a claim expected, and what happens. `instead` is its `counterexample`."""
    wrong = [field for field, value in claimed.items() if found[field] not in (None, value)]
    state = f"state that fits {claim.from_}" if claim.from_ else "state"
    goal = claim.to + ("" if claim.within is None else f" within {_steps(claim.within)}")
    lasting = "for a while" if claim.temporary else "for good"
    treatment = f"holding {claim.intervention} {lasting}"
    sentences = []
    if "works" in wrong:
        how, but = ("to", instead or "it does not") if claimed["works"] else ("not to", "it does")
        sentences.append(f"{treatment} {how} take every {state} to {goal}, but {but}")
    elif "minimal" in wrong and claimed["minimal"]:
        but = "a part of it does too" if found["works"] else "it does not work"
        sentences.append(f"{treatment} to be a minimal way to force {goal}, but {but}")
    elif "minimal" in wrong:
        sentences.append(f"a part of {treatment} to force {goal} too, but all of it is needed")
    if "converges" in wrong and claimed["converges"]:
        sentences.append(f"every {state} to converge to {goal}, but {instead or 'some do not'}")
    elif "converges" in wrong:
        sentences.append(f"some {state} not to converge to {goal}, but all do")
    elif "steps" in wrong:
        expected = f"the slowest {state} to converge to {goal} in {_steps(claimed['steps'])}"
        but = "never does" if found["steps"] == "never" else f"takes {found['steps']:,}"
        sentences.append(f"{expected}, but it {but}")
    if "possible" in wrong and claimed["possible"]:
        but = f"none can{f' ({instead})' * bool(instead)}"
        sentences.append(f"some {state} to be able to end in {goal}, but {but}")
    elif "possible" in wrong:
        sentences.append(f"no {state} to be able to end in {goal}, but some can")
    if "reachable" in wrong:
        who, but = ("some", "none does") if claim.reachable else ("no", "one does")
        journey = ", then ".join((claim.to, *claim.then))
        journey += f" without passing through {claim.avoid}" * bool(claim.avoid)
        sentences.append(f"{who} {state} to have a path to {journey}, but {instead or but}")
    if "basin" in wrong or not sentences:
        size = found.get("basin") and whole(int(Decimal(found["basin"])))
        but = f"it has {size}" if size else "that is outside the proved bounds"
        among = f" among those that fit {claim.from_}" * bool(claim.from_)
        states = f"{whole(int(Decimal(claimed['basin'])))} state{'s' * (claim.basin != 1)}"
        sentences.append(f"the basin of {goal} to have {states}{among}, but {but}")
    setting = [f"with {claim.hold} held"] * bool(claim.hold)
    setting += [f"under {claim.update} update"] * (claim.update not in (None, DEFAULT_UPDATE))
    return "".join(f"{part}, " for part in setting) + "; ".join(f"expected {s}" for s in sentences)


def _steps(number: int) -> str:
    return f"{number:,} step{'s' * (number != 1)}"
