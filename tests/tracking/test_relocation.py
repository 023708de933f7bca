"""A moved or copied outputs/ opens whole, and writes nowhere else."""

import json
import shutil
from contextlib import closing
from http.client import HTTPConnection

import pytest
import sqlalchemy.engine.url

from sispipe.tracking.runs_view import VIEW_TAG
from tests.cli.support import client_of, empty_store, logged_runs
from tests.tracking.support import (
    ARTIFACTS,
    QUICK,
    artifact_folder,
    as_first_release_wrote,
    call,
    contents,
    job_folders,
)


def assert_whole(outputs, count, experiment="sispipe"):
    uri = sqlalchemy.URL.create("sqlite", database=str(outputs / "mlflow.db")).render_as_string()
    runs = logged_runs(None, uri, experiment)
    assert [run.info.status for run in runs] == ["FINISHED"] * count
    for folder in map(artifact_folder, runs):
        assert folder.is_relative_to(outputs)
        assert {file.name for file in folder.iterdir()} == ARTIFACTS


def test_a_moved_project_of_the_first_release(project, solved_jobs, tmp_path):
    as_first_release_wrote(project, solved_jobs)
    moved = project.rename(tmp_path / "dépôt #2")
    assert call(moved, "sispipe", *QUICK).stderr == ""
    assert_whole(moved / "outputs", 3)
    later = call(tmp_path, "sispipe-log", moved / "outputs")
    assert (later.stdout.count("already in"), later.stdout.count("logged to")) == (3, 1)
    assert_whole(moved / "outputs", 4)
    assert (list(tmp_path.iterdir()), list(moved.iterdir())) == ([moved], [moved / "outputs"])


@pytest.mark.parametrize("place", ["elsewhere/outputs", "My Plant 100%/backup"])
def test_a_copy_completes_and_adds_runs_without_touching_the_original(place, project, solved_jobs, tmp_path):
    as_first_release_wrote(project, solved_jobs)
    unfinished = logged_runs(project)[0]
    client_of(project).set_terminated(unfinished.info.run_id, "FAILED")
    (artifact_folder(unfinished) / "catalog.csv").unlink()
    copy = shutil.copytree(project / "outputs", tmp_path / place)
    before = contents(project / "outputs")
    assert call(project, "sispipe-log", copy).stdout.count("logged to") == 2
    assert_whole(copy, 3)
    assert contents(project / "outputs") == before


def test_a_copy_that_has_no_store_gets_its_own(unlogged, tmp_path):
    copy = shutil.copytree(unlogged / "outputs", tmp_path / "copy", ignore=shutil.ignore_patterns("mlflow.db"))
    (tmp_path / "mlflow.db").touch()  # as MLflow's own commands leave behind
    before = contents(unlogged)
    call(unlogged, "sispipe-log", copy)
    assert_whole(copy, 3)
    assert contents(unlogged) == before


def test_artifacts_that_stayed_at_the_old_place_are_fetched(project, solved_jobs, tmp_path):
    as_first_release_wrote(project, solved_jobs)
    copy = shutil.copytree(project, tmp_path / "copy", ignore=shutil.ignore_patterns("mlflow-artifacts"))
    before = contents(project)
    call(copy, "sispipe-log", "outputs")
    assert_whole(copy / "outputs", 3)
    assert contents(project) == before


@pytest.mark.parametrize(
    ("override", "store_folder"),
    [
        ("hydra.run.dir=results/first", "outputs"),
        ("tracking.uri=sqlite:///outputs/mlflow.db", "outputs"),
        ("tracking.uri=sqlite:///{project}/stores/mlflow.db", "stores"),
    ],
)
def test_a_run_folder_or_a_store_that_the_user_named_follows_the_copy(override, store_folder, project, tmp_path):
    if store_folder != "outputs":
        shutil.copytree(project / "outputs", project / store_folder)
    assert call(project, "sispipe", override.format(project=project), *QUICK).stderr == ""
    copy = shutil.copytree(project, tmp_path / "copy")
    before = contents(project)
    call(project, "sispipe-log", copy, "--experiment", "again")
    assert_whole(copy / store_folder, 1, "again")
    assert contents(project) == before


