"""Opening an MLflow store: quickly, safely from many processes, and without anything leaving the machine unasked."""

import logging
import os
import shlex
import sqlite3
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import quote, unquote

from sispipe.output.console import shown_path
from sispipe.output.credentials import without_credentials
from sispipe.tracking.draft import draft_of
from sispipe.tracking.interrupts import interrupts_deferred
from sispipe.tracking.relocation import ARTIFACTS_FOLDER, bring_artifacts_home, former_artifact_folders
from sispipe.tracking.retries import with_retries
from sispipe.tracking.runs_view import KIND_TAG, MACHINE_LEARNING_KIND, VIEW_STATE, VIEW_TAG
from sispipe.tracking.schema import Schema, schema_of

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment

_Answer = TypeVar("_Answer")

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
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # retries.py says why
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "8",
}

_SQLITE = "sqlite:///"
_BUSY_SECONDS = 4
_CREATION_SECONDS = 90  # another process may be building the store


class TrackingError(Exception):
    """Its message is fit for the user, and holds no credentials."""


class SchemaError(TrackingError):
    """Another version of MLflow wrote the store. The message ends with a line of commands."""


@dataclass(frozen=True)
class Store:
    """A store is an SQLite file, or whatever else MLflow can reach by a URI."""

    file: Path | None = None
    remote_uri: str = field(default="", repr=False)  # may hold credentials

    @classmethod
    def chosen(cls, uri: str | None, default_folder: Path) -> "Store":
        """The environment stands in for a missing URI, and gives one that lost its credentials those back."""
        from_environment = os.environ.get(URI_VARIABLE, "")
        if not uri or uri == without_credentials(from_environment):
            uri = from_environment
        if not uri:
            return cls((default_folder / STORE_FILE).absolute())
        file = sqlite_file_of(uri)
        return cls(None, uri) if file is None else cls(file.absolute())

    @property
    def uri(self) -> str:
        """SQLAlchemy 2.1 wants a file's path percent-quoted and 2.0 does not, so it writes the URI for MLflow."""
        if self.file is None:
            return self.remote_uri
        from sqlalchemy import URL, make_url  # slow to import, and the answer is printed first

        uri = URL.create("sqlite", database=self.file.as_posix()).render_as_string()
        if make_url(uri).database != self.file.as_posix():
            raise TrackingError("SQLAlchemy 2.0 cannot open a path with a ? in it. Install 2.1, or rename the folder")
        return uri

    @property
    def shareable_uri(self) -> str:
        """This one suits a printed command: it holds no credentials, and `chosen` reads it back."""
        return str(self) if self.file is None else _SQLITE + quote(Path(shown_path(self.file)).as_posix(), safe="/:")

    @property
    def artifact_location(self) -> str | None:
        """A server chooses its own."""
        return None if self.file is None else self.file.resolve().with_name(ARTIFACTS_FOLDER).as_uri()

    @property
    def is_server(self) -> bool:
        return self.remote_uri.startswith(("http://", "https://"))

    @property
    def has_credentials(self) -> bool:
        return without_credentials(self.remote_uri) != self.remote_uri

    def __str__(self) -> str:
        return str(self.file or without_credentials(self.remote_uri))

    def open(self, experiment_name: str) -> tuple["MlflowClient", "Experiment"]:
        """Create the store and the experiment if need be. The experiment may be a deleted one."""
        uri = self.uri
        with self._creation_lock():
            self._check_is_free()
            self.check_schema()
        mlflow = import_mlflow()  # outside the lock, so that parallel jobs do not queue for it
        if self.file is not None:
            preload_mlflow()
        with self._creation_lock():
            self._create_file()
            client = mlflow.MlflowClient(uri)
            experiment = self.ask(lambda: self._found_or_created(client, experiment_name))
        if experiment.tags.get(VIEW_TAG) != VIEW_STATE:
            with suppress(mlflow.MlflowException):  # a shared server may forbid it, and the run matters more
                self.ask(lambda: client.set_experiment_tag(experiment.experiment_id, VIEW_TAG, VIEW_STATE))
        self.adopt_new_place()
        return client, experiment

    def ask(self, request: Callable[[], _Answer]) -> _Answer:
        """Make one request of the store. It must be safe to repeat, as a busy server is asked again."""
        if self.file is None:
            return with_retries(request)
        with interrupts_deferred():  # a transaction that is cut into can keep the file locked until the process ends
            return request()

    def check_schema(self) -> None:
        if self.file is None or (schema := schema_of(self.file)) is Schema.CURRENT:
            return
        path, python = shown_path(self.file), shlex.quote(sys.executable)
        if schema is Schema.NEWER:
            raise SchemaError(
                f"{path} was written by a later MLflow than the installed one. To install the latest:\n"
                f"  {python} -m pip install --upgrade 'mlflow<4'"
            )
        backup = shlex.join(["cp", path, f"{path}.{time.strftime('%Y-%m-%d-%H%M%S')}.backup"])
        upgrade = f"MLFLOW_DISABLE_TELEMETRY=true {python} -m mlflow db upgrade {shlex.quote(self.uri)}"
        raise SchemaError(
            f"{path} was written by an earlier MLflow, and is left as it is. To back it up and upgrade it:\n"
            f"  {backup} && {upgrade}"
        )

    def adopt_new_place(self) -> None:
        """Make a store that was moved or copied use the artifacts beside it. Any other is only read."""
        if self.file is not None and former_artifact_folders(self.file.resolve()):
            with self._creation_lock():
                bring_artifacts_home(self.file.resolve())

    def _check_is_free(self) -> None:
        """MLflow itself would wait for a locked file for minutes."""
        if self.file is not None and self.file.exists():
            with closing(sqlite3.connect(self.file, timeout=_BUSY_SECONDS, isolation_level=None)) as connection:
                connection.execute("BEGIN IMMEDIATE")

    def _create_file(self) -> None:
        if self.file is not None and not (self.file.exists() and self.file.stat().st_size):
            with draft_of(self.file) as draft:
                import_mlflow().MlflowClient(Store(draft).uri).search_experiments()

    def _found_or_created(self, client: "MlflowClient", name: str) -> "Experiment":
        experiment = client.get_experiment_by_name(name)
        if experiment is not None:
            return experiment
        try:
            client.create_experiment(name, self.artifact_location, {KIND_TAG: MACHINE_LEARNING_KIND})
        except import_mlflow().MlflowException:
            if client.get_experiment_by_name(name) is None:  # on a server, another job may have been first
                raise
        experiment = client.get_experiment_by_name(name)
        assert experiment is not None
        return experiment

    @contextmanager
    def _creation_lock(self) -> Iterator[None]:
        """Processes that create the store or an experiment at the same time crash in MLflow."""
        if self.file is None:
            yield
            return
        from filelock import FileLock  # slow to import, and the answer is printed first

        self.file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(_lock_file(self.file), timeout=_CREATION_SECONDS):
            yield


def sqlite_file_of(uri: str) -> Path | None:
    """Return the path as written, which may be relative, or None for any other kind of URI."""
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])) if uri.startswith(_SQLITE) else None


def holds_default_store(folder: Path) -> bool:
    """MLflow's own commands leave a bare mlflow.db wherever they are run, and that does not count."""
    file = folder / STORE_FILE
    return os.path.isfile(file) and (_lock_file(file).exists() or (folder / ARTIFACTS_FOLDER).exists())


def _lock_file(file: Path) -> Path:
    return file.with_name(f".{file.name}.lock")


def import_mlflow() -> ModuleType:
    """Call it as late as possible, since the import takes seconds."""
    for name, value in QUIET_ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    import mlflow

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return mlflow


def preload_mlflow() -> None:
    """Import its store for SQLite too, which takes as long again and which it would import only on first use."""
    import_mlflow()
    with suppress(ImportError):
        import_module("mlflow.store.tracking.sqlalchemy_store")


def shown_store(store: Store) -> str:
    return shown_path(store.file) if store.file else str(store)
