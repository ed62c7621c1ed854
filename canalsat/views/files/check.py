"""A certificate's claim in full, and whether it follows."""

from functools import singledispatch

from canalsat.certificates import spelling
from canalsat.certificates.check import Audit
from canalsat.certificates.claims.attractors import AttractorsClaim
from canalsat.certificates.claims.basin import BasinClaim
from canalsat.certificates.claims.claim import AimedClaim, Claim
from canalsat.certificates.claims.convergence import ConvergenceClaim
from canalsat.certificates.claims.interventions import InterventionsClaim
from canalsat.certificates.claims.moves import TimedClaim
from canalsat.certificates.claims.reach import ReachClaim
from canalsat.certificates.claims.verdict import Statement
from canalsat.certificates.contents import claim_json
from canalsat.certificates.folder import MODEL
from canalsat.network.model import Network, Pattern
from canalsat.network.numbers import whole
from canalsat.network.targets import Target
from canalsat.views.blocks import Json, Page, Verbatim
from canalsat.views.words import enputs, plural, within


def describe(audit: Audit) -> Page:
    if audit.valid is None:
        page: Page = ["Undecided: the check did not finish, so the claim below is not confirmed."]
    elif audit.valid:
        page = ["The certificate is valid: the claim below is proved."]
    else:
        page = [f"The certificate is not valid: the claim below does not follow. {audit.flaw}"]
    network = audit.claim.network
    words, lines = _claim(audit.claim)
    levels = ",".join(f"{spelling.name(node)}=0..{top}" for node, top in network.levels.items())
    lines = {"levels": levels, "held": spelling.states(network.holds), **lines}
    words += ' The nodes listed as "held" never change.' * bool(network.holds)
    singly = isinstance(audit.claim, TimedClaim) and not audit.claim.at_once
    timing = "one node updated at a time" if singly else "all nodes updated at once"
    size = plural(len(network.nodes), "node")
    page.append(f"Claim: in the network of {MODEL} ({size}), with {timing}, {words}")
    if listed := [f"{key + ':':<11} {text}" for key, text in lines.items() if text]:
        page.append(Verbatim("\n".join(listed)))
    if audit.passed:
        heading = "Checked, without a solver:" if audit.valid else "These parts did check:"
        page += [heading, Verbatim("\n".join(audit.passed))]
    return page + _labels(audit.claim)


@singledispatch
def _claim(claim: Claim) -> tuple[str, dict[str, str]]:
    """The end of the sentence that states it, and the parts that are spelled out below."""
    raise TypeError(claim.kind)


@_claim.register
def _(claim: Statement) -> tuple[str, dict[str, str]]:
    which = "state"
    if claim.start:
        which += f" that fits the pattern ({enputs(len(claim.start), claim.network)})"
    every = "every" if claim.converges else "not every"
    words = f"{every} {which} converges to the target{within(claim.within)}."
    if claim.steps is not None:
        words += f" The slowest takes {plural(claim.steps, 'step')}."
    if claim.minimal:
        words += " The pattern is minimal."
    elif claim.redundant:
        how = "dropped or given a wider range" if claim.network.levels else "dropped"
        words += f" It is not minimal: just the redundant enputs can be {how}, one at a time."
    return words, _question(claim) | {"redundant": ", ".join(map(spelling.name, claim.redundant))}


@_claim.register
def _(claim: BasinClaim) -> tuple[str, dict[str, str]]:
    which = "states that fit the pattern" if claim.start else "states"
    verb = "converges" if claim.count == 1 else "converge"
    words = f"exactly {whole(claim.count)} of the {whole(claim.space)} {which} {verb}"
    return f"{words} to the target{within(claim.within)}.", _question(claim)


@_claim.register
def _(claim: AttractorsClaim) -> tuple[str, dict[str, str]]:
    count = len(claim.attractors)
    what = plural(count, "fixed point" if claim.fixed_points else "attractor")
    words = f"there {'is' if count == 1 else 'are'} exactly {what}"
    words += (
        ". Nothing is claimed about cycles."
        if claim.fixed_points
        else ", each given by one of its states."
    )
    lines = {}
    for number, cycle in enumerate(claim.attractors, 1):
        basin = "" if cycle.basin is None else f", basin {whole(cycle.basin)}"
        lines[str(number)] = f"period {cycle.period:,}{basin}: {_spell(cycle.state, claim.network)}"
    return words, lines


