"""Logging a run's folder to MLflow. A run does it at once, and `sispipe-log` can do it again later."""

import shlex
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sispipe.output.credentials import without_credentials
from sispipe.output.run_folder import CONFIG_FILE, RESULT_FILE, RunRecord
from sispipe.output.writing import read_json, read_yaml
from sispipe.tracking.run_data import RUN_KEY_TAG, metrics_of, params_of, tags_of
from sispipe.tracking.store import Store, TrackingError

if TYPE_CHECKING:
    from mlflow import MlflowClient

_PARAMS_PER_BATCH = 100
_METRICS_PER_BATCH = 900
_RETRY_AFTER_SECONDS = 30.0  # so that a store that is down does not slow every job of a sweep
_MOST_REASON_CHARACTERS = 300

_failures: dict[tuple[Store, str], tuple[float, str]] = {}


def log_folder(
    folder: Path, uri: str | None = None, experiment: str | None = None, *, is_new: bool = False
) -> tuple[Store, bool]:
    """Returns the store, and whether the run was missing from it. Raises TrackingError.

    `uri` and `experiment` take the place of the run's own. With `is_new`, the store is not searched for the run.
    """
    record, config = RunRecord.read(folder), read_yaml(folder / CONFIG_FILE)
    store = _store_of(folder, record, uri, config["tracking"]["uri"])
    place = store, experiment or config["tracking"]["experiment"]
    failed_at, reason = _failures.get(place, (-_RETRY_AFTER_SECONDS * 2, ""))
    if time.monotonic() - failed_at > _RETRY_AFTER_SECONDS:
        try:
            client, experiment_id = _opened(*place)
            store.check_is_free()
            with _interrupts_deferred():
                return store, _log(client, experiment_id, folder, record, config, is_new)
        except Exception as error:  # MLflow passes on those of requests, SQLAlchemy, Alembic and the file system
            reason = _reason(error, store)
            _failures[place] = time.monotonic(), reason
            _opened.cache_clear()
    raise TrackingError(f"MLflow tracking to {store} failed: {reason}.")


def open_experiment(store: Store, experiment: str) -> str:
    """Its id. Raises TrackingError."""
    try:
        return _opened(store, experiment)[1]
    except Exception as error:
        raise TrackingError(f"The MLflow store {store} cannot be opened: {_reason(error, store)}.") from None


def log_later_command(folder: str, uri: str | None) -> str:
    """A URI with credentials is never saved or printed, so the user must give it again."""
    has_secrets = uri is not None and without_credentials(uri) != uri
    return f"sispipe-log {shlex.quote(folder)}" + (" --uri URI_WITH_ITS_CREDENTIALS" if has_secrets else "")


def _store_of(folder: Path, record: RunRecord, given_uri: str | None, saved_uri: str | None) -> Store:
    """A folder that has moved belongs to the store that it now lies under."""
    home = Path(record.store_folder)
    if not folder.is_relative_to(home):
        home = next((parent for parent in folder.parents if parent.name == home.name and not home.exists()), home)
    from_environment = Store.chosen(None, home)
    if given_uri is None and saved_uri == without_credentials(from_environment.uri):
        return from_environment
    return Store.chosen(given_uri or saved_uri, home)


@lru_cache(8)
def _opened(store: Store, experiment: str) -> tuple["MlflowClient", str]:
    return store.open(experiment)


def _log(
    client: "MlflowClient", experiment_id: str, folder: Path, record: RunRecord, config: dict[str, Any], is_new: bool
) -> bool:
    from mlflow.entities import Metric, Param

    result = read_json(folder / RESULT_FILE)
    earlier = [] if is_new else client.search_runs([experiment_id], f"tags.`{RUN_KEY_TAG}` = '{record.key}'")
    if any(run.info.status == "FINISHED" for run in earlier):
        return False
    run = (
        earlier[0]
        if earlier
        else client.create_run(experiment_id, record.started_ms, tags_of(record, result), record.name)
    )
    run_id = run.info.run_id
    try:
        params = [Param(key, value) for key, value in params_of(config, result).items()]
        metrics = [Metric(key, value, record.started_ms, step) for key, value, step in metrics_of(result)]
        while params or metrics:
            client.log_batch(run_id, metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH])
            del metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH]
        # The folder may be one that the user chose, and hold other things.
        for file in (folder / name for name in record.files if (folder / name).is_file()):
            client.log_artifact(run_id, str(file))
    except BaseException:
        with suppress(Exception):
            client.set_terminated(run_id, "FAILED")
        raise
    client.set_terminated(run_id, "FINISHED", record.started_ms + round(result["timings"]["total_seconds"] * 1000))
    return True


def _reason(error: Exception, store: Store) -> str:
    text = without_credentials(" ".join(str(error).split()))
    if store.is_server and any(sign in text for sign in ("Max retries", "timed out", "timeout", "Connection")):
        return "the server cannot be reached"
    return text if isinstance(error, TrackingError) else text[:_MOST_REASON_CHARACTERS].rstrip(".")


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Ctrl-C waits for the moment that it takes to close the run, so that none is left RUNNING."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
