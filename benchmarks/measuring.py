"""Timing a search or a command, and the rows of the table."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import _lru_cache_wrapper
from types import FunctionType

import sispipe


@dataclass(frozen=True)
class Row:
    work: str
    sispipe: str
    peer: str
    target: str
    is_met: bool | None  # None: shown for information


def solved(study, *overrides, alternatives=0):
    """The result, and the seconds of its search from cold caches, set-up included."""
    for module in [module for name, module in sys.modules.items() if name.startswith("sispipe.")]:
        for value in vars(module).values():
            if isinstance(value, _lru_cache_wrapper | FunctionType) and hasattr(value, "cache_clear"):
                value.cache_clear()
    result = sispipe.solve(study, [f"optimizer.alternatives={alternatives}", *overrides])
    return result, result.timings["optimize_seconds"]


def timed(function, *arguments):
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


def run_command(command, folder, environment=None):
    """Its seconds and its peak memory in MB."""
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def peak_megabytes():
    """Of this process, which runs one section alone."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def same(first, second):
    return abs(first - second) <= 1e-8 * max(abs(first), abs(second))


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"
