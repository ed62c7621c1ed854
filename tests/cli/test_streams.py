import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from canalsat.cli import status
from canalsat.engines.progress import Progress

PROGRAM = [sys.executable, "-m", "canalsat"]
PROVED = ["verify", "budding-yeast", "--to", "G1", "--from", "start"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes and signals")


def into_closed_pipe(*words):
    read, write = os.pipe()
    os.close(read)
    with os.fdopen(write, "wb") as pipe:
        return subprocess.run([*PROGRAM, *words], stdout=pipe, stderr=subprocess.PIPE, check=False)


@posix
def test_a_closed_pipe_changes_no_status(tmp_path):
    ended = into_closed_pipe(*PROVED, "--certificate", tmp_path / "proof")
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert (tmp_path / "proof" / "claim.json").exists()
    assert into_closed_pipe(*PROVED[:-2]).returncode == 1
    assert into_closed_pipe("--help").returncode == 0


@posix
def test_a_closed_pipe_loses_no_figure(tmp_path):
    assert into_closed_pipe("attractors", "spn-cell", "--plot", tmp_path / "a.svg").returncode == 0
    assert "</svg>" in (tmp_path / "a.svg").read_text()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_named():
    with Path("/dev/full").open("wb") as full:
        ended = subprocess.run(
            [*PROGRAM, *PROVED], stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert ended.returncode == 2
    assert "No space left" in ended.stderr
    assert "fault in canalsat" not in ended.stderr


@posix
def test_an_interrupt_prints_what_is_proved(tmp_path):
    # A counter's one long cycle keeps the search busy. A line of progress shows that it runs.
    carries = [" & ".join(["1", *(f"x{j}" for j in range(i))]) for i in range(40)]
    rules = [f"x{i}, go & (x{i} & !({c}) | !x{i} & {c})" for i, c in enumerate(carries)]
    (model := tmp_path / "counter.bnet").write_text("\n".join(rules))
    words = [*PROGRAM, "attractors", model, "--timeout", "60"]
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert " s] " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    assert process.returncode == 130
    assert "has at least" in out
    assert "Interrupted" in out


def test_a_long_search_gives_advice(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(status, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(status, "_ADVICE_SECONDS", 0)
    monkeypatch.setattr(status, "_LOG_SECONDS", 0)
    (model := tmp_path / "m.bnet").write_text("c, a & b\n")
    said = cli("attractors", model).err
    assert all(words in said for words in ("--timeout", "2 free inputs", "--inputs off"))


@pytest.mark.parametrize("command", ["attractors --fixed-points", "traps"])
def test_a_full_list_is_told_once_while_the_total_is_outstanding(
    cli, monkeypatch, tmp_path, command
):
    monkeypatch.setattr(status, "_QUIET_SECONDS", 0)
    (model := tmp_path / "m.bnet").write_text("d, a & b & c\n")
    for limit, times in (2, 1), (9, 0):
        said = cli(*command.split(), model, "--limit", limit).err
        assert said.count("only the total is outstanding") == times


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(status, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    shown = status.Status()
    shown(Progress("[bold]3 of 4", 3, 4))
    shown.clear()
    drawn = capsys.readouterr().err
    assert "━" in drawn
    assert "[bold]3 of 4" in drawn
