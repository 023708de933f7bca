"""Points a moved or copied SQLite store at the artifacts beside it.

MLflow saves each artifact location as an absolute URI and has no API to change one. So this module, and no other, works
on MLflow's tables directly. The store's former place is only ever read.
"""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from sispipe.tracking.runs_view import KIND_TAG, RUN_KEY_TAG, VIEW_TAG

ARTIFACTS_FOLDER = "mlflow-artifacts"

_DEFAULT_EXPERIMENT_ID = 0
_LOCATION_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


def former_artifact_folders(store_file: Path) -> dict[Path, Path]:
    """Map each folder that the store still names, but should not, to the one that takes its place.

    An experiment that the user gave a location of their own keeps it.
    """
    home = store_file.with_name(ARTIFACTS_FOLDER)
    moves = {}
    with closing(sqlite3.connect(store_file)) as database:
        for experiment_id, uri in _rows(database, "experiments", "experiment_id, artifact_location"):
            folder = _local_path(uri)
            if folder is None or folder.is_relative_to(home):
                continue
            if folder.name == ARTIFACTS_FOLDER and _was_beside_the_store(database, experiment_id, home):
                moves[folder] = home
            elif experiment_id == _DEFAULT_EXPERIMENT_ID and _only_sispipe_uses_the_default(database, folder):
                moves[folder] = home / str(experiment_id)
    return moves


def bring_artifacts_home(store_file: Path) -> None:
    """The locations change in one transaction, after the files are in place, so an interruption loses nothing."""
    moves = former_artifact_folders(store_file)
    with closing(sqlite3.connect(store_file)) as database, database:
        changes = [
            (table, column, row, old, moves[former] / old.relative_to(former))
            for table, column in _LOCATION_COLUMNS
            for row, uri in _rows(database, table, f"rowid, {column}")
            if (old := _local_path(uri)) and (former := next(filter(old.is_relative_to, moves), None))
        ]
        for table, _, _, old, new in changes:
            if table != "experiments":
                _copy_if_left_behind(_present_place(old, store_file), new)
        for table, column, row, _, new in changes:
            database.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (new.as_uri(), row))


def _was_beside_the_store(database: sqlite3.Connection, experiment_id: int, home: Path) -> bool:
    """Either it has the tag that sispipe creates an experiment with, or its runs' files came along with the store."""
    runs = database.execute("SELECT run_uuid FROM runs WHERE experiment_id = ?", (experiment_id,))
    return _has_tag(database, experiment_id, KIND_TAG) or any((home / run_id).exists() for (run_id,) in runs)


def _only_sispipe_uses_the_default(database: sqlite3.Connection, folder: Path) -> bool:
    """MLflow puts the experiment named Default in mlruns/0 of the working folder, which is outside the store's."""
    if folder.parent.name != "mlruns" or not _has_tag(database, _DEFAULT_EXPERIMENT_ID, VIEW_TAG):
        return False
    query = "SELECT 1 FROM runs WHERE experiment_id = ? AND run_uuid NOT IN (SELECT run_uuid FROM tags WHERE key = ?)"
    return not database.execute(query, (_DEFAULT_EXPERIMENT_ID, RUN_KEY_TAG)).fetchall()


def _has_tag(database: sqlite3.Connection, experiment_id: int, key: str) -> bool:
    query = "SELECT 1 FROM experiment_tags WHERE experiment_id = ? AND key = ?"
    return bool(database.execute(query, (experiment_id, key)).fetchall())


def _rows(database: sqlite3.Connection, table: str, columns: str) -> list[tuple[int, str | None]]:
    """A store of another MLflow version may lack the table."""
    exists = database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchall()
    return database.execute(f"SELECT {columns} FROM {table}").fetchall() if exists else []


def _local_path(uri: str | None) -> Path | None:
    if uri is not None and uri.startswith("file:"):
        from urllib.request import url2pathname  # slow to import, and the answer is printed first

        return Path(url2pathname(urlsplit(uri).path))
    return Path(uri) if uri is not None and os.path.isabs(uri) else None


def _present_place(old: Path, store_file: Path) -> Path:
    """Find a run's files. Those in mlruns/0/RUN/artifacts may have moved with the project."""
    below_project = old.parts[-4:]
    moved = store_file.parent.parent.joinpath(*below_project)
    return moved if below_project[0] == "mlruns" and moved.is_dir() else old


def _copy_if_left_behind(old: Path, new: Path) -> None:
    """The database may have been copied alone. And after a move, sispipe 1.0.0 went on writing to the old place."""
    if os.path.isdir(old) and not new.exists():
        draft = new.with_name(f".{new.name}.draft")
        shutil.copytree(old, draft, dirs_exist_ok=True)
        draft.rename(new)
