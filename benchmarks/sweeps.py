"""Sweeps of 100 jobs. Each starts in an empty folder, so each builds its MLflow store."""

import compileall
import sqlite3
import statistics
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import SISPIPE
from benchmarks.measuring import Row, run_command, seconds
from scripts import releases

JOBS = 100
_ROUNDS = 3  # a shared machine's speed drifts by more than the difference to be measured


def _swept(command, jobs=JOBS, checkout=releases.ROOT):
    """Its seconds and its peak memory in MB. A sweep that could not log would be quick, so its runs are counted."""
    with TemporaryDirectory() as folder:
        measured = run_command(command, folder, releases.environment_for(checkout))
        with closing(sqlite3.connect(next(Path(folder).rglob("mlflow.db")))) as store:
            (logged,) = store.execute("SELECT COUNT(*) FROM runs WHERE status = 'FINISHED'").fetchone()
    if logged != jobs:
        raise RuntimeError(f"{command} logged {logged} of {jobs} jobs")
    return measured


def sweep():
    """What a sweep costs beyond its searches."""
    theirs, _ = _swept([sys.executable, Path(__file__).with_name("empty_job.py"), "-m", f"+seed=range({JOBS})"])
    ours, memory = _swept([*SISPIPE, "-m", f"seed=range({JOBS})", "report=false"])
    yield Row(
        f"{JOBS}-job sweep, `report=false`",
        f"{seconds(ours)}, {ours / theirs:.2f} times the peer",
        f"Empty Hydra job with one MLflow run: {seconds(theirs)}",
        "at most twice",
        ours <= 2 * theirs,
    )
    _, later = _swept([*SISPIPE, "-m", f"seed=range({10 * JOBS})", "report=false"], 10 * JOBS)
    yield Row(
        f"Peak memory of that sweep at {10 * JOBS} jobs",
        f"{later:.0f} MB",
        f"At {JOBS} jobs: {memory:.0f} MB",
        "flat (within 10%)",
        later <= 1.1 * memory,
    )


def full_sweep():
    """A sweep as users run it, with reports and MLflow."""
    command = [*SISPIPE, "-m", "case=hipps", f"seed=range({JOBS})"]
    compileall.compile_dir(releases.ROOT / "sispipe", quiet=1)  # as the release is
    with releases.unpacked(releases.FIRST) as release:
        released, _ = _swept(command, checkout=release)
    ours = statistics.median(_swept(command)[0] for _ in range(_ROUNDS))
    yield Row(
        f"{JOBS}-job sweep of hipps, with reports and MLflow, median of {_ROUNDS}",
        seconds(ours),
        f"Release 1.0.0: {seconds(released)}, {released / ours:.2f} times as long",
        "1.5 times faster",
        released >= 1.5 * ours,
    )
