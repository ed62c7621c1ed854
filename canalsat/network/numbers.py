"""Counts as text. They reach thousands of digits, where `str` gives up at 4,300."""

from decimal import Decimal

READABLE = 10**21
"""From here on, a count's digits say less than its order of magnitude."""


def digits(count: int) -> str:
    return f"{Decimal(count):f}"


def readable(count: int) -> str:
    """6,586,454,929,408 or 1.2e96."""
    return f"{count:,}" if count < READABLE else f"{Decimal(count):.1e}".replace("+", "")
