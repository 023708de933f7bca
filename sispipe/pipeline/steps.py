"""The steps of a run, in order: load, search and validate, explain."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.pipeline.conclusion import conclude
from sispipe.pipeline.selection import Selector
from sispipe.study import load_study


def solve(study: Mapping[str, Any] | str | PathLike[str] | None = None, overrides: Sequence[str] | None = ()) -> Result:
    """Find and check the best design. Writes no files, and raises InputError on bad input.

    `study` is a mapping with the keys of a study file, the path of such a file, or None for the default case.
    `overrides` are written as on the command line, such as `["target=sil2", "seed=1"]`.
    """
    return run_study(load_study(study, overrides or ()))


def run_study(study: Study, progress: Progress | None = None) -> Result:
    started, deadline = time.perf_counter(), Deadline(study.optimizer.time_limit_seconds)
    evaluator = Evaluator(study)
    set_up_seconds = time.perf_counter() - started
    selector = Selector(evaluator, deadline, progress)
    selection = selector.select()
    result = conclude(evaluator, selection, deadline, selector.check_deadline)
    timings = {
        "optimize_seconds": set_up_seconds + selection.optimize_seconds,
        "validate_seconds": selection.validate_seconds,
        "total_seconds": time.perf_counter() - started,
    }
    return replace(result, timings=timings)
