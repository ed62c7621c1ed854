"""Run canalsat or its tests from a checkout, on a machine that has only Python 3.11 or later.

    python3 scripts/run.py basin spn --to wild-type
    python3 scripts/run.py test [PYTEST OPTIONS]

The first use makes .venv and installs the locked versions into it. `setup` does only that, with
the development tools. CANALSAT_VENV names another folder.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("CANALSAT_VENV") or ROOT / ".venv")
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"


def install(extras: str) -> None:
    """Bring the environment up to date, unless it was made from these very files."""
    stamp = VENV / f"installed{extras}.txt"
    recipe = bytes(ROOT) + LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    digest = hashlib.sha256(recipe).hexdigest()
    stamps = (done for done in VENV.glob("installed*.txt") if extras in done.name)
    if any(done.read_text() == digest for done in stamps):
        return
    print(f"Installing canalsat into {VENV}; this happens once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "-c", LOCK.name, "-e", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above. Run this again to retry.")
    # pip does not compile an editable package, and Python may be set never to.
    subprocess.call([PYTHON, "-m", "compileall", "-q", ROOT / "canalsat"], stdout=sys.stderr)
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("canalsat needs Python 3.11 or later.")
    developing = arguments[:1] in (["test"], ["setup"])
    install("[cluster,dev]" if developing else "")
    if arguments[:1] == ["setup"]:
        return 0
    module = ["pytest", "-n", "auto", *arguments[1:]] if developing else ["canalsat", *arguments]
    command = [str(PYTHON), "-P", "-m", *module]
    if developing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
