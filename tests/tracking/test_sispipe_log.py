"""`sispipe-log` logs what is missing, and nothing that is damaged or was deleted."""

import json
import shutil

import pytest

from sispipe.tracking.store import QUIET_ENVIRONMENT
from tests.cli.support import client_of, empty_store, logged_runs
from tests.cli.support import run as run_program
from tests.support import assert_mentions
from tests.tracking.support import QUICK, call, job_folders, printed_command


def changed(**entries):
    return lambda file: file.write_text(json.dumps(json.loads(file.read_text()) | entries))


def cut_short(file):
    file.write_bytes(file.read_bytes()[:150])


DAMAGE = [
    ("result.json", cut_short),
    ("result.json", lambda file: file.write_text("{}")),
    ("result.json", lambda file: file.write_bytes(b"\xff\xfe")),
    ("result.json", changed(cost="dear")),
    ("config.yaml", cut_short),
    ("config.yaml", lambda file: file.write_text("a: [")),
    ("config.yaml", lambda file: file.write_text("")),
    ("config.yaml", lambda file: file.unlink()),
    ("run.json", cut_short),
    ("run.json", lambda file: file.write_text("[]")),
    ("run.json", changed(key=None)),
    ("run.json", changed(folder=7)),
    ("run.json", changed(format=2)),
]


def test_each_damaged_folder_fails_alone(unlogged):
    healthy = job_folders(unlogged)[0]
    for number, (name, damage) in enumerate(DAMAGE):
        damage(shutil.copytree(healthy, healthy.with_name(f"-{number:02}")) / name)  # they sort first
    done = call(unlogged, "sispipe-log", "outputs")
    assert (done.returncode, [run.info.status for run in logged_runs(unlogged)]) == (1, ["FINISHED"] * 3)
    for number, (line, (name, _)) in enumerate(zip(done.stderr.splitlines(), DAMAGE, strict=True)):
        assert_mentions(line, f"-{number:02}: {name} cannot be read")


def test_a_folder_without_runs_does_not_stop_the_others(unlogged):
    done = call(unlogged, "sispipe-log", "nowhere", "outputs")
    assert (done.returncode, "nowhere holds no" in done.stderr, len(logged_runs(unlogged))) == (2, True, 3)


def test_deleted_runs_stay_deleted_unless_asked_for(unlogged):
    call(unlogged, "sispipe-log", "outputs")
    client = client_of(unlogged)
    kept, deleted, purged = logged_runs(unlogged)
    for run in (deleted, purged):
        client.delete_run(run.info.run_id)
    for job in job_folders(unlogged):
        if job.name == deleted.data.params["seed"]:
            (job / ".logged").unlink()  # 1.0.0 wrote none
    uri = client.tracking_uri
    purge = ["gc", "--backend-store-uri", uri, "--tracking-uri", uri, "--run-ids", purged.info.run_id]
    assert run_program(unlogged, *purge, program="mlflow", environment=QUIET_ENVIRONMENT).returncode == 0
    done = call(unlogged, "sispipe-log", "outputs")
    assert (done.returncode, done.stdout.count("was deleted")) == (0, 2)
    assert [run.info.run_id for run in logged_runs(unlogged)] == [kept.info.run_id]
    for _ in range(2):
        call(unlogged, "sispipe-log", "outputs", "--include-deleted")
        assert sorted(run.data.params["seed"] for run in logged_runs(unlogged)) == ["0", "1", "2"]


def test_a_store_that_was_built_anew_gets_every_run(unlogged, tmp_path_factory):
    call(unlogged, "sispipe-log", "outputs")
    shutil.copy(empty_store(tmp_path_factory), unlogged / "outputs")
    call(unlogged, "sispipe-log", "outputs")
    assert len(logged_runs(unlogged)) == 3


@pytest.mark.parametrize("command", [("sispipe", *QUICK), ("sispipe", "-m", "seed=0", *QUICK)])
def test_the_command_that_a_run_prints_restores_a_deleted_experiment(command, project):
    client = client_of(project)
    client.delete_experiment(client.create_experiment("sispipe", (project / "outputs" / "mlflow-artifacts").as_uri()))
    done = call(project, *command)
    assert (done.returncode, "was deleted" in done.stderr) == (0, True)
    assert call(project, *printed_command(done.stderr)).returncode == 0
    assert [run.info.status for run in logged_runs(project)] == ["FINISHED"]
    assert list(project.iterdir()) == [project / "outputs"]


def test_the_command_that_sispipe_log_prints_restores_an_experiment_on_a_server(gateway, unlogged):
    gateway.start()
    call(unlogged, "sispipe-log", *job_folders(unlogged)[:2], *gateway.options)
    gateway.client.delete_experiment(gateway.experiment_id)
    done = call(unlogged, "sispipe-log", "outputs", *gateway.options)
    assert (done.returncode, done.stdout.count("was deleted"), gateway.runs()) == (1, 2, [])
    assert call(unlogged, *printed_command(done.stderr)).returncode == 0
    assert len(gateway.runs()) == 3
