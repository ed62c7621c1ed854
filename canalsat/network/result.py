"""What all results have in common."""

from dataclasses import dataclass, field
from typing import ClassVar

import canalsat
from canalsat.network.errors import Resource
from canalsat.network.model import Network


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of one command.

    `stopped` is what ran out, if anything did; the other fields then hold what was proved so far.
    """

    command: ClassVar[str]
    stopped: Resource | None = None

    @property
    def failed(self) -> bool:
        """Whether it refutes the claim that it was asked to test."""
        return False

    def _repr_html_(self) -> str:
        # Jupyter looks for this method. Going through the package's public face keeps analyses
        # from depending on views.
        return canalsat.to_html(self)


@dataclass(frozen=True, kw_only=True)
class Analysis(Result):
    """A result about one network, which carries the holds that were in force."""

    network: Network = field(repr=False, compare=False)
