"""Shares and probabilities as decimals."""

from fractions import Fraction


def decimal(share: Fraction | float) -> str:
    """A share to four places, never rounded to 0 or 1 unless it is exactly that."""
    text = f"{float(share):.4f}"
    if 0 < share < 1:
        return {"0.0000": "<0.0001", "1.0000": ">0.9999"}.get(text, text)
    return text
