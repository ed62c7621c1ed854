"""Counts as text. They reach thousands of digits, where `str` gives up at 4,300."""

from decimal import MAX_EMAX, ROUND_HALF_EVEN, Context, Decimal

READABLE = 10**21
"""From here on, a count's digits say less than its order of magnitude."""


def digits(count: int) -> str:
    return f"{Decimal(count):f}"


def readable(count: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """6,586,454,929,408 or 1.2e96."""
    if count < READABLE:
        return f"{count:,}"
    return f"{Context(2, rounding, Emax=MAX_EMAX).create_decimal(count):.1e}".replace("+", "")


def whole(count: int) -> str:
    """Every digit, for where the last may be all that matters."""
    return f"{count:,}" if count < READABLE else digits(count)