def test_a_run_outside_the_project_keeps_its_store_until_it_is_moved(project, tmp_path, tmp_path_factory):
    call(project, "sispipe", f"hydra.run.dir={tmp_path / 'scratch'}", "tracking=none", *QUICK)
    other = tmp_path / "other"
    (other / "outputs").mkdir(parents=True)
    shutil.copy(empty_store(tmp_path_factory), other / "outputs")
    call(other, "sispipe-log", tmp_path / "scratch")
    assert_whole(project / "outputs", 1)
    call(other, "sispipe-log", (tmp_path / "scratch").rename(tmp_path / "sent"))
    assert_whole(other / "outputs", 1)


def test_a_location_of_the_users_own_is_kept(project, tmp_path):
    location = (tmp_path / "shared drive" / "mlflow-artifacts").as_uri()
    client_of(project).create_experiment("theirs", location)
    call(project, "sispipe", "tracking.experiment=theirs", *QUICK)
    moved = project.rename(tmp_path / "moved")
    call(moved, "sispipe", "tracking.experiment=theirs", *QUICK)
    assert [run.info.artifact_uri.startswith(location) for run in logged_runs(moved, None, "theirs")] == [True] * 2


def test_the_experiment_named_default_keeps_its_artifacts_in_outputs(project, solved_jobs, tmp_path):
    client, database = client_of(project), sqlalchemy.create_engine(client_of(project).tracking_uri)
    with database.begin() as connection:  # as in a store that was built in this project
        statement = sqlalchemy.text("UPDATE experiments SET artifact_location = :place WHERE experiment_id = 0")
        connection.execute(statement, {"place": str(project / "mlruns" / "0")})
    client.set_experiment_tag("0", VIEW_TAG, "{}")
    earlier = client.create_run("0", tags={"sispipe.run_key": "0"})
    client.set_terminated(earlier.info.run_id)
    place = project / "mlruns" / "0" / earlier.info.run_id / "artifacts"
    shutil.copytree(solved_jobs[0], place, ignore=shutil.ignore_patterns("run.json"))
    moved = project.rename(tmp_path / "moved")
    call(moved, "sispipe", "tracking.experiment=Default", *QUICK)
    assert_whole(moved / "outputs", 2, "Default")
    assert not project.exists()


def test_sispipe_ui_serves_the_artifacts_of_a_moved_store(ui):
    def get(path):
        with closing(HTTPConnection("127.0.0.1", ui.port)) as connection:
            connection.request("GET", path)
            return connection.getresponse().read()

    runs = logged_runs(None, ui.uri, "unit 7")
    assert (len(runs), f"/#/experiments/{runs[0].info.experiment_id}/runs" in ui.link) == (3, True)
    for run_id in (run.info.run_id for run in runs):
        listed = json.loads(get(f"/ajax-api/2.0/mlflow/artifacts/list?run_id={run_id}"))["files"]
        assert {file["path"] for file in listed} == ARTIFACTS
        assert json.loads(get(f"/get-artifact?path=result.json&run_id={run_id}"))["cost"] == 1200
    assert sorted(path.name for path in (*ui.root.iterdir(), *(ui.root / "again").iterdir())) == [
        "again",
        "kept runs",
        "run",
    ]


@pytest.fixture
def sqlalchemy_2_0(monkeypatch):
    """That version neither quotes a database's path in a URI nor unquotes it."""
    monkeypatch.setattr(sqlalchemy.engine.url, "quote", lambda text, safe: text)
    monkeypatch.setattr(sqlalchemy.engine.url, "unquote", lambda text: text)


@pytest.mark.usefixtures("sqlalchemy_2_0")
def test_a_space_in_the_path_under_sqlalchemy_2_0(project, tmp_path):
    assert call(project, "sispipe", *QUICK).stderr == ""
    assert_whole(project / "outputs", 1)
    assert list(tmp_path.iterdir()) == [project]
    asking = project.rename(tmp_path / "why?")
    assert "Install 2.1" in call(asking, "sispipe-log", *job_folders(asking)).stderr
    assert list(tmp_path.iterdir()) == [asking]
