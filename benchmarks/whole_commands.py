"""Whole commands, with their reports and MLflow, beside release 1.1.0. Each starts in an empty folder."""

import compileall
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import yaml

from benchmarks.commands import SISPIPE
from benchmarks.measuring import Row, seconds
from benchmarks.plants import generated_plant
from benchmarks.sweeps import JOBS, run_logged
from scripts import releases

_ROUNDS = 3  # a shared machine's speed drifts by more than the difference to be measured
_AS_FAST, _FASTER = ("at most 10% slower", 1 / 1.1), ("1.5 times faster", 1.5)


def plant_command():
    yield _plant_row(500, *_AS_FAST)


def large_plant_command():
    yield _plant_row(5000, *_FASTER)


def full_sweep():
    yield _row(f"{JOBS}-job sweep of hipps", ["-m", "case=hipps", f"seed=range({JOBS})"], JOBS, *_AS_FAST)


def _plant_row(functions, target, least_ratio):
    with TemporaryDirectory() as folder:
        study = Path(folder, "plant.yaml")
        study.write_text(yaml.safe_dump(generated_plant(functions), sort_keys=False), encoding="utf-8")
        return _row(f"The whole command for {functions:,} functions", [study], 1, target, least_ratio)


def _row(work, arguments, jobs, target, least_ratio):
    """The two take turns, so that both meet the same load."""
    compileall.compile_dir(releases.ROOT / "sispipe", quiet=1)  # as the release is
    with releases.unpacked(releases.WITH_PLANTS) as release:
        pairs = [
            [run_logged([*SISPIPE, *arguments], jobs, checkout)[0] for checkout in (releases.ROOT, release)]
            for _ in range(_ROUNDS)
        ]
    ours, theirs = map(median, zip(*pairs, strict=True))
    ratio = median(released / own for own, released in pairs)
    return Row(
        f"{work}, with reports and MLflow, median of {_ROUNDS}",
        seconds(ours),
        f"Release 1.1.0: {seconds(theirs)}, {ratio:.2f} times as long",
        target,
        ratio >= least_ratio,
    )
