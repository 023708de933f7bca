"""The commands as a user meets them: start-up, and reading a long catalog."""

import random
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks.measuring import Row, seconds, timed
from sispipe.study import load_study

SISPIPE = [sys.executable, "-m", "sispipe"]


def _seconds_to_answer(folder):
    started = time.perf_counter()
    with subprocess.Popen(SISPIPE, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        return [time.perf_counter() - started for line in process.stdout if line.startswith("Equivalent failure")].pop()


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
        loads = [partial(load_study, {"catalog": {"file": file}}) for file in (text, sheet)]
        loads.append(lambda: list(openpyxl.load_workbook(sheet, read_only=True).active.values))
        rounds = [[timed(load)[1] for load in loads] for _ in range(5)]
        from_text, from_sheet, bare = map(median, zip(*rounds, strict=True))
    yield Row(
        "Loading a catalog of 10,000 rows, median of 5",
        f"CSV {seconds(from_text)}, XLSX {seconds(from_sheet)}",
        f"openpyxl, only reading the cells: {seconds(bare)}",
        "CSV under 1.5 s; XLSX at most twice openpyxl's time",
        from_text < 1.5 and from_sheet <= 2 * bare,
    )
