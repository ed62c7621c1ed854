"""`check`: confirm a certificate with a proof checker and plain replays, and no solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from canalsat.certificates.claims.claim import Claim
from canalsat.certificates.contents import read_claim
from canalsat.certificates.documents import Document
from canalsat.certificates.folder import EVIDENCE
from canalsat.certificates.proofs import FlawError, StoredProofs
from canalsat.engines.budget import Budget, Memory, run
from canalsat.network.errors import InputError
from canalsat.network.result import Analysis, Judgement


@dataclass(frozen=True, kw_only=True)
class Audit(Analysis, Judgement):
    """The result of `check`. `valid` is None if the budget ended first.

    `passed` says in words what has been confirmed, and `flaw` why the claim does not follow.
    """

    command = "check"
    _headline = ("valid", "flaw")
    claim: Claim
    valid: bool | None = None
    passed: tuple[str, ...] = ()
    flaw: str | None = None

    @property
    def failed(self) -> bool:
        return self.valid is False


@dataclass(frozen=True)
class _Progress:
    valid: bool | None = None
    passed: tuple[str, ...] = ()
    flaw: str | None = None


def check(
    certificate: str | PathLike[str], *, timeout: float | None = None, max_memory: Memory = None
) -> Audit:
    """Decide whether the claim in a folder written as a certificate follows from the rest."""
    budget = Budget.of(timeout, max_memory)
    folder = Path(certificate)
    claim = read_claim(folder)
    found, stopped = run(partial(_audit, folder, claim), budget, _Progress())
    return Audit(
        network=claim.network,
        claim=claim,
        valid=found.valid,
        passed=found.passed,
        flaw=found.flaw,
        stopped=stopped if found.valid is None else None,
    )


def _audit(folder: Path, claim: Claim) -> Iterator[_Progress]:
    found, proofs = _Progress(), StoredProofs(folder)
    try:
        for passed in claim.confirm(Document(proofs.read(EVIDENCE), EVIDENCE), proofs):
            found = replace(found, passed=(*found.passed, passed))
            yield found
    except (FlawError, InputError) as flaw:
        yield replace(found, valid=False, flaw=str(flaw))
    else:
        yield replace(found, valid=True)
