"""What is worked out for the chosen design alone."""

import math
from collections.abc import Iterable

from sispipe.analysis.advice.importance import stage_insights, subsystem_insights
from sispipe.analysis.advice.uncertainty import uncertainty_of
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.time_grid import TimeGrid, gauss_legendre
from sispipe.domain.calendar import Calendar
from sispipe.domain.deadline import Deadline
from sispipe.domain.results.evaluation import Evaluation, Insight
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design

_TIME_AVERAGE_NODES = 32


def insight_of(evaluator: Evaluator, chosen: Evaluation, deadline: Deadline) -> Insight:
    study = evaluator.study
    risk, ceiling = chosen.figure(study.target.risk_figure), study.target.ceiling(study.target.risk_figure)
    stages = stage_insights(evaluator, chosen.design, deadline)
    paths, cuts = evaluator.structure.minimal_sets() or (None, None)
    return Insight(
        stages=stages,
        subsystems=subsystem_insights(evaluator, chosen.design, stages),
        margin=ceiling / risk if risk > 0 and math.isfinite(ceiling) else None,
        pfd_time_average=_mission_time_average(study, chosen.design),
        uncertainty=uncertainty_of(evaluator, chosen.design, deadline),
        minimal_paths=_in_study_order(paths, study),
        minimal_cuts=_in_study_order(cuts, study),
    )


def _mission_time_average(study: Study, design: Design) -> float | None:
    devices = study.devices_of(design)
    if study.model.has_tests or not any(device.has_rate for device in devices):
        return None
    points, weights = gauss_legendre(_TIME_AVERAGE_NODES)
    hours = study.model.mission_hours
    return Evaluator(study, TimeGrid(points * hours, weights, Calendar(hours))).evaluate(design).pfd_avg


def _in_study_order(sets: Iterable[frozenset[str]] | None, study: Study) -> tuple[tuple[str, ...], ...] | None:
    if sets is None:
        return None
    names = [stage.name for stage in study.stages]
    places = sorted(
        ([place for place, name in enumerate(names) if name in members] for members in sets),
        key=lambda row: (len(row), row),
    )
    return tuple(tuple(names[place] for place in row) for row in places)
