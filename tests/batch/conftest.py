import time

import pytest

SWITCH = "a, !b\nb, !a\nc, a & s | c & b\n"
RING = "x, !z\ny, x\nz, y\n"


@pytest.fixture(autouse=True)
def journals(tmp_path, monkeypatch):
    """Where this test's journals go, instead of the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "canalsat" / "journals"


@pytest.fixture
def library(tmp_path):
    """A folder of two small models, one with claims."""
    folder = tmp_path / "library"
    (folder / "clocks").mkdir(parents=True)
    (folder / "switch.bnet").write_text(SWITCH)
    (folder / "clocks" / "ring.bnet").write_text(RING)
    (folder / "switch.toml").write_text(
        'version = 1\n[claims.latch]\nfrom = "a=1,b=0"\nto = "a=1"\nconverges = true\nsteps = 0\n'
        '[claims.size]\nto = "a=1"\nbasin = 4\n'
    )
    return folder


@pytest.fixture(scope="session")
def eventually():
    """Wait until a function gives something true, and return that."""

    def wait(condition):
        deadline = time.monotonic() + 60
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    return wait
