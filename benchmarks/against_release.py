"""The textbook problems beside release 1.1.0. Both run in processes of their own, and take each problem in turn."""

import json
import subprocess
import sys
from contextlib import ExitStack
from statistics import median

from benchmarks import problems
from benchmarks.measuring import Row, seconds
from scripts import releases

# Each checkout has its own benchmarks.measuring.
_SOLVER = """
import json, sys
from benchmarks.measuring import solved
for line in sys.stdin:
    study, overrides, alternatives = json.loads(line)
    print(solved(study, *overrides, alternatives=alternatives)[1], flush=True)
"""
_TRIES = 60  # of each row, spread over its problems
_MIN_TRIES = 3  # of one problem


def against_release():
    groups = {
        "Fyffe's 33": [(problems.fyffe_study(weight), [], 0) for weight in range(159, 192)],
        "10 generated, 40 stages": [(problems.generated_series_study(40, seed), [], 0) for seed in range(10)],
        "Every fifth of the 192 networks": [(study, [], 0) for _, study in list(problems.network_studies())[::5]],
        "pressure_vessel_wired, SIL 4": [(None, ["case=pressure_vessel_wired", "target=sil4"], 0)],
        "hipps, with the default 5 alternatives": [(None, ["case=hipps"], 5)],
    }
    with ExitStack() as stack:
        checkouts = releases.ROOT, stack.enter_context(releases.unpacked(releases.WITH_PLANTS))
        solvers = [stack.enter_context(_solver(checkout)) for checkout in checkouts]
        for work, group in groups.items():
            tries = max(_TRIES // len(group), _MIN_TRIES)
            pairs = [[_seconds(solver, problem) for solver in solvers] for problem in group for _ in range(tries)]
            ours, theirs = map(median, zip(*pairs, strict=True))
            ratio = median(released / own for own, released in pairs)
            peer = f"Release 1.1.0: {seconds(theirs)}, {ratio:.2f} times as long"
            yield Row(work, f"median {seconds(ours)}", peer, "at most 10% slower", 1.1 * ratio >= 1)


def _solver(checkout):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        [sys.executable, "-c", _SOLVER], cwd=checkout, env=releases.environment_for(checkout), **pipes
    )


def _seconds(solver, problem):
    print(json.dumps(problem), file=solver.stdin, flush=True)
    return float(solver.stdout.readline())
