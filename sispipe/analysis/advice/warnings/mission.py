"""Where the period that a figure is averaged over flatters a design."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.tested.calendars import Ageing
from sispipe.domain.formatting import duration
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.sil import just_above
from sispipe.domain.study import Study
from sispipe.domain.system.component import HOURS_PER_YEAR, OVERHAUL_HOURS
from sispipe.domain.system.design import Design
from sispipe.domain.target import Target, figure_text


def about_the_long_run(evaluator: Evaluator, chosen: Evaluation) -> Iterator[str]:
    """A stated mission starts with all as new, and may end before the worst part of an interval or a life."""
    study = evaluator.study
    if study.model.is_long_run or not study.model.has_tests:
        return
    model = replace(study.model, mission_hours=OVERHAUL_HOURS, is_long_run=True)
    if loss := _loss(study.target, chosen, evaluator.under(model).evaluate(chosen.design)):
        yield (
            f"The mission of {duration(study.model.mission_hours)} from new flatters this design: the long run gives "
            f"{loss}. Remove model.mission_hours, unless the plant is renewed at its end."
        )


def about_drift(evaluator: Evaluator, chosen: Evaluation) -> Iterator[str]:
    """The long run staggers periods that differ by a hair, although no plant lasts until they have drifted apart."""
    study = evaluator.study
    if not study.model.is_long_run or study.model.is_simplified:
        return
    intervals = {stage.proof_test_hours or math.inf for stage in chosen.design.stages.values()}
    periods = intervals | Ageing.of(study.devices_of(chosen.design)).renewal_hours(study.model, intervals)
    if not any(longer % shorter for shorter, longer in combinations(sorted(periods), 2)):
        return
    model = replace(study.model, mission_hours=max(study.model.mission_hours, *intervals), is_long_run=False)
    if loss := _loss(study.target, chosen, evaluator.under(model).evaluate(chosen.design)):
        yield (
            "In the long run this design gains from tests and replacements that drift out of step. If they start "
            f"together, the first {duration(model.mission_hours)} give {loss}. Where they are meant to keep in step, "
            "give them periods that are whole multiples of each other."
        )


def _loss(target: Target, chosen: Evaluation, other: Evaluation) -> str | None:
    """Name the limit that the design keeps and its other evaluation misses. With no limit, that is its SIL."""
    for limit in target.limits_to_keep(chosen.sil):
        if chosen.figure(limit.figure) <= limit.ceiling < other.figure(limit.figure):
            return f"{figure_text(limit.figure, other.figure(limit.figure), 3)}, which misses {limit.source}"
    return None


def about_wear(study: Study, design: Design) -> Iterator[str]:
    if not study.model.has_tests:
        return
    service_hours = math.inf if study.model.is_long_run else study.model.mission_hours
    for device in {device.name: device for device in study.devices_of(design)}.values():
        longest_hours = min(device.life_hours or study.model.mission_hours, service_hours)
        if (hours := device.wear_out_hours) and just_above(hours) < longest_hours:
            yield (
                f"{device.name} makes its B10d operations in {hours / HOURS_PER_YEAR:.3g} years, and its rate holds "
                "only until then. Replace it by that age, and give that as its life_hours."
            )
