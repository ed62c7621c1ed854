import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
from spn_ring import write_ring

from canalsat import InputError, InternalError
from canalsat.engines import child
from canalsat.engines.budget import Budget, run


def one_then_hang():
    yield 1
    time.sleep(600)


def one_then_hog():
    yield 1
    hoard = []
    while True:
        hoard.append(b"x" * 2**22)
        time.sleep(0.002)


def crash():
    os._exit(9)
    yield


def test_what_was_found_survives_the_deadline():
    assert run(one_then_hang, Budget.of(1), 0) == (1, "time")


def test_what_was_found_survives_the_memory_limit():
    assert run(one_then_hog, Budget.of(60, "150MB"), 0) == (1, "memory")


def test_a_crash_is_never_an_answer():
    with pytest.raises(InternalError, match="status 9"):
        run(crash, Budget.of(), 0)


def test_jobs_also_run_where_there_is_no_fork(monkeypatch):
    monkeypatch.setattr(child, "FORKS", False)
    assert run(partial(range, 5), Budget.of(60), None) == (4, None)


@pytest.mark.parametrize("limits", [(0, None), (float("nan"), None), (1, "lots"), (1, 0)])
def test_senseless_limits_are_input_errors(limits):
    with pytest.raises(InputError):
        Budget.of(*limits)


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals")
@pytest.mark.parametrize(("sent", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_command_leaves_no_child(tmp_path, sent, status):
    ring = write_ring(12, tmp_path / "ring.bnet")
    command = [sys.executable, "-m", "canalsat", "basin", ring, "--to", "broad-stripe"]
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed_interrupts) as process:
        while len(children := psutil.Process(process.pid).children()) < 2:
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(getattr(signal, sent))
        assert b"Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == status
    _, alive = psutil.wait_procs(children, timeout=3)
    assert all(survivor.status() == psutil.STATUS_ZOMBIE for survivor in alive)
