"""From a finished verdict to the files of its certificate."""

from pathlib import Path

from canalsat.certificates import contents as certificate
from canalsat.certificates.check import FlawError, replay
from canalsat.certificates.contents import Evidence, Statement
from canalsat.certificates.formula import formula_of
from canalsat.engines import progress
from canalsat.engines.drat import refutation
from canalsat.formats.readers.bnet import write_verbatim
from canalsat.network.errors import InternalError


def files_of(statement: Statement, evidence: Evidence) -> dict[str, str]:
    """Each file's text. The formula is built from that text, just as `check` will build it."""
    files = {
        certificate.CLAIM: certificate.dump(certificate.claim_json(statement)),
        certificate.MODEL: write_verbatim(statement.network),
        certificate.EVIDENCE: certificate.dump(certificate.evidence_json(evidence)),
    }
    stored = certificate.parse_statement(files[certificate.CLAIM], files[certificate.MODEL], Path())
    evidence = certificate.parse_evidence(files[certificate.EVIDENCE], stored.network)
    target = stored.target.condition(stored.network)
    try:
        list(replay(stored, evidence, target))
    except FlawError as flaw:
        raise InternalError(f"the certificate would not check: {flaw}") from None
    if stored.converges:
        progress.report("SAT: writing the proof")
        formula = formula_of(stored, evidence, target)
        proof = refutation(formula.clauses)
        if proof is None:
            raise InternalError("the certificate's formula denies what the solver proved")
        files |= {certificate.FORMULA: formula.dimacs(), certificate.PROOF: proof}
    return files
