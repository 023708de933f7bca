"""Logging a run's folder to MLflow. A run does it at once, and `sispipe-log` can do it again later."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sispipe.domain.results.result import Progress
from sispipe.domain.settings import TrackingSettings
from sispipe.output.progress import counting
from sispipe.output.run_folder import FAULT_TREE_FOLDER, RunRecord
from sispipe.tracking.destination import store_of
from sispipe.tracking.failures import DeletedExperimentError, failures_explained
from sispipe.tracking.run_data import RunData
from sispipe.tracking.runs_view import RUN_KEY_TAG
from sispipe.tracking.store import Store, preload_mlflow

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment, Run

# In a run's folder, a line for each experiment that has had the run. After `mlflow gc` has purged a deleted run from
# the store, nothing else tells it from one that was never logged.
_RECEIPTS_FILE = ".logged"
_PARAMS_PER_BATCH = 100
_METRICS_PER_BATCH = 900
# The longest that an interrupted command waits to close its run. A server may hang, and a file is at worst slow.
_CLOSING_SECONDS_OF_A_SERVER, _CLOSING_SECONDS_OF_A_FILE = 1.5, 5.0


class Outcome(Enum):
    LOGGED = "logged to"
    ALREADY_THERE = "already in"
    DELETED = "left out, as it was deleted from"


@dataclass(frozen=True)
class Logged:
    outcome: Outcome
    store: Store
    experiment_name: str
    experiment_id: str


def log_folder(
    folder: Path,
    uri: str | None = None,
    experiment_name: str | None = None,
    *,
    is_new: bool = False,
    restore_experiment: bool = False,
    include_deleted: bool = False,
    on_start: Callable[[str], None] = lambda _: None,
    progress: Progress | None = None,
) -> Logged:
    """It may raise TrackingError. `uri` and `experiment_name` take the place of the run's own.

    With `is_new`, the store is not searched for the run. `on_start` gets the ID of the run before its upload.
    """
    data = RunData.read(folder)
    store = Store.chosen(uri, folder) if uri else store_of(folder, data.record, data.uri)
    with failures_explained(store):
        client, experiment = store.open(experiment_name or data.experiment_name)
        is_open = experiment.lifecycle_stage == "active"
        if restore_experiment and not is_open:
            store.ask(lambda: client.restore_experiment(experiment.experiment_id))
            is_open = True
        entry = _Entry(store, client, experiment, folder, data)
        earlier = [] if is_new else store.ask(entry.earlier_runs)
        active = [run for run in earlier if run.info.lifecycle_stage == "active"]
        if any(run.info.status == data.status for run in active):
            outcome = Outcome.ALREADY_THERE
        elif not (active or include_deleted) and (earlier or entry.has_receipt()):
            outcome = Outcome.DELETED
        elif is_open:
            entry.log(active[0] if active else None, on_start, progress)
            outcome = Outcome.LOGGED
        else:
            raise DeletedExperimentError(
                store,
                f"the experiment {experiment.name!r} was deleted. Restore it with the command that follows, or name "
                "another: tracking.experiment=NAME for a run, --experiment NAME for sispipe-log",
            )
    return Logged(outcome, store, experiment.name, str(experiment.experiment_id))


def close_run(folder: Path, tracking: TrackingSettings, run_id: str | None) -> None:
    """Close a run whose process was killed during the upload."""
    record = RunRecord.read(folder)
    store = Store.chosen(tracking.uri, folder) if tracking.uri else store_of(folder, record, None)

    def close() -> None:
        client, experiment = store.open(tracking.experiment)
        _mark_as_killed(client, experiment.experiment_id, record.key, run_id)

    preload_mlflow()
    _try_briefly(store, close)


def _mark_as_killed(client: "MlflowClient", experiment_id: str, run_key: str, run_id: str | None) -> None:
    """FAILED is the final status of a job that failed. Even without an ID, the store may have created the run."""
    found = [] if run_id else client.search_runs([experiment_id], _by_key(run_key))
    for open_id in [run_id] if run_id else [run.info.run_id for run in found if run.info.status == "RUNNING"]:
        client.set_terminated(open_id, "KILLED")


def _try_briefly(store: Store, work: Callable[[], None]) -> None:
    """A store that fails or hangs must not hold up a command that is ending."""

    def quietly() -> None:
        with suppress(Exception):
            work()

    thread = threading.Thread(target=quietly, daemon=True)
    thread.start()
    thread.join(_CLOSING_SECONDS_OF_A_FILE if store.file else _CLOSING_SECONDS_OF_A_SERVER)


def _by_key(run_key: str) -> str:
    return f"tags.`{RUN_KEY_TAG}` = '{run_key}'"


class _Entry:
    """An entry is one folder's run in one experiment."""

    def __init__(
        self, store: Store, client: "MlflowClient", experiment: "Experiment", folder: Path, data: RunData
    ) -> None:
        self._store = store
        self._client, self._experiment_id, self._data = client, experiment.experiment_id, data
        self._folder, self._receipts = folder, folder / _RECEIPTS_FILE
        # The time of creation stays when the store moves, and differs in a store that was built anew.
        self._receipt = f"{data.record.key} {experiment.experiment_id} {experiment.creation_time}\n".encode()
        self._has_asked_for_a_run = False

    def earlier_runs(self) -> list["Run"]:
        from mlflow.entities import ViewType

        return self._client.search_runs([self._experiment_id], _by_key(self._data.record.key), ViewType.ALL)

    def has_receipt(self) -> bool:
        return self._receipts.is_file() and self._receipt in self._receipts.read_bytes()

    def log(self, unfinished: "Run | None", on_start: Callable[[str], None], progress: Progress | None) -> None:
        """The status is set last, so a run that has its final status is whole."""
        run_id = None
        try:
            run_id = (unfinished or self._store.ask(self._new_run)).info.run_id
            on_start(run_id)
            # MLflow reads the whole run back before the first file, so a plant's many metrics come after the files.
            first, *others = self._uploads_of_figures(run_id)
            for upload in counting([first, *self._uploads_of_files(run_id), *others], progress):
                self._store.ask(upload)
            self._store.ask(lambda: self._client.set_terminated(run_id, self._data.status, self._data.ended_ms))
        except BaseException:
            key = self._data.record.key
            _try_briefly(self._store, partial(_mark_as_killed, self._client, self._experiment_id, key, run_id))
            raise
        with suppress(OSError), self._receipts.open("ab") as receipts:  # the folder may be read-only
            receipts.write(self._receipt)

    def _new_run(self) -> "Run":
        """A server that answered with an error may still have created the run, so a repeat looks for it first."""
        if self._has_asked_for_a_run:
            for run in self.earlier_runs():
                if run.info.lifecycle_stage == "active":
                    return run
        self._has_asked_for_a_run = True
        record = self._data.record
        return self._client.create_run(self._experiment_id, record.started_ms, self._data.tags, record.name)

    def _uploads_of_figures(self, run_id: str) -> Iterator[Callable[[], object]]:
        from mlflow.entities import Dataset, DatasetInput, Metric, Param

        data = self._data
        params = [Param(key, value) for key, value in data.params.items()]
        metrics = [Metric(key, value, data.record.started_ms, step) for key, value, step in data.metrics]
        while params or metrics:
            yield partial(self._client.log_batch, run_id, metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH])
            del metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH]
        inputs = [
            DatasetInput(Dataset(table.name, table.digest, "local", json.dumps({"uri": table.artifact})))
            for table in data.datasets
        ]
        if inputs:
            yield partial(self._client.log_inputs, run_id, inputs)

    def _uploads_of_files(self, run_id: str) -> Iterator[Callable[[], object]]:
        """A local store takes the fault trees much faster as one folder, which must hold no file of the user's."""
        files, trees = self._data.artifacts, self._folder / FAULT_TREE_FOLDER
        own_trees = {file.name for file in files if file.parent.name == FAULT_TREE_FOLDER}
        if self._store.file and own_trees and own_trees == {file.name for file in trees.iterdir()}:
            yield partial(self._client.log_artifacts, run_id, str(trees), FAULT_TREE_FOLDER)
            files = [file for file in files if file.parent.name != FAULT_TREE_FOLDER]
        for file in files:
            subfolder = file.parent.as_posix() if file.parent.name else None
            yield partial(self._client.log_artifact, run_id, str(self._folder / file), subfolder)
