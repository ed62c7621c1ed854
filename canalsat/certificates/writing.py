"""From a finished verdict to the files of its certificate."""

from pathlib import Path

from canalsat.certificates import contents as certificate
from canalsat.certificates.check import FlawError, replay
from canalsat.certificates.contents import Evidence, Statement
from canalsat.certificates.documents import dump
from canalsat.certificates.formula import formula_of
from canalsat.certificates.plain import condition
from canalsat.engines import progress
from canalsat.engines.drat import refutation
from canalsat.formats.readers.bnet import write_verbatim
from canalsat.network.errors import InternalError
from canalsat.network.targets import Target


def files_of(statement: Statement, evidence: Evidence) -> dict[str, str]:
    """Each file's text. The formula is built from that text, just as `check` will build it."""

    def spell(target: Target) -> str:
        assert target.expression
        return certificate.stored_text(target.expression, statement.network, target.text)

    files = {
        certificate.CLAIM: dump(certificate.claim_json(statement, spell)),
        certificate.MODEL: write_verbatim(statement.network),
        certificate.EVIDENCE: dump(certificate.evidence_json(evidence)),
    }
    stored = certificate.parse_statement(files[certificate.CLAIM], files[certificate.MODEL], Path())
    evidence = certificate.parse_evidence(files[certificate.EVIDENCE], stored.network)
    target = condition(stored.target, stored.network)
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
