"""Confidence intervals for whatever has to be sampled."""

import math

_NORMAL_95 = 1.959963984540054


def wilson_interval(share: float, trials: int) -> tuple[float, float]:
    """The 95% interval of a proportion, which stays honest at 0 and at 1."""
    spread = _NORMAL_95**2 / trials
    centre = (share + spread / 2) / (1 + spread)
    margin = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return (centre - margin if share else 0.0), (centre + margin if share < 1 else 1.0)
