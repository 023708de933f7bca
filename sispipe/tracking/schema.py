"""Tells whether an SQLite store has the tables of the installed MLflow, before MLflow opens it.

MLflow would refuse some older stores and migrate others unasked, with no backup and not in one transaction.
"""

import re
import sqlite3
from contextlib import closing, suppress
from enum import Enum, auto
from functools import cache
from importlib.util import find_spec
from pathlib import Path


class Schema(Enum):
    CURRENT = auto()  # also where it cannot be told, which leaves the verdict to MLflow
    OLDER = auto()
    NEWER = auto()


def schema_of(store_file: Path) -> Schema:
    revision, migrations = _revision_of(store_file), _migrations()
    if not (revision and migrations):
        return Schema.CURRENT
    if re.search(rf"^down_revision\b.*\b{re.escape(revision)}\b", migrations, re.MULTILINE):
        return Schema.OLDER
    return Schema.CURRENT if revision in migrations else Schema.NEWER


def _revision_of(store_file: Path) -> str | None:
    read_only = f"{store_file.as_uri()}?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(read_only, uri=True)) as database:
        for (revision,) in database.execute("SELECT version_num FROM alembic_version"):
            return str(revision)
    return None


@cache
def _migrations() -> str:
    """MLflow's Alembic scripts are read as text, since loading them would import MLflow, which takes seconds."""
    spec = find_spec("mlflow")
    scripts = Path(spec.origin).parent.glob("store/db_migrations/versions/*.py") if spec and spec.origin else ()
    return "\n".join(script.read_text(encoding="utf-8") for script in scripts)
