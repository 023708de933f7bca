"""Sweeps of 100 jobs. Each starts in an empty folder, so each builds its MLflow store."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import SISPIPE
from benchmarks.measuring import Row, run_command, seconds
from scripts import releases

JOBS = 100


def run_logged(command, jobs=JOBS, checkout=releases.ROOT):
    """Return its seconds and its peak memory in MB. Its runs are counted, as failing to log would be quick."""
    with TemporaryDirectory() as folder:
        measured = run_command(command, folder, releases.environment_for(checkout))
        with closing(sqlite3.connect(next(Path(folder).rglob("mlflow.db")))) as store:
            (logged,) = store.execute("SELECT COUNT(*) FROM runs WHERE status = 'FINISHED'").fetchone()
    if logged != jobs:
        raise RuntimeError(f"{command} logged {logged} of {jobs} jobs")
    return measured


def sweep():
    """What a sweep costs beyond its searches."""
    theirs, _ = run_logged([sys.executable, Path(__file__).with_name("empty_job.py"), "-m", f"+seed=range({JOBS})"])
    ours, memory = run_logged([*SISPIPE, "-m", f"seed=range({JOBS})", "report=false"])
    yield Row(
        f"{JOBS}-job sweep, `report=false`",
        f"{seconds(ours)}, {ours / theirs:.2f} times the peer",
        f"Empty Hydra job with one MLflow run: {seconds(theirs)}",
        "at most twice",
        ours <= 2 * theirs,
    )
    _, later = run_logged([*SISPIPE, "-m", f"seed=range({10 * JOBS})", "report=false"], 10 * JOBS)
    yield Row(
        f"Peak memory of that sweep at {10 * JOBS} jobs",
        f"{later:.0f} MB",
        f"At {JOBS} jobs: {memory:.0f} MB",
        "flat (within 10%)",
        later <= 1.1 * memory,
    )
