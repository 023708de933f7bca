"""Ctrl-C and SIGTERM end an upload where it is, and the printed command completes it."""

import os
import signal

import pytest

from tests.tracking.gateway import Fault
from tests.tracking.support import ARTIFACTS, QUICK, call, printed_command


@pytest.mark.parametrize(("path", "sweep"), [("config.yaml", []), ("runs/create", ["-m", "seed=0,1"])])
def test_an_interrupt_does_not_wait_for_the_servers_answer(path, sweep, gateway, tmp_path):
    gateway.faults.append(Fault(path, None, after_the_work=True, then=lambda: os.kill(os.getpid(), signal.SIGTERM)))
    gateway.start()
    tracking = (f"tracking.uri={gateway.uri}", f"tracking.experiment={gateway.experiment}")
    done = call(tmp_path, "sispipe", *sweep, *tracking, *QUICK)
    assert (done.returncode, "fault_tree.xml" in gateway.uploads) == (130, False)
    assert [run.info.status for run in gateway.runs()] == ["KILLED"]
    assert call(tmp_path, *printed_command(done.stderr)).returncode == 0
    assert ([run.info.status for run in gateway.runs()], gateway.uploads >= ARTIFACTS) == (["FINISHED"], True)
