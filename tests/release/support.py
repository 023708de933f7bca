"""What the releases wrote. `python -m scripts.release_fixtures` writes it anew."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from scripts.release_fixtures import PROJECT_PLACEHOLDER, STORE_DUMP, STORED
from tests.tracking.support import job_folders

PROJECT = STORED / "project"  # of 1.0.0
PLANTS = STORED / "plants"  # of 1.1.0
RUNS = dict(
    zip(
        ("csv", "xlsx", "exact job", "ga job"),
        (folder.relative_to(PROJECT) for folder in job_folders(PROJECT)),
        strict=True,
    )
)

# Sentences may be reworded, a genetic algorithm may take another path, and the rest tell of the machine.
_MAY_CHANGE = {"message", "reason", "assumptions", "history", "timings", "versions"}


def read_json(file):
    return json.loads(file.read_text(encoding="utf-8"))


def restored(folder, project=PROJECT):
    """The project, as if the release had written it in this folder."""
    shutil.copytree(project, folder)
    for record in folder.rglob("run.json"):
        record.write_text(record.read_text().replace(PROJECT_PLACEHOLDER, json.dumps(str(folder))[1:-1]))
    dump = (folder / STORE_DUMP).read_text(encoding="utf-8").replace(f"file://{PROJECT_PLACEHOLDER}", folder.as_uri())
    (folder / STORE_DUMP).unlink()
    with closing(sqlite3.connect(folder / "outputs" / "mlflow.db")) as database:
        database.executescript(dump.replace(PROJECT_PLACEHOLDER, str(folder)))
    return folder


def assert_keeps(now, stored, place="result"):
    """Every stored field is still there with its value. Fields may have been added."""
    if isinstance(stored, dict):
        assert stored.keys() <= now.keys(), place
        for key in stored.keys() - _MAY_CHANGE:
            assert_keeps(now[key], stored[key], f"{place}.{key}")
    elif place.endswith(".warnings"):
        assert set(stored) <= set(now), place
    elif isinstance(stored, list):
        assert len(now) == len(stored), place
        for index, pair in enumerate(zip(now, stored, strict=True)):
            assert_keeps(*pair, f"{place}[{index}]")
    else:
        assert now == (pytest.approx(stored, rel=1e-9, abs=0) if isinstance(stored, float) else stored), place
