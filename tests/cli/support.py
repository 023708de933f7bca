"""Running the commands as a user does."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from sispipe.tracking.store import STORE_FILE, Store, import_mlflow
from sispipe.tracking.ui import free_port, serving

BIN = Path(sys.executable).parent
QUICK = ("tracking=none", "report=false")


def run(folder, *arguments, program="sispipe", environment=None):
    command = [BIN / program, *map(str, arguments)]
    return subprocess.run(
        command,
        cwd=folder,
        capture_output=True,
        text=True,
        env=os.environ | (environment or {}),
        timeout=280,
        check=False,
    )


@contextmanager
def started(folder, *arguments, program="sispipe"):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "start_new_session": True}
    # A shell that ran the tests in the background has told its children to ignore Ctrl-C.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([BIN / program, *arguments], cwd=folder, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.02)


def result_files(folder):
    return sorted(path for path in folder.glob("outputs/**/result.json") if "mlflow-artifacts" not in path.parts)


def result_without_timings(path):
    return json.loads(path.read_text(encoding="utf-8")) | {"timings": None}


def summary_rows(folder):
    with max(folder.glob("outputs/**/summary.csv")).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def empty_store(tmp_path_factory):
    """A file to copy, which spares a test the seconds that MLflow takes to build its tables."""
    store = Store(tmp_path_factory.getbasetemp() / "empty store" / STORE_FILE)
    if not store.file.exists():
        store.open("unused")
    return store.file


def client_of(folder, uri=None):
    return import_mlflow().MlflowClient(uri or Store(folder / "outputs" / STORE_FILE).uri)


def logged_runs(folder, uri=None, experiment="sispipe"):
    client = client_of(folder, uri)
    return client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


@contextmanager
def tracking_server(folder):
    """A real `mlflow server` on loopback; yields its URI."""
    port = free_port(0)
    with serving(Store.chosen(None, folder), port):
        yield f"http://127.0.0.1:{port}"
