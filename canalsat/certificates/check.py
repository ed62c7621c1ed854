"""`check`: confirm a certificate with a proof checker and plain replays, and no solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from canalsat.certificates.contents import (
    EVIDENCE,
    FORMULA,
    PROOF,
    Evidence,
    Statement,
    parse_evidence,
    read_statement,
)
from canalsat.certificates.formula import Cnf, formula_of
from canalsat.certificates.plain import Replay, condition
from canalsat.certificates.spelling import name
from canalsat.engines import progress
from canalsat.engines.budget import Budget, Memory, run
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Pattern
from canalsat.network.result import Analysis, Judgement
from canalsat.network.text import read_text

_REPORT_EVERY = 2000


@dataclass(frozen=True, kw_only=True)
class Audit(Analysis, Judgement):
    """The result of `check`. `valid` is None if the budget ended first.

    `passed` says in words what has been confirmed, and `flaw` why the claim does not follow.
    """

    command = "check"
    _headline = ("valid", "flaw")
    claim: Statement
    valid: bool | None = None
    passed: tuple[str, ...] = ()
    flaw: str | None = None

    @property
    def failed(self) -> bool:
        return self.valid is False


class FlawError(Exception):
    """The claim does not follow from the certificate."""


@dataclass(frozen=True)
class _Progress:
    valid: bool | None = None
    passed: tuple[str, ...] = ()
    flaw: str | None = None


def check(
    certificate: str | PathLike[str], *, timeout: float | None = None, max_memory: Memory = None
) -> Audit:
    """Decide whether the claim in a folder written by `verify` follows from the rest of it."""
    budget = Budget.of(timeout, max_memory)
    folder = Path(certificate)
    claim = read_statement(folder)
    found, stopped = run(partial(_audit, folder, claim), budget, _Progress())
    return Audit(
        network=claim.network,
        claim=claim,
        valid=found.valid,
        passed=found.passed,
        flaw=found.flaw,
        stopped=stopped if found.valid is None else None,
    )


def _audit(folder: Path, claim: Statement) -> Iterator[_Progress]:
    found = _Progress()
    try:
        for passed in _checks(folder, claim):
            found = replace(found, passed=(*found.passed, passed))
            yield found
    except (FlawError, InputError) as flaw:
        yield replace(found, valid=False, flaw=str(flaw))
    else:
        yield replace(found, valid=True)


def _checks(folder: Path, claim: Statement) -> Iterator[str]:
    """Say what is confirmed, the proof last since it takes longest."""
    evidence = parse_evidence(_read(folder, EVIDENCE), claim.network)
    target = condition(claim.target, claim.network)
    yield from replay(claim, evidence, target)
    if claim.converges:
        progress.report("rebuilding the formula")
        formula = formula_of(claim, evidence, target)
        _require(
            _read(folder, FORMULA) == formula.dimacs(),
            f"{FORMULA} is not the formula of this model and this claim.",
        )
        yield (
            f"{FORMULA} is the formula of this model and this claim (variables: "
            f"{formula.variables:,}, clauses: {len(formula.clauses):,})."
        )
        steps = _check_proof(formula, _read(folder, PROOF))
        yield f"{PROOF} proves that formula unsatisfiable (steps: {steps:,})."


def _read(folder: Path, file: str) -> str:
    _require((folder / file).is_file(), f"{file} is missing.")
    return read_text(folder / file)


def _require(condition: object, flaw: str) -> None:
    if not condition:
        raise FlawError(flaw)


def replay(claim: Statement, evidence: Evidence, target: Expression) -> Iterator[str]:
    """Check all that needs no proof: that the claim hangs together, and each witness."""
    _check_consistency(claim, evidence)
    dynamics = Replay(claim.network, target.inputs)

    def settles(state: Pattern | None, fitting: Pattern, what: str) -> int | None:
        if state is None:
            raise FlawError(f"{what} is missing.")
        _require(len(state) == len(claim.network.free), f"{what} is not a full state.")
        _require(fitting.items() <= state.items(), f"{what} does not fit the pattern.")
        return dynamics.settles(state, target)

    def require_failure(state: Pattern | None, fitting: Pattern, what: str) -> None:
        steps = settles(state, fitting, what)
        late = steps is None or (claim.within is not None and steps > claim.within)
        _require(late, f"{what} converges.")

    in_time = "" if claim.within is None else " in time"
    if not claim.converges:
        require_failure(evidence.counterexample, claim.start, "The counterexample")
        yield f"The counterexample fits the pattern and does not converge{in_time}."
        return
    if claim.steps:
        steps = settles(evidence.slowest, claim.start, "The slowest state")
        _require(steps == claim.steps, "The slowest state does not take the steps claimed.")
        yield f"The slowest state fits the pattern and is not inside for good before step {steps}."
    needed = [node for node in claim.start if node not in claim.redundant]
    if claim.minimal is not None and needed:
        for node in needed:
            others = {other: state for other, state in claim.start.items() if other != node}
            require_failure(evidence.witnesses.get(node), others, f"The witness for {name(node)}")
        yield f"Each needed enput has a witness that fits the rest and does not converge{in_time}."


def _check_consistency(claim: Statement, evidence: Evidence) -> None:
    if not claim.converges:
        _require(
            claim.steps is None and not claim.minimal and not claim.redundant,
            "A pattern that does not converge has no steps and no redundant enputs, and is not "
            "minimal.",
        )
        return
    _require(evidence.arrival, f"{EVIDENCE} names no trap for the pattern.")
    _require(
        claim.steps is not None and (claim.within is None or claim.steps <= claim.within),
        "The claim's steps are missing, or more than its limit.",
    )
    _require(
        bool(claim.redundant) == (claim.minimal is False),
        "What the claim says of minimality does not agree with its redundant enputs.",
    )
    for node in claim.redundant:
        _require(node in claim.start, f"The redundant {name(node)} is no enput of the pattern.")
        _require(
            node in evidence.flipped, f"{EVIDENCE} names no trap for the redundant {name(node)}."
        )


def _check_proof(formula: Cnf, proof: str) -> int:
    """Follow a proof to the empty clause, and return the number of its steps.

    Only steps that follow by unit propagation count. dratify 0.1.10 keeps a propagated literal
    after its reason is deleted, and its RAT rule can then "refute" a satisfiable formula. Its own
    driver also accepts any proof, even none, of a formula that propagation alone refutes.
    """
    import dratify

    checker = dratify.DRATChecker(dratify.parse_dimacs(formula.dimacs()), check_rat=False)
    try:
        steps = dratify.parse_proof(proof)
    except ValueError as error:
        raise FlawError(f"{PROOF} is no DRAT proof: {error}.") from None
    for number, (kind, clause) in enumerate(steps, 1):
        if number % _REPORT_EVERY == 0:
            progress.report(f"checking the proof: step {number:,} of {len(steps):,}")
        known = all(abs(dratify.to_dimacs(literal)) <= formula.variables for literal in clause)
        _require(known and checker.check_step(kind, clause), f"Step {number} of {PROOF} is wrong.")
        if kind == "a" and not clause:
            return number
    raise FlawError(f"{PROOF} ends before it reaches a contradiction.")
