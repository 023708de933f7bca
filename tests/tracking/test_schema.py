"""A store that another version of MLflow wrote is left as it is, and the printed commands make it usable."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from sispipe.tracking.failures import StoreError, failures_explained
from sispipe.tracking.store import Store
from tests.cli.support import logged_runs
from tests.support import assert_mentions
from tests.tracking.support import QUICK, call, printed_command

EARLIER_STORE = Path(__file__).with_name("stored") / "mlflow-3.1.4.sql"


def execute(store_file, script):
    with closing(sqlite3.connect(store_file)) as database:
        database.executescript(script)


def test_the_printed_commands_back_up_and_upgrade_an_earlier_store(project):
    store = project / "outputs" / "mlflow.db"
    store.unlink()
    execute(store, EARLIER_STORE.read_text(encoding="utf-8").replace("file:///PROJECT", project.as_uri()))
    before = store.read_bytes()
    solved, shown = call(project, "sispipe", *QUICK), call(project, "sispipe-ui")
    assert (solved.returncode, shown.returncode, store.read_bytes() == before) == (0, 1, True)
    for done in (solved, shown):
        assert_mentions(done.stderr.splitlines()[0], "outputs/mlflow.db", "earlier MLflow")
        assert_mentions(done.stderr.splitlines()[1], "cp ", "db upgrade")

    subprocess.run(solved.stderr.splitlines()[1], shell=True, cwd=project, check=True, capture_output=True)
    assert [backup.read_bytes() == before for backup in store.parent.glob("*.backup")] == [True]
    assert call(project, *printed_command(solved.stderr)).returncode == 0
    assert [run.data.metrics["cost"] for run in logged_runs(project)] == [1200, 1200]


def test_a_later_store_asks_for_a_later_mlflow(project):
    execute(project / "outputs" / "mlflow.db", "UPDATE alembic_version SET version_num = '0f0f0f0f0f0f'")
    assert_mentions(call(project, "sispipe-ui").stderr, "later MLflow", "pip install --upgrade")


def test_a_long_reason_is_cut_between_words(tmp_path):
    with pytest.raises(StoreError) as caught, failures_explained(Store(tmp_path / "mlflow.db")):
        raise RuntimeError("out-of-date " * 100)
    assert str(caught.value).endswith(" out-of-date [...].")
