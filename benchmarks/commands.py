"""The commands as a user meets them: start-up, and the overhead of a sweep."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import Row, run_command, seconds

SISPIPE = [sys.executable, "-m", "sispipe"]


def _seconds_to_answer(folder):
    started = time.perf_counter()
    with subprocess.Popen(SISPIPE, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        return [time.perf_counter() - started for line in process.stdout if line.startswith("Equivalent failure")].pop()


def _in_empty_folder(command):
    with TemporaryDirectory() as folder:
        return run_command(command, folder)


def start():
    with TemporaryDirectory() as folder:
        ours = median(_seconds_to_answer(folder) for _ in range(7))
    quiet_import = (
        "from sispipe.output.store import import_mlflow; import time; t = time.perf_counter(); import_mlflow(); "
        "print(time.perf_counter() - t)"
    )
    theirs = median(float(subprocess.check_output([sys.executable, "-c", quiet_import])) for _ in range(3))
    yield Row(
        "`sispipe`, until the answer is on screen",
        f"median {seconds(ours)}",
        f"Importing MLflow alone: {seconds(theirs)}",
        "1.5 s",
        ours <= 1.5,
    )


def sweep():
    theirs, _ = _in_empty_folder([sys.executable, Path(__file__).with_name("empty_job.py"), "-m", "+seed=range(100)"])
    ours, memory = _in_empty_folder([*SISPIPE, "-m", "seed=range(100)", "report=false"])
    yield Row(
        "100-job sweep, `report=false`",
        f"{seconds(ours)}, {ours / theirs:.2f} times the peer",
        f"Empty Hydra job with one MLflow run: {seconds(theirs)}",
        "at most twice",
        ours <= 2 * theirs,
    )
    _, later = _in_empty_folder([*SISPIPE, "-m", "seed=range(1000)", "report=false"])
    yield Row(
        "Peak memory of that sweep",
        f"{memory:.0f} MB at 100 jobs, {later:.0f} MB at 1000",
        "",
        "flat (within 10%)",
        later <= 1.1 * memory,
    )
