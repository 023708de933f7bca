"""The MLflow UI on a local store, and the link to its table of runs."""

import http.client
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlencode

from sispipe.output.store import QUIET_ENVIRONMENT, Store, TrackingError

LOOPBACK = "127.0.0.1"

_USUAL_PORT = 5000
_START_SECONDS = 120
_STOP_SECONDS = 10
_COLUMNS = (
    "metrics.`cost`",
    "metrics.`pfd_avg`",
    "metrics.`sil`",
    "metrics.`lambda_eq_per_hour`",
    "params.`best_architecture`",
    "tags.`status`",
)


def runs_link(server_url: str, experiment_id: str) -> str:
    query = urlencode({"workflowType": "machine_learning", "selectedColumns": ",".join(_COLUMNS)})
    return f"{server_url.rstrip('/')}/#/experiments/{experiment_id}/runs?{query}"


def free_port(wanted: int | None) -> int:
    for port in [_USUAL_PORT, 0] if wanted is None else [wanted]:
        with socket.socket() as probe, suppress(OSError, OverflowError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((LOOPBACK, port))
            return int(probe.getsockname()[1])
    raise TrackingError(f"Port {wanted} is not free. Give another with --port, or leave the choice to sispipe-ui.")


@contextmanager
def server_process(store: Store, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """One worker and no job runner: with MLflow's defaults it starts five times slower and takes gigabytes."""
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", store.uri, "--no-serve-artifacts"]
    command += ["--host", LOOPBACK, "--port", str(port), "--workers", "1", "--uvicorn-opts", "--log-level warning"]
    if store.file is not None:
        command += ["--default-artifact-root", (store.file.parent / "mlflow-artifacts").as_uri()]
    environment = QUIET_ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"} | dict(os.environ)
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as server:
        try:
            yield server
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(_STOP_SECONDS)
            server.kill()


def wait_until_serving(server: subprocess.Popen[bytes], port: int) -> None:
    end = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < end:
        with (
            suppress(OSError, http.client.HTTPException),
            closing(http.client.HTTPConnection(LOOPBACK, port, timeout=5)) as connection,
        ):
            connection.request("GET", "/health")
            if connection.getresponse().status == http.HTTPStatus.OK:
                return
        time.sleep(0.1)
    raise TrackingError("The MLflow server did not start. Its own messages, above, say why.")
