"""What users stored with release 1.0.0 opens whole, and gives the same results."""

import csv
import tempfile
from pathlib import Path

import pytest
import yaml

import sispipe
from tests.cli.support import client_of, logged_runs
from tests.release.support import PROJECT, RUNS, assert_keeps, read_json, restored
from tests.tracking.support import call


@pytest.mark.parametrize(("run", "overrides"), [("csv", []), ("xlsx", ["catalog.file=parts.xlsx", "target.sil=1"])])
def test_a_study_file_and_its_catalog(run, overrides, monkeypatch):
    monkeypatch.chdir(PROJECT)
    assert_keeps(sispipe.solve("plant.yaml", overrides).to_dict(), read_json(RUNS[run] / "result.json"))


@pytest.mark.parametrize("run", RUNS)
def test_a_run_is_repeated_from_its_folder(run, tmp_path):
    stored, again = PROJECT / RUNS[run], tmp_path / "again"
    done = call(tmp_path, "sispipe", stored / "config.yaml", "tracking.kind=none", "hydra.run.dir=again")
    assert (done.returncode, done.stderr) == (0, "")
    assert {file.name for file in stored.iterdir()} <= {file.name for file in again.iterdir()}
    assert_keeps(read_json(again / "result.json"), read_json(stored / "result.json"))
    config, stored_config = (yaml.safe_load((folder / "config.yaml").read_bytes()) for folder in (again, stored))
    stored_config["tracking"]["kind"] = "none"
    del stored_config["catalog"]["components"]  # the hash in the result stands for the rows, however they are written
    assert_keeps(config, stored_config, "config")


def test_a_sweep_gives_the_same_summary(tmp_path):
    sweep = ["case=pressure_vessel", "target=sil2", "optimizer=exact,ga", "report=false", "tracking=none"]
    assert call(tmp_path, "sispipe", "-m", *sweep, "hydra.sweep.dir=again").returncode == 0
    assert_keeps(_summary(tmp_path / "again"), _summary(PROJECT / RUNS["ga job"].parent), "summary")


def _summary(folder):
    with (folder / "summary.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    figures = ("cost", "pfd_avg", "lambda_eq_per_hour")
    return [row | {key: float(row[key]) for key in figures} | {"overrides": "", "optimize_seconds": ""} for row in rows]


@pytest.mark.parametrize("place", ["project", "moved"])
def test_the_store_opens_whole_and_takes_more_runs(place, tmp_path):
    project = restored(tmp_path / "project").rename(tmp_path / place)
    before = _by_key(logged_runs(project))
    assert len(before) == 3

    logged = call(project, "sispipe-log", "outputs")
    assert (logged.stdout.count("already in"), logged.stdout.count("logged to"), logged.stderr) == (3, 1, "")
    assert call(project, "sispipe", "plant.yaml", "report=false").stderr == ""
    after = _by_key(logged_runs(project))
    assert [run.info.status for run in after.values()] == ["FINISHED"] * 5

    for folder in (project / path for path in RUNS.values()):
        record, result = read_json(folder / "run.json"), read_json(folder / "result.json")
        run = after[record["key"]]
        assert run.data.params["best_architecture"] == result["architecture"]
        assert (run.data.metrics["cost"], run.data.metrics["pfd_avg"]) == (result["cost"], result["pfd_avg"])
        artifacts = Path(client_of(project).download_artifacts(run.info.run_id, "", tempfile.mkdtemp(dir=tmp_path)))
        assert _files(artifacts) == {
            name: content for name, content in _files(folder).items() if name in record["files"]
        }
    for key, run in before.items():
        assert after[key].data.to_dictionary() == run.data.to_dictionary()


def test_a_stored_run_is_logged_under_the_same_names(tmp_path):
    project = restored(tmp_path / "project")
    assert call(project, "sispipe-log", "outputs", "--experiment", "again").returncode == 0
    stored, again = _by_key(logged_runs(project)), _by_key(logged_runs(project, experiment="again"))
    assert len(stored) == 3
    for key, run in stored.items():
        assert_keeps(again[key].data.to_dictionary(), run.data.to_dictionary(), run.info.run_name)


def _by_key(runs):
    return {run.data.tags["sispipe.run_key"]: run for run in runs}


def _files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}
