"""What is known of a basin whose count is not finished: proved bounds, and an estimate."""

from dataclasses import dataclass

from canalsat.dynamics.statistics import wilson_interval


@dataclass(frozen=True)
class Estimate:
    """Of `samples` uniformly random states, `hits` converged. This proves nothing."""

    hits: int
    samples: int

    @property
    def share(self) -> float:
        return self.hits / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Wilson interval of the share."""
        return wilson_interval(self.share, self.samples)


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
