"""A SAT solver that shows its work."""

from collections.abc import Sequence

from pysat.solvers import Solver


def refutation(clauses: Sequence[Sequence[int]]) -> str | None:
    """A DRAT proof that the clauses contradict each other, or None if they do not.

    Every step follows by unit propagation alone, and the last is the empty clause.
    """
    with Solver(name="glucose42", with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        if solver.solve():
            return None
        steps: list[str] = [step.strip() for step in solver.get_proof()]
    # A solver that meets the contradiction while it reads the clauses logs nothing.
    end = steps.index("0") if "0" in steps else len(steps)
    return "\n".join([*steps[:end], "0"]) + "\n"
