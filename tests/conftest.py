import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from canalsat.cli.main import run

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("brief", settings.get_profile("quick"), max_examples=20)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
os.environ.pop("COLUMNS", None)  # Loading readline sets it, and the workers would inherit that.


@pytest.fixture(scope="session")
def corpus():
    """The folder of published models and reference answers."""
    if not os.environ.get("CANALSAT_CORPUS"):
        pytest.skip("CANALSAT_CORPUS is not set")
    return Path(os.environ["CANALSAT_CORPUS"]).resolve()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: `cli("basin", "spn", "--to", "wild-type")`."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
