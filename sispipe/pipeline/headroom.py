"""Adds each stage's headroom to a finished result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sispipe.analysis.advice.headroom import StageHeadroom
from sispipe.analysis.hazards import HazardFigures
from sispipe.analysis.what_if import WhatIfs
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.result import Progress, Result
from sispipe.domain.study import Study
from sispipe.output.progress import counting


def with_headroom(
    study: Study, result: Result, what_ifs: WhatIfs, deadline: Deadline, progress: Progress | None
) -> Result:
    """A stage has none if a function or a hazard that uses it misses its target already."""
    if not study.model.has_tests:
        return result
    results = result.functions or {study.function.name: result}
    built = {one.name: what_ifs.of(one, chosen) for one in study.functions if (chosen := results[one.name].chosen)}
    kept = {
        hazard.name: HazardFigures(study, hazard, built)
        for hazard in study.hazards
        if result.hazards and result.hazards[hazard.name].status == "ok"
    }
    fields: dict[str, dict[str, Any]] = {}
    for stage, users in counting(study.functions_by_stage.items(), progress if len(results) > 1 else None):
        if deadline.has_passed:
            warning = "The time limit came before every stage's headroom was worked out. The figures are not affected."
            result = replace(result, warnings=(*result.warnings, warning))
            break
        names = [user.name for user in users if user.name in built]
        hazards = dict.fromkeys(one.name for name in names for one in study.hazards_by_function.get(name, ()))
        if names and all(results[name].status == "ok" for name in names) and hazards.keys() <= kept.keys():
            headroom = StageHeadroom(stage, {name: built[name] for name in names}, [kept[name] for name in hazards])
            fields[stage] = _fields_of(headroom)
    functions = result.functions and {name: _with(own, fields) for name, own in result.functions.items()}
    return replace(_with(result, fields), functions=functions)


def _fields_of(headroom: StageHeadroom) -> dict[str, Any]:
    tests, rates = headroom.of_proof_test(), headroom.of_rates()
    return {
        "longest_proof_test_hours": tests and tests.value,
        "proof_test_limited_by": tests and tests.limited_by,
        "rate_headroom": rates.value,
        "rates_limited_by": rates.limited_by,
    }


def _with(result: Result, fields: Mapping[str, Mapping[str, Any]]) -> Result:
    stages = result.insight.stages and tuple(replace(one, **fields.get(one.name, {})) for one in result.insight.stages)
    return replace(result, insight=replace(result.insight, stages=stages))
