"""A job of a sweep that has no result is a FAILED run, in the store and the experiment that it asked for."""

import shutil

import pytest

from sispipe.cli import job
from tests.cli.support import client_of, logged_runs
from tests.support import assert_mentions
from tests.tracking.support import QUICK, artifact_folder, call, contents


def test_a_job_with_bad_input_stands_beside_the_others(project):
    done = call(project, "sispipe", "-m", "case=deluge,bridge", "optimizer=exact", "tracking.experiment=trial", *QUICK)
    runs = {run.info.status: run for run in logged_runs(project, None, "trial")}
    assert (done.returncode, set(runs)) == (2, {"FINISHED", "FAILED"})
    params, tags = runs["FAILED"].data.params, runs["FAILED"].data.tags
    assert (params["case"], params["optimizer"], tags["status"]) == ("bridge", "exact", "bad_input")
    assert (tags["sweep"], tags["case"]) == (runs["FINISHED"].data.tags["sweep"], "bridge")
    assert_mentions(tags["message"], "continuous")
    (error_file,) = artifact_folder(runs["FAILED"]).iterdir()
    assert (error_file.name, error_file.read_text()) == ("error.txt", tags["message"] + "\n")
    assert call(project, "sispipe-log", "outputs").stdout.count("already in") == 2


def test_a_job_that_crashes_is_logged_with_its_traceback(project, monkeypatch):
    monkeypatch.setattr(job, "run_study", lambda *_: 1 / 0)
    assert call(project, "sispipe", "-m", "seed=0").returncode == 1
    (run,) = logged_runs(project)
    assert (run.info.status, run.data.tags["status"]) == ("FAILED", "failed")
    assert_mentions((artifact_folder(run) / "error.txt").read_text(), "Traceback", "ZeroDivisionError")


@pytest.mark.parametrize(
    ("study", "override", "experiment"),
    [
        ("target: sil9\ntracking: {experiment: 2024_01}", "seed=0", "2024_01"),
        ("tracking: {experiment: mine, colour: red}", "tracking.experiment=typed", "typed"),
        ("tracking: {experiment: [a, b]}", "odd(key)=1", "sispipe"),
        ("tracking: nothing", "tracking.experiment=typed", "typed"),
        ("not: [yaml", "tracking.experiment=typed", "typed"),
    ],
)
def test_the_experiment_is_told_from_what_can_be_read(study, override, experiment, project):
    (project / "plant.yaml").write_text(study)
    assert call(project, "sispipe", "-m", "plant.yaml", override).returncode == 2
    (run,) = logged_runs(project, None, experiment)
    assert (run.info.status, run.data.tags["case"]) == ("FAILED", "plant")


def test_the_store_of_a_study_with_bad_input_gets_the_run(project):
    shutil.copytree(project / "outputs", project / "other" / "outputs")
    (project / "plant.yaml").write_text("target: sil9\ntracking: {uri: 'sqlite:///other/outputs/mlflow.db'}")
    call(project, "sispipe", "-m", "plant.yaml", "seed=0")
    assert (len(logged_runs(project / "other")), client_of(project).get_experiment_by_name("sispipe")) == (1, None)


@pytest.mark.parametrize(
    ("study", "override"),
    [
        ("not: [yaml", "tracking=none"),
        ("target: sil9\ntracking: none", "seed=0"),
        ("defaults: [{target: sil9}, {tracking: none}]", "seed=0"),
        ("tracking: {kind: none, experiment: [a]}", "seed=0"),
    ],
)
def test_nothing_is_logged_without_tracking(study, override, tmp_path):
    (tmp_path / "plant.yaml").write_text(study)
    assert call(tmp_path, "sispipe", "-m", "plant.yaml", override).returncode == 2
    assert [path for path in contents(tmp_path) if "mlflow" in path.name] == []
