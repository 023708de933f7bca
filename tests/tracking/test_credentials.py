"""The printed command reaches a server that wants a login, and the password is never printed or saved."""

import getpass
import io
import sys

import pytest

from tests.support import assert_mentions
from tests.tracking.support import ARTIFACTS, QUICK, call, job_folders, printed_command


class Terminal(io.StringIO):
    def isatty(self):
        return True


def assert_no_password(folder, *others):
    files = [path.read_text(encoding="utf-8") for path in (folder / "outputs").rglob("*") if path.is_file()]
    assert files
    assert [text for text in (*files, *map(str, others)) if "hunter" in text] == []


@pytest.fixture
def secret_uri(gateway):
    gateway.login = "ann:hunter/2"
    return gateway.uri.replace("//", "//ann:hunter%2F2@")


@pytest.mark.parametrize("given_in", ["study", "environment", "command line"])
@pytest.mark.thorough
def test_the_printed_command_logs_in(given_in, gateway, secret_uri, tmp_path, solved_jobs, monkeypatch):
    arguments, environment = ["-m", "seed=0,-1", f"tracking.experiment={gateway.experiment}", *QUICK], {}
    if given_in == "study":
        catalog = solved_jobs[0] / "catalog.csv"
        (tmp_path / "plant.yaml").write_text(f"catalog: {{file: {catalog}}}\ntracking: {{uri: '{secret_uri}'}}")
        arguments += ["plant.yaml", "target=sil1"]
    elif given_in == "environment":
        environment["MLFLOW_TRACKING_URI"] = secret_uri
    else:
        arguments.append(f"tracking.uri={secret_uri}")
        monkeypatch.setattr(sys, "stdin", Terminal("ann\n"))  # enough for one question, not for one a job
        monkeypatch.setattr(getpass, "getpass", lambda _: "hunter/2")
    down = call(tmp_path, "sispipe", *arguments, environment=environment)
    assert_mentions(down.stderr, "cannot be reached", "credentials")
    gateway.start()
    later = call(tmp_path, *printed_command(down.stderr), environment=environment)
    assert (later.returncode, later.stderr) == (0, "")
    assert sorted(run.info.status for run in gateway.runs()) == ["FAILED", "FINISHED"]
    assert gateway.uploads == ARTIFACTS | {"error.txt", "summary.csv"}
    assert_no_password(tmp_path, down.stdout, down.stderr, later.stdout, gateway.runs())


def test_without_a_terminal_the_error_names_a_remedy_that_works(gateway, secret_uri, unlogged):
    gateway.start()
    refused = call(unlogged, "sispipe-log", "outputs", *gateway.options)
    assert (refused.returncode, refused.stderr.count("MLFLOW_TRACKING_URI")) == (1, 3)
    assert sum("get-by-name" in path for path in gateway.paths) == 1  # more tries could lock the account
    call(unlogged, "sispipe-log", "outputs", *gateway.options, environment={"MLFLOW_TRACKING_URI": secret_uri})
    assert len(gateway.runs()) == 3


def test_a_run_and_sispipe_ui_print_the_link_to_the_server(gateway, secret_uri, tmp_path):
    gateway.start()
    experiment = gateway.experiment
    done = call(tmp_path, "sispipe", f"tracking.uri={secret_uri}", f"tracking.experiment={experiment}", *QUICK)
    shown = call(tmp_path, "sispipe-ui", "--uri", secret_uri, "--experiment", experiment)
    for output in (done.stdout, shown.stdout):
        assert_mentions(output, f"{gateway.uri}/#/experiments/{gateway.experiment_id}/runs")
    assert_no_password(tmp_path, done.stdout, shown.stdout, gateway.runs())
    assert call(tmp_path, "sispipe-ui", *gateway.options).stdout == f"Runs: {gateway.uri}/#/experiments\n"


def test_a_password_under_a_misspelt_key_stays_out_of_the_failed_run(project):
    uri = f"http://ann:{'hunter2' * 20}@127.0.0.1/{'mlflow/' * 8}"  # so long that the message cuts out the @
    (project / "plant.yaml").write_text(f"tracking: {{url: '{uri}'}}")
    done = call(project, "sispipe", "-m", "plant.yaml", "seed=0")
    (job,) = job_folders(project)
    assert_mentions((job / "error.txt").read_text(), "tracking.url")
    assert "hunter" not in done.stderr + (job / "error.txt").read_text() + (job / "run.json").read_text()
