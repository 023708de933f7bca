"""The steps of a run, in order: load, search and validate, explain."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.plant import PlantEvaluator
from sispipe.analysis.what_if import WhatIfs
from sispipe.domain.deadline import Deadline
from sispipe.domain.errors import InputError
from sispipe.domain.results.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.pipeline.conclusion import conclude
from sispipe.pipeline.hazards import with_hazards
from sispipe.pipeline.headroom import with_headroom
from sispipe.pipeline.plant_conclusion import conclude_plant
from sispipe.pipeline.plant_selection import PlantSelector
from sispipe.pipeline.selection import select_keeping_hazards
from sispipe.study import load_study


def solve(study: Mapping[str, Any] | str | PathLike[str] | None = None, overrides: Sequence[str] | None = ()) -> Result:
    """Find and check the best design. Writes no files, and raises InputError on bad input.

    `study` is a mapping with the keys of a study file, the path of such a file, or None for the default case.
    `overrides` are written as on the command line, such as `["target=sil2", "seed=1"]`.
    """
    return run_study(load_study(study, overrides or ()))


def run_study(study: Study, progress: Progress | None = None) -> Result:
    started, deadline = time.perf_counter(), Deadline(study.optimizer.time_limit_seconds)
    result = (_run_function if len(study.functions) == 1 else _run_plant)(study, deadline, progress)
    if study.strict and result.provisional:
        premises = "\n".join(premise.with_remedy for premise in result.rests_on)
        raise InputError(f"With strict=true a result must not be provisional.\n{premises}")
    timings = {**result.timings, "total_seconds": time.perf_counter() - started}
    return replace(_warning_of_premises(result), timings=timings, unread=study.unread)


def _warning_of_premises(result: Result) -> Result:
    """A program that only reads the warnings must not miss a premise."""
    functions = result.functions and {name: _warning_of_premises(own) for name, own in result.functions.items()}
    return replace(result, warnings=(*(one.message for one in result.rests_on), *result.warnings), functions=functions)


def _run_function(study: Study, deadline: Deadline, progress: Progress | None) -> Result:
    started = time.perf_counter()
    evaluator = Evaluator(study)
    set_up_seconds = time.perf_counter() - started
    selector, selection, given_up = select_keeping_hazards(evaluator, deadline, progress)
    what_ifs = WhatIfs(lambda _: evaluator)
    result = conclude(evaluator, what_ifs, selection, deadline, selector.check_deadline)
    if study.plant_target is not None:
        own = replace(result, name=study.function.name)
        result = replace(result, functions={own.name: own}, shared_stages=())
    result = with_hazards(study, result, what_ifs, given_up, selector.check_deadline)
    result = with_headroom(study, result, what_ifs, selector.check_deadline, progress)
    return _timed(result, set_up_seconds + selection.optimize_seconds, selection.validate_seconds)


def _run_plant(study: Study, deadline: Deadline, progress: Progress | None) -> Result:
    plant = PlantEvaluator(study)
    selector = PlantSelector(plant, deadline, progress)
    selection, what_ifs = selector.select(), WhatIfs(plant.of)
    result = conclude_plant(plant, what_ifs, selection, selector.search, selector.check_deadline, progress)
    result = with_hazards(study, result, what_ifs, selection.outcome.given_up, selector.check_deadline)
    result = with_headroom(study, result, what_ifs, selector.check_deadline, progress)
    return _timed(result, selector.optimize_seconds, selector.validate_seconds)


def _timed(result: Result, optimize_seconds: float, validate_seconds: float) -> Result:
    return replace(result, timings={"optimize_seconds": optimize_seconds, "validate_seconds": validate_seconds})
