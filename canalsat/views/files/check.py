"""A certificate's claim in full, and whether it follows."""

from canalsat.certificates import spelling
from canalsat.certificates.check import Audit
from canalsat.certificates.contents import MODEL, Statement, claim_json
from canalsat.network.model import Network, Pattern
from canalsat.network.targets import Target
from canalsat.views.page import Json, Page, Verbatim
from canalsat.views.words import enputs, plural


def describe(audit: Audit) -> Page:
    if audit.valid is None:
        page: Page = ["Undecided: the check did not finish, so the claim below is not confirmed."]
    elif audit.valid:
        page = ["The certificate is valid: the claim below is proved."]
    else:
        page = [f"The certificate is not valid: the claim below does not follow. {audit.flaw}"]
    page += _claim(audit.claim)
    if audit.passed:
        heading = "Checked, without a solver:" if audit.valid else "These parts did check:"
        page += [heading, Verbatim("\n".join(audit.passed))]
    return page + _labels(audit.claim)


def _claim(claim: Statement) -> Page:
    network = claim.network
    which = "state"
    if claim.start:
        which += f" that fits the pattern ({enputs(len(claim.start), network)})"
    in_time = "" if claim.within is None else f" within {plural(claim.within, 'step')}"
    words = (
        f"Claim: in the network of {MODEL} ({plural(len(network.nodes), 'node')}), "
        f"{'' if claim.converges else 'not '}every {which} converges to the "
        f"target{in_time}."
    )
    if claim.steps is not None:
        words += f" The slowest takes {plural(claim.steps, 'step')}."
    if claim.minimal:
        words += " The pattern is minimal."
    elif claim.redundant:
        words += " It is not minimal: just the redundant enputs can be dropped, one at a time."
    lines = {
        "held": spelling.states(network.holds),
        "pattern": _spell(claim.start, network),
        "target": _target(claim),
        "redundant": ", ".join(map(spelling.name, claim.redundant)),
    }
    listed = (f"{key + ':':<11}{text}" for key, text in lines.items() if text)
    return [words, Verbatim("\n".join(listed))]


def _labels(claim: Statement) -> Page:
    labels = {"model": claim.network.name, "target": claim.target.text}
    lines = (f"{key} label: {spelling.label(text)}" for key, text in labels.items() if text)
    return ["The author's labels, which are no part of the claim:", Verbatim("\n".join(lines))]


def _target(claim: Statement) -> str:
    """What the target is, never what its author called it."""
    target = claim.target
    if target.attractor_of is not None:
        return f"attractor:{_spell(target.attractor_of, claim.network)}"
    if target.pattern is not None:
        return _spell(target.pattern, claim.network) or "any state"
    return _expression(target)


def _expression(target: Target) -> str:
    assert target.expression
    return spelling.readable(target.expression)


def _spell(pattern: Pattern, network: Network) -> str:
    on = {node: 1 for node, state in pattern.items() if state}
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
