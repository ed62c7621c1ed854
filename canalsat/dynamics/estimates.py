"""What is known of a basin whose count is not finished: proved bounds, and an estimate."""

from dataclasses import dataclass

from canalsat.dynamics.statistics import exact_interval

LOOKS = (2**10, 2**13, 2**16, 2**18, 2**19, 2**20, 2**21, 2**22)
"""The only numbers of random states after which an estimate is made.

Slow trajectories may have fates of their own, so the number that a budget allows is not independent
of the result. The looks share the risk of 5%, which makes it safe to stop at whichever one.
"""


@dataclass(frozen=True)
class Estimate:
    """Of `samples` uniformly random states, `hits` converged. This proves nothing.

    Another `undecided` had not been followed to their end when the budget ran out.
    """

    hits: int
    samples: int
    undecided: int = 0

    @property
    def share(self) -> float:
        """The undecided count for half."""
        return (self.hits + self.undecided / 2) / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """Holds the true share with a probability of 95% or more, however the undecided end."""
        return exact_interval(self.hits, self.samples, self.undecided, 0.05 / len(LOOKS))


@dataclass(frozen=True)
class Evidence:
    """So many states are proved to converge, and so many proved not to."""

    converging: int = 0
    failing: int = 0
    estimate: Estimate | None = None

    def __or__(self, later: "Evidence") -> "Evidence":
        converging, failing = self.converging, self.failing
        estimate = later.estimate or self.estimate
        return Evidence(max(converging, later.converging), max(failing, later.failing), estimate)
