"""Primes, symmetry and measures of one automaton."""
