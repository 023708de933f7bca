"""The MLflow UI on a local store, and the links to its tables of runs."""

import http.client
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from urllib.parse import urlencode

from sispipe.tracking.failures import LoginError, failures_explained
from sispipe.tracking.runs_view import VIEW_STATE, VIEW_TAG, experiments_link, runs_link
from sispipe.tracking.store import QUIET_ENVIRONMENT, Store, TrackingError
from sispipe.tracking.sweep_view import SweepView

LOOPBACK = "127.0.0.1"

_USUAL_PORT = 5000
_START_SECONDS = 120
_STOP_SECONDS = 10
_SHOWN_LOG_LINES = 8


def free_port(wanted: int | None) -> int:
    """Unless a port is wanted, take MLflow's usual one or else any that is free."""
    for port in [_USUAL_PORT, 0] if wanted is None else [wanted]:
        with socket.socket() as probe, suppress(OSError, OverflowError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((LOOPBACK, port))
            return int(probe.getsockname()[1])
    raise TrackingError(f"Port {wanted} is not free. Give another with --port, or leave the choice to sispipe-ui.")


@contextmanager
def serving(store: Store, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """It has one worker and no job runner: with MLflow's defaults it starts five times slower and takes gigabytes."""
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", store.uri, "--no-serve-artifacts"]
    command += ["--host", LOOPBACK, "--port", str(port), "--workers", "1", "--uvicorn-opts", "--log-level warning"]
    if store.artifact_location is not None:
        command += ["--default-artifact-root", store.artifact_location]
    environment = QUIET_ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"} | dict(os.environ)
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, env=environment, stdout=log, stderr=log) as server:
        try:
            end = time.monotonic() + _START_SECONDS
            while _answer(port, "/health") is None:
                if server.poll() is not None or time.monotonic() > end:
                    log.seek(0)
                    last_words = log.read().decode(errors="replace").strip().splitlines()[-_SHOWN_LOG_LINES:]
                    when = f" within {_START_SECONDS:g} s, so try again" if server.poll() is None else ""
                    raise TrackingError("\n".join([f"The MLflow server did not start{when}. It said:", *last_words]))
                time.sleep(0.1)
            yield server
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(_STOP_SECONDS)
            server.kill()


@dataclass(frozen=True)
class ServedExperiment:
    url: str  # of its server
    id: str | None = None  # None: the server has no such experiment, or does not tell without a login
    tags: Mapping[str, str] = field(default_factory=dict)

    def link(self, view: SweepView | None = None) -> str:
        if self.id is None:
            return experiments_link(self.url)
        if view is not None:
            return runs_link(self.url, self.id, view.key)
        return runs_link(self.url, self.id) if VIEW_TAG in self.tags else runs_link(self.url, self.id, None)


def experiment_on(port: int, name: str) -> ServedExperiment:
    """The experiment is looked up by the server, as importing MLflow here too would take seconds."""
    url = f"http://{LOOPBACK}:{port}"
    answer = _answer(port, f"/api/2.0/mlflow/experiments/get-by-name?{urlencode({'experiment_name': name})}")
    found = None if answer is None else json.loads(answer)["experiment"]
    if found is None or found["lifecycle_stage"] != "active":
        return ServedExperiment(url)
    return ServedExperiment(url, found["experiment_id"], {tag["key"]: tag["value"] for tag in found.get("tags", ())})


def experiment_on_server(store: Store, name: str) -> ServedExperiment:
    """If the server wants a login, the browser asks for it."""
    with suppress(LoginError), failures_explained(store):
        _, experiment = store.open(name)
        if experiment.lifecycle_stage == "active":
            return ServedExperiment(str(store), experiment.experiment_id, {VIEW_TAG: VIEW_STATE} | experiment.tags)
    return ServedExperiment(str(store))


def _answer(port: int, path: str) -> bytes | None:
    connection = http.client.HTTPConnection(LOOPBACK, port, timeout=_STOP_SECONDS)
    with suppress(OSError, http.client.HTTPException), closing(connection):
        connection.request("GET", path)
        response = connection.getresponse()
        return response.read() if response.status == http.HTTPStatus.OK else None
    return None
