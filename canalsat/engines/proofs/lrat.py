"""Proofs whose every step names the clauses that it follows from (LRAT).

Checking one takes no search, and the steps that the contradiction does not rest on can be dropped
first.
"""

import tempfile
from collections.abc import Iterable, Sequence
from itertools import count

import pysolvers
from pysat.solvers import Cadical300

from canalsat.network.errors import InputError


def refutation(clauses: Sequence[Sequence[int]]) -> str | None:
    """A proof that the clauses contradict each other, or None if they do not.

    They are numbered from 1, and every step follows from its reasons by unit propagation alone.
    """
    with Cadical300() as solver:
        # `with_proof` would start the log before its format can be chosen.
        solver.configure({"lrat": 1, "binary": 0})
        solver.prfile = tempfile.TemporaryFile()  # noqa: SIM115 - the solver closes it
        solver.prfp = pysolvers.cadical300_tracepr(solver.cadical, solver.prfile)
        for clause in clauses:
            solver.add_clause(clause)
        if solver.solve():
            return None
        pysolvers.flushpr(solver.prfp)
        solver.prfile.seek(0)
        return _trimmed(_steps(solver.prfile), len(clauses))


def _steps(log: Iterable[bytes]) -> dict[bytes, bytes]:
    """The rest of each line that adds a clause, by its number, up to the empty clause."""
    steps = {}
    for line in log:
        name, _, rest = line.partition(b" ")
        if not rest.startswith(b"d"):
            steps[name] = rest
            if rest.startswith(b"0 ") and rest.endswith(b"\n"):
                return steps
    raise InputError(
        f"--certificate: the solver's proof was cut short in {tempfile.gettempdir()}. Make room "
        "there, or set TMPDIR to another folder."
    )


def _trimmed(steps: dict[bytes, bytes], given: int) -> str:
    """The steps that the last one rests on, numbered on from the `given` clauses."""
    needed, kept = {next(reversed(steps))}, []
    for name, rest in reversed(steps.items()):
        if name in needed:
            literals, _, reasons = (b" " + rest).partition(b" 0 ")
            needed.update(reasons.split())
            kept.append((name, literals, reasons))
    # The solver numbers what it is given and what it derives in one sequence.
    originals = (name for n in count(1) if (name := b"%d" % n) not in steps)
    number = {b"0": b"0"} | {next(originals): b"%d" % n for n in range(1, given + 1)}
    lines = []
    for n, (name, literals, reasons) in enumerate(reversed(kept), given + 1):
        number[name] = b"%d" % n
        lines.append(
            b"%d%b 0 %b\n" % (n, literals, b" ".join(map(number.__getitem__, reasons.split())))
        )
    return b"".join(lines).decode()
