import re
import shutil
import time
import uuid
from types import SimpleNamespace

import pytest

from sispipe.tracking import retries
from tests.cli.support import client_of, empty_store, logged_runs, started
from tests.tracking.gateway import Gateway
from tests.tracking.support import QUICK, as_first_release_wrote, call, job_folders, printed_command


def _new_project(folder, tmp_path_factory):
    (folder / "outputs").mkdir(parents=True)
    shutil.copy(empty_store(tmp_path_factory), folder / "outputs")
    return folder


@pytest.fixture
def project(tmp_path, tmp_path_factory):
    """With an empty store, and a name that a URI must quote."""
    return _new_project(tmp_path / "My Plant 100%", tmp_path_factory)


@pytest.fixture(scope="session")
def solved_jobs(tmp_path_factory):
    """The folders of seeds 0 to 2, to be copied."""
    folder = tmp_path_factory.mktemp("solved")
    call(folder, "sispipe", "-m", "seed=0,1,2", "tracking=none", *QUICK)
    return job_folders(folder)


@pytest.fixture
def unlogged(project, solved_jobs):
    """The project, with three jobs that its store lacks."""
    as_first_release_wrote(project, solved_jobs, logged=0)
    return project


@pytest.fixture(scope="session")
def ui(tmp_path_factory, solved_jobs):
    """A real server: `sispipe-ui` as a run printed it, on a store of 1.0.0 that was then moved and renamed."""
    root = tmp_path_factory.mktemp("ui")
    as_first_release_wrote(_new_project(root / "old", tmp_path_factory), solved_jobs, "unit 7")
    shutil.move(root / "old" / "outputs", root / "kept runs")
    (root / "old").rmdir()
    uri = "sqlite:///kept runs/mlflow.db"
    done = call(root, "sispipe", f"tracking.uri={uri}", "tracking.experiment=unit 7", "hydra.run.dir=run", *QUICK)
    program, *arguments = printed_command(done.stdout)
    shutil.copytree(root / "kept runs", root / "again" / "kept runs")  # so that the UI is the first to open it there
    shutil.rmtree(root / "kept runs")
    with started(root / "again", *arguments, "--port=0", program=program) as server:
        link = next(match for line in server.stdout if (match := re.search(r"(http://127\.0\.0\.1:(\d+))\S+", line)))
        yield SimpleNamespace(root=root, link=link[0], uri=link[1], port=int(link[2]))


@pytest.fixture
def gateway(ui):
    """Not yet started. It has an experiment of its own on the server, and `runs()` lists that one's runs."""
    with Gateway(ui.port) as gateway:
        gateway.experiment, gateway.client = f"test {uuid.uuid4().hex}", client_of(None, ui.uri)
        gateway.experiment_id = gateway.client.create_experiment(gateway.experiment, "mlflow-artifacts:/runs")
        gateway.options = (f"--uri={gateway.uri}", f"--experiment={gateway.experiment}")
        gateway.runs = lambda: logged_runs(None, ui.uri, gateway.experiment)
        yield gateway


@pytest.fixture
def pauses(monkeypatch):
    """Lists the pauses between retries, in seconds, in place of waiting for them."""
    seconds = []
    monkeypatch.setattr(retries, "time", SimpleNamespace(**vars(time) | {"sleep": seconds.append}))
    return seconds
