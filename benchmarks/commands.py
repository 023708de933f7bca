"""The commands as a user meets them: start-up, and the overhead of a sweep."""

import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks.measuring import Row, run_command, seconds, timed
from sispipe.study import load_study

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
        "from sispipe.tracking.store import import_mlflow; import time; t = time.perf_counter(); import_mlflow(); "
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


def catalog():
    draw = random.Random(0)
    rows = [["Stage", "Model", "Price", "λDU [FIT]", "λDD [FIT]", "λSU [FIT]", "PTC", "Notes"]]
    for place in range(10_000):
        rates = [draw.randint(1, 2000) for _ in range(3)]
        rows.append(
            [f"stage {place % 5}", f"unit {place}", draw.randint(100, 10**6) / 100, *rates, "90%", f"quote {place}"]
        )
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    with TemporaryDirectory() as folder:
        text, sheet = Path(folder, "parts.csv"), Path(folder, "parts.xlsx")
        text.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
        workbook.save(sheet)
        from_text, from_sheet = (timed(load_study, {"catalog": {"file": file}})[1] for file in (text, sheet))
        _, bare = timed(lambda: list(openpyxl.load_workbook(sheet, read_only=True).active.values))
    yield Row(
        "Loading a catalog of 10,000 rows",
        f"CSV {seconds(from_text)}, XLSX {seconds(from_sheet)}",
        f"openpyxl, only reading the cells: {seconds(bare)}",
        "about a second (under 1.5 s)",
        max(from_text, from_sheet) < 1.5,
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
