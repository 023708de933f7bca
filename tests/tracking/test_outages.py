"""A run that MLflow misses keeps its files, and the printed command logs it later."""

import math
import sqlite3
import time
from contextlib import closing
from email.utils import formatdate

import pytest

from sispipe.tracking import retries, store
from tests.cli.support import logged_runs
from tests.support import assert_mentions
from tests.tracking.gateway import Fault
from tests.tracking.support import ARTIFACTS, QUICK, call, job_folders, printed_command


def test_a_locked_store_then_the_printed_command_twice(project, monkeypatch):
    monkeypatch.setattr(store, "_BUSY_SECONDS", 0.05)
    with closing(sqlite3.connect(project / "outputs" / "mlflow.db", isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        done = call(project, "sispipe", *QUICK)
    assert (done.returncode, "locked" in done.stderr) == (0, True)
    first, second = (call(project, *printed_command(done.stderr)).stdout for _ in range(2))
    assert ("logged to" in first, "already in" in second) == (True, True)
    assert [run.data.metrics["cost"] for run in logged_runs(project)] == [1200]


def test_a_server_from_the_environment_is_down_then_gets_the_runs_from_another_shell(gateway, tmp_path, pauses):
    sweep = ("-m", "seed=0,-1", f"tracking.experiment={gateway.experiment}", *QUICK)
    down = call(tmp_path, "sispipe", *sweep, environment={"MLFLOW_TRACKING_URI": gateway.uri})
    assert_mentions(down.stderr, "2 of 2 jobs are not in MLflow", "cannot be reached")
    assert pauses == []
    gateway.start()
    assert call(tmp_path, *printed_command(down.stderr)).returncode == 0
    assert {run.data.params["seed"]: run.info.status for run in gateway.runs()} == {"0": "FINISHED", "-1": "FAILED"}
    assert gateway.uploads == ARTIFACTS | {"error.txt", "summary.csv"}
    assert not (tmp_path / "outputs" / "mlflow.db").exists()


def test_one_429_in_a_sweep_is_waited_out(gateway, tmp_path, pauses):
    gateway.faults.append(Fault("experiments/get-by-name", 429, headers={"Retry-After": 2}))
    gateway.start()
    tracking = (f"tracking.uri={gateway.uri}", f"tracking.experiment={gateway.experiment}")
    done = call(tmp_path, "sispipe", "-m", "seed=0,1", *tracking, *QUICK)
    assert (done.returncode, done.stderr, pauses) == (0, "", [2])
    assert [run.info.status for run in gateway.runs()] == ["FINISHED"] * 2


@pytest.mark.parametrize(("status", "after_the_work"), [(429, False), (500, False), (503, True)])
def test_every_request_is_retried_and_no_run_is_doubled(status, after_the_work, gateway, unlogged, pauses):
    paths = ("get-by-name", "set-experiment-tag", "runs/search", "runs/create", "log-batch", "catalog.csv", "update")
    gateway.faults += [Fault(path, status, 1, {"Retry-After": 1}, after_the_work) for path in paths]
    gateway.start()
    done = call(unlogged, "sispipe-log", job_folders(unlogged)[0], *gateway.options)
    assert (done.returncode, pauses) == (0, [1] * len(paths))
    assert [(run.info.status, run.data.metrics["cost"]) for run in gateway.runs()] == [("FINISHED", 1200)]
    assert gateway.uploads == ARTIFACTS


@pytest.mark.parametrize(
    ("status", "path"), [(401, "get-by-name"), (429, "get-by-name"), (503, "runs/create"), (401, "catalog.csv")]
)
def test_a_refusal_is_understood_should_mlflow_hide_the_response(status, path, gateway, unlogged, pauses, monkeypatch):
    """The test above fails as soon as it does, since the pauses are then no longer those of Retry-After."""
    monkeypatch.setattr(retries, "_response_behind", lambda _: None)
    gateway.faults.append(Fault(path, status, 1, {"Retry-After": 1}))
    gateway.start()
    done = call(unlogged, "sispipe-log", job_folders(unlogged)[0], *gateway.options)
    assert (done.returncode, pauses, "password" in done.stderr) == (
        (1, [], True) if status == 401 else (0, [0.25], False)
    )


@pytest.mark.parametrize(
    ("fault", "most_seconds", "words"),
    [
        (Fault("get-by-name", 503, math.inf), 4, "HTTP 503"),
        (Fault("get-by-name", 429, math.inf, {"Retry-After": "soon"}), 4, "HTTP 429"),
        (Fault("get-by-name", 429, math.inf, {"Retry-After": 3}), 10, "asks to wait 3 s"),
        (Fault("get-by-name", 429, math.inf, {"Retry-After": 3600}), 0, "asks to wait 3600 s"),
        (Fault("get-by-name", 503, math.inf, {"Retry-After": formatdate(time.time() + 9e4, usegmt=True)}), 0, "wait"),
        (Fault("runs/create", 500, math.inf), 8, "HTTP 500"),
    ],
)
def test_a_server_that_keeps_failing_costs_all_runs_a_few_seconds(
    fault, most_seconds, words, gateway, unlogged, pauses
):
    gateway.faults.append(fault)
    gateway.start()
    done = call(unlogged, "sispipe-log", "outputs", *gateway.options)
    assert (done.returncode, done.stderr.count(words)) == (1, 3)
    assert most_seconds / 2 <= sum(pauses) <= most_seconds


def test_a_server_that_hangs_is_asked_once(gateway, unlogged):
    gateway.faults.append(Fault("get-by-name", None, math.inf))
    gateway.start()
    done = call(unlogged, "sispipe-log", "outputs", *gateway.options, environment={"MLFLOW_HTTP_REQUEST_TIMEOUT": "1"})
    assert (done.stderr.count("cannot be reached"), sum("get-by-name" in path for path in gateway.paths)) == (3, 1)


@pytest.mark.parametrize("fault", [Fault("catalog.csv", 413), Fault("log-batch", 500, 5)])
def test_a_run_that_the_server_refuses_fails_alone_and_is_completed_later(fault, gateway, unlogged, pauses):
    gateway.faults.append(fault)
    gateway.start()
    for code, statuses in ((1, ["FINISHED", "FINISHED", "KILLED"]), (0, ["FINISHED"] * 3)):
        assert call(unlogged, "sispipe-log", "outputs", *gateway.options).returncode == code
        assert sorted(run.info.status for run in gateway.runs()) == statuses
