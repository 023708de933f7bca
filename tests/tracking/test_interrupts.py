"""Ctrl-C and SIGTERM end an upload where it is, and the printed command completes it."""

import os
import signal

import pytest
from sqlalchemy import Engine, event

from sispipe.tracking.interrupts import interrupts_deferred
from tests.cli.support import logged_runs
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


def test_an_interrupt_does_not_cut_into_a_transaction_of_a_local_store(project):
    def interrupt(_connection, _cursor, statement, *_):
        if statement.startswith("INSERT INTO params"):
            signal.raise_signal(signal.SIGTERM)

    event.listen(Engine, "after_cursor_execute", interrupt)
    try:
        done = call(project, "sispipe", "seed=7", *QUICK)
    finally:
        event.remove(Engine, "after_cursor_execute", interrupt)
    (run,) = logged_runs(project)
    assert (done.returncode, run.info.status, run.data.params["seed"]) == (130, "KILLED", "7")


def test_a_second_interrupt_is_not_deferred():
    steps = []
    with pytest.raises(KeyboardInterrupt), interrupts_deferred():
        for step in range(3):
            steps.append(step)
            signal.raise_signal(signal.SIGINT)
    assert steps == [0, 1]
