"""A run that MLflow misses keeps its files, and can be logged later."""

import shlex
import socket
import sqlite3
from contextlib import closing

from sispipe.tracking.store import Store
from tests.cli.support import client_of, logged_runs, result_files, run, tracking_server
from tests.support import assert_mentions


def test_a_locked_store_then_the_printed_command_twice(folder_with_store):
    with closing(sqlite3.connect(folder_with_store / "outputs" / "mlflow.db", isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        done = run(folder_with_store, "report=false")
    assert (done.returncode, len(result_files(folder_with_store)), "locked" in done.stderr) == (0, 1, True)
    program, *arguments = shlex.split(done.stderr.partition("To log them later: ")[2])
    first, second = (run(folder_with_store, *arguments, program=program).stdout for _ in range(2))
    assert ("logged to" in first, "already in" in second) == (True, True)
    assert [logged.data.metrics["cost"] for logged in logged_runs(folder_with_store)] == [1200]


def test_a_deleted_experiment(folder_with_store):
    client, experiment_id = Store.chosen(None, folder_with_store / "outputs").open("sispipe")
    client.delete_experiment(experiment_id)
    assert_mentions(
        run(folder_with_store, "report=false").stderr, "was deleted", "mlflow experiments restore", "sispipe-log"
    )


def test_a_server_that_is_down_then_up_and_never_a_saved_password(folder_with_store, tmp_path_factory):
    work = tmp_path_factory.mktemp("work")
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        down = run(
            work,
            "-m",
            "seed=0,1",
            "report=false",
            f"tracking.uri=http://ann:hunter2@127.0.0.1:{refusing.getsockname()[1]}",
        )
    assert (down.returncode, len(result_files(work))) == (0, 2)
    assert_mentions(down.stderr, "2 of 2 jobs are not in MLflow", "cannot be reached", "sispipe-log")

    with tracking_server(folder_with_store / "outputs") as uri:
        with_password = uri.replace("//", "//ann:hunter2@")
        later = run(work, "outputs", "--uri", with_password, program="sispipe-log")
        direct = run(work, "seed=2", "report=false", environment={"MLFLOW_TRACKING_URI": with_password})
        runs = logged_runs(work, uri)
        assert sorted(logged.data.params["seed"] for logged in runs) == ["0", "1", "2"]
        assert client_of(work, uri).list_artifacts(runs[0].info.run_id)
    written = [path.read_text(encoding="utf-8") for path in work.rglob("*") if path.is_file()]
    assert not any(
        "hunter2" in text
        for text in (*written, str(runs), *(done.stdout + done.stderr for done in (down, later, direct)))
    )
    assert not (work / "outputs" / "mlflow.db").exists()