@_claim.register
def _(claim: InterventionsClaim) -> tuple[str, dict[str, str]]:
    count, size = len(claim.interventions), claim.complete_up_to
    which = "state that fits the pattern" if claim.start else "state"
    works = f"makes every {which} converge to the target"
    if claim.temporary:
        works = f"takes every {which} to an attractor all of whose states converge to the target "
        works += "once the holds are lifted"
    sets = "the set" if count == 1 else f"each of the {count:,} sets"
    words = f"{sets} of holds below {works}, and no smaller part of it does."
    if size is None:
        words = words if count else "no set of holds is listed."
        words += " It is not claimed that the list is complete."
    else:
        sets = f"set of at most {size:,} of the candidate holds"
        words = f"{words} No other {sets} is like that." if count else f"no {sets} {works}."
        words += " Nothing is claimed about other sets."
    if claim.start:
        words += " A hold overrides the pattern."
    if claim.target.attractor_of is not None:
        words += " The target is an attractor of the untreated network."
    candidates = " ".join(
        f"{spelling.name(node)}={'/'.join(map(str, levels))}"
        for node, levels in claim.candidates.items()
    )
    lines = _question(claim) | {"candidates": "" if size is None else candidates or "none"}
    for number, holds in enumerate(claim.interventions, 1):
        lines[str(number)] = spelling.states(holds) or "no holds"
    return words, lines


@_claim.register
def _(claim: ReachClaim) -> tuple[str, dict[str, str]]:
    which = "state that fits the pattern" if claim.start else "state"
    goal = "the targets in their order" if claim.then else "the target"
    words = f"{'some' if claim.reachable else 'no'} {which} has a path that enters {goal}"
    if claim.avoid:
        words += f" and is in no avoided state before {'the last' if claim.then else 'that'}"
    words += ". Step 0 counts" + ", and one state may count for several targets" * bool(claim.then)
    words += "." + " Nothing is claimed about how many do, or are sure to." * claim.reachable
    lines = {key: _target(target, claim.network) for key, target in _roles(claim).items()}
    return words, {"pattern": _spell(claim.start, claim.network), **lines}


@_claim.register
def _(claim: ConvergenceClaim) -> tuple[str, dict[str, str]]:
    which = "state that fits the pattern" if claim.start else "state"
    words = f"every {which} converges to the target: each attractor that it can reach lies inside."
    if not claim.converges:
        words = (
            f"not every {which} converges to the target: one can reach an attractor that has a "
            "state outside."
        )
    if claim.any_timing:
        words += " It converges under any other timing too, so long as every node keeps updating."
    return words, _question(claim)


def _roles(claim: ReachClaim) -> dict[str, Target]:
    """Each set of states that it speaks of, by the name of its line."""
    roles = {}
    for role, targets in (("target", (claim.target, *claim.then)), ("avoided", claim.avoid)):
        for number, target in enumerate(targets, 1):
            roles[f"{role} {number}" if len(targets) > 1 else role] = target
    return roles


def _question(claim: AimedClaim) -> dict[str, str]:
    network = claim.network
    return {"pattern": _spell(claim.start, network), "target": _target(claim.target, network)}


def _labels(claim: Claim) -> Page:
    labels = {"model": claim.network.name}
    if isinstance(claim, ReachClaim):
        labels |= {role: target.text for role, target in _roles(claim).items()}
    elif isinstance(claim, AimedClaim):
        labels["target"] = claim.target.text
    lines = (f"{key} label: {spelling.label(text)}" for key, text in labels.items() if text)
    return ["The author's labels, which are no part of the claim:", Verbatim("\n".join(lines))]


def _target(target: Target, network: Network) -> str:
    """What the target is, never what its author called it."""
    if target.attractor_of is not None:
        return f"attractor:{_spell(target.attractor_of, network)}"
    if target.pattern is not None:
        return _spell(target.pattern, network) or "any state"
    return _expression(target, network)


def _expression(target: Target, network: Network) -> str:
    assert target.expression
    return spelling.readable(target.expression, network.coding)


def _spell(pattern: Pattern, network: Network) -> str:
    on = {node: state for node, state in pattern.items() if state}
    if len(pattern) == len(network.free) > len(on) + 1:
        return f"{spelling.states(on)},*=0".lstrip(",")
    return spelling.states(pattern)


def to_json(audit: Audit) -> Json:
    return {
        "valid": audit.valid,
        "claim": claim_json(audit.claim, _expression),
        "passed": list(audit.passed),
        "flaw": audit.flaw,
        "warnings": list(audit.network.notes),
    }
