"""Opening an MLflow store: quickly, safely from many processes, and without anything leaving the machine unasked."""

import glob
import logging
import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from sispipe.output.console import shown_path
from sispipe.output.credentials import without_credentials
from sispipe.tracking.runs_view import VIEW_STATE, VIEW_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment

URI_VARIABLE = "MLFLOW_TRACKING_URI"
STORE_FOLDER = "outputs"
STORE_FILE = "mlflow.db"

# A user's own value of any of these wins.
QUIET_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "8",
}

_SQLITE = "sqlite:///"
_BUSY_SECONDS = 4
_CREATION_SECONDS = 90  # another process may be building the store


class TrackingError(Exception):
    pass


@dataclass(frozen=True)
class Store:
    uri: str = field(repr=False)

    @classmethod
    def chosen(cls, uri: str | None, default_folder: Path) -> "Store":
        uri = uri or os.environ.get(URI_VARIABLE)
        if uri and not uri.startswith(_SQLITE):
            return cls(uri)
        file = Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])) if uri else default_folder / STORE_FILE
        return cls(_sqlite_uri(file))

    @property
    def file(self) -> Path | None:
        return Path(unquote(self.uri.removeprefix(_SQLITE))) if self.uri.startswith(_SQLITE) else None

    @property
    def artifact_location(self) -> str | None:
        """None leaves it to the server."""
        return None if self.file is None else (self.file.parent / "mlflow-artifacts").as_uri()

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    def __str__(self) -> str:
        return str(self.file or without_credentials(self.uri))

    def check_is_free(self) -> None:
        """MLflow itself would wait for a locked file for minutes."""
        if self.file is not None and self.file.exists():
            try:
                with closing(sqlite3.connect(self.file, timeout=_BUSY_SECONDS, isolation_level=None)) as connection:
                    connection.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                raise TrackingError(str(error)) from None

    def open(self, experiment_name: str) -> tuple["MlflowClient", str]:
        """A client, and the id of the experiment. Both the store and the experiment are created if need be."""
        with self._creation_lock():
            self.check_is_free()
        mlflow = import_mlflow()
        with self._creation_lock():
            self._create_file()
            client = mlflow.MlflowClient(self.uri)
            experiment = client.get_experiment_by_name(experiment_name)
            if experiment is None:
                experiment = self._new_experiment(client, experiment_name)
        if experiment.lifecycle_stage != "active":
            raise TrackingError(
                f"the experiment {experiment_name!r} was deleted. Restore it with `mlflow experiments restore -x "
                f"{experiment.experiment_id}`, or name another: tracking.experiment=NAME for a run, --experiment NAME "
                "for sispipe-log"
            )
        if VIEW_TAG not in experiment.tags:
            with suppress(mlflow.MlflowException):  # a shared server may forbid it, and the run matters more
                client.set_experiment_tag(experiment.experiment_id, VIEW_TAG, VIEW_STATE)
        return client, str(experiment.experiment_id)

    def _create_file(self) -> None:
        """The tables take seconds to build. A process killed meanwhile must not leave half a store."""
        if self.file is not None and not (self.file.exists() and self.file.stat().st_size):
            for leftover in self.file.parent.glob(f"{glob.escape(self.file.name)}.draft-*"):
                leftover.unlink()
            draft = self.file.with_name(f"{self.file.name}.draft-{uuid.uuid4().hex}")
            import_mlflow().MlflowClient(_sqlite_uri(draft)).search_experiments()
            shutil.copyfile(draft, whole := draft.with_name(f"{draft.name}-whole"))  # MLflow keeps the draft open
            os.replace(whole, self.file)
            with suppress(OSError):
                draft.unlink()

    def _new_experiment(self, client: "MlflowClient", name: str) -> "Experiment":
        try:
            client.create_experiment(
                name, self.artifact_location, {"mlflow.experimentKind": "custom_model_development"}
            )
        except import_mlflow().MlflowException:
            if client.get_experiment_by_name(name) is None:  # on a server, another job may have been first
                raise
        experiment = client.get_experiment_by_name(name)
        assert experiment is not None
        return experiment

    @contextmanager
    def _creation_lock(self) -> Iterator[None]:
        if self.file is None:
            yield
            return
        from filelock import FileLock  # slow to import, and the answer is printed first

        self.file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self.file.with_name(f".{self.file.name}.lock"), timeout=_CREATION_SECONDS):
            yield


def _sqlite_uri(file: Path) -> str:
    return _SQLITE + quote(file.absolute().as_posix(), safe="/:")


def import_mlflow() -> ModuleType:
    """As late as possible, for it takes seconds."""
    for name, value in QUIET_ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    import mlflow

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return mlflow


def shown_store(store: Store) -> str:
    return shown_path(store.file) if store.file else str(store)
