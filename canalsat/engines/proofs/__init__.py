"""Proofs that a formula has no solution, as solvers write them."""
