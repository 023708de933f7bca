"""Logging a run's folder to MLflow. A run does it at once, and `sispipe-log` can do it again later."""

from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sispipe.tracking.destination import store_of
from sispipe.tracking.failures import DeletedExperimentError, failures_explained
from sispipe.tracking.interrupts import interrupts_deferred
from sispipe.tracking.retries import with_retries
from sispipe.tracking.run_data import RunData
from sispipe.tracking.runs_view import RUN_KEY_TAG
from sispipe.tracking.store import Store

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment, Run

# In a run's folder, a line for each experiment that has had the run. After `mlflow gc` has purged a deleted run from
# the store, nothing else tells it from one that was never logged.
_RECEIPTS_FILE = ".logged"
_PARAMS_PER_BATCH = 100
_METRICS_PER_BATCH = 900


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
) -> Logged:
    """Raises TrackingError. `uri` and `experiment_name` take the place of the run's own.

    With `is_new`, the store is not searched for the run.
    """
    data = RunData.read(folder)
    store = Store.chosen(uri, folder) if uri else store_of(folder, data.record, data.uri)
    with failures_explained(store):
        client, experiment = store.open(experiment_name or data.experiment_name)
        is_open = experiment.lifecycle_stage == "active"
        if restore_experiment and not is_open:
            with_retries(lambda: client.restore_experiment(experiment.experiment_id))
            is_open = True
        entry = _Entry(client, experiment, folder, data)
        earlier = [] if is_new else with_retries(entry.earlier_runs)
        active = [run for run in earlier if run.info.lifecycle_stage == "active"]
        if any(run.info.status == data.status for run in active):
            outcome = Outcome.ALREADY_THERE
        elif not (active or include_deleted) and (earlier or entry.has_receipt()):
            outcome = Outcome.DELETED
        elif is_open:
            entry.log(active[0] if active else None)
            outcome = Outcome.LOGGED
        else:
            raise DeletedExperimentError(
                store,
                f"the experiment {experiment.name!r} was deleted. Restore it with the command that follows, or name "
                "another: tracking.experiment=NAME for a run, --experiment NAME for sispipe-log",
            )
    return Logged(outcome, store, experiment.name, str(experiment.experiment_id))


class _Entry:
    """One folder's run in one experiment."""

    def __init__(self, client: "MlflowClient", experiment: "Experiment", folder: Path, data: RunData) -> None:
        self._client, self._experiment_id, self._data = client, experiment.experiment_id, data
        self._folder, self._receipts = folder, folder / _RECEIPTS_FILE
        # The time of creation stays when the store moves, and differs in a store that was built anew.
        self._receipt = f"{data.record.key} {experiment.experiment_id} {experiment.creation_time}\n".encode()
        self._has_asked_for_a_run = False

    def earlier_runs(self) -> list["Run"]:
        """Deleted ones too."""
        from mlflow.entities import ViewType

        by_key = f"tags.`{RUN_KEY_TAG}` = '{self._data.record.key}'"
        return self._client.search_runs([self._experiment_id], by_key, ViewType.ALL)

    def has_receipt(self) -> bool:
        return self._receipts.is_file() and self._receipt in self._receipts.read_bytes()

    def log(self, unfinished: "Run | None") -> None:
        """The status is set last, so a run that has its final status is whole."""
        with interrupts_deferred():  # so that no run is left RUNNING
            run_id = (unfinished or with_retries(self._new_run)).info.run_id
            try:
                self._send_contents(run_id)
            except BaseException:
                with suppress(Exception):
                    self._client.set_terminated(run_id, "KILLED")  # FAILED is the final status of a job that failed
                raise
            with_retries(lambda: self._client.set_terminated(run_id, self._data.status, self._data.ended_ms))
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

    def _send_contents(self, run_id: str) -> None:
        from mlflow.entities import Metric, Param

        data = self._data
        params = [Param(key, value) for key, value in data.params.items()]
        metrics = [Metric(key, value, data.record.started_ms, step) for key, value, step in data.metrics]
        while params or metrics:
            batch = metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH]
            with_retries(partial(self._client.log_batch, run_id, *batch))
            del metrics[:_METRICS_PER_BATCH], params[:_PARAMS_PER_BATCH]
        for file in data.artifacts:
            subfolder = file.parent.as_posix() if file.parent.name else None
            with_retries(partial(self._client.log_artifact, run_id, str(self._folder / file), subfolder))
