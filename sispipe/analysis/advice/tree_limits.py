"""Where the exported fault tree only approximates a design, or gives another figure than the model for a reason."""

import math
from collections.abc import Iterator

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.tested.calendars import calendar_of
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.domain.calendar import Calendar
from sispipe.domain.formatting import listed
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.system.function import Subsystem
from sispipe.domain.system.stage import Stage

_NOTABLE_SHARE = 0.005  # of the time for which failures keep a channel down


def tree_limits(study: Study, design: Design) -> Iterator[str]:
    """Under the mission model the tree holds the very probabilities of the model."""
    if not study.model.has_tests:
        return
    if names := [name for name, stage in design.stages.items() if _cuts_repairs_short(study, study.stage(name), stage)]:
        yield (
            f"The fault tree only approximates {listed(names)}, where a repair may outlast the next test. It ends some "
            "such repairs at that test, so its PFDavg may be too low."
        )
    if hours := sorted({study.stage(name).test_bypass_hours for name in design.stages} - {0}):
        yield (
            f"The fault tree holds bypasses of {listed(f'{each:g} h' for each in hours)}. A tool that reads it in time "
            "steps needs a step that divides them, and is well below them and the repair times."
        )
    if names := list(_bypassed_together(study, design)):
        yield (
            f"The bypasses of {listed(names)} each put the function down, and some fall on the same hours. The model "
            "adds them up, which is the safe side. The fault tree and the validator count those hours once, and so "
            "give a lower PFDavg."
        )


def has_periodic_partial_tests(schedule: Schedule) -> bool:
    """They are so if every proof test falls on a multiple of their interval, and so does not shift them."""
    assert schedule.partial_hours is not None
    counts = (hours / schedule.partial_hours for hours in (schedule.first_proof_hours, schedule.proof_hours))
    return all(math.isclose(count, round(count), rel_tol=1e-12) for count in counts)


def _schedules(stage: Stage, design: StageDesign) -> set[Schedule]:
    assert design.proof_test_hours is not None
    count = len(design.units)
    return {Schedule.of(stage, design.proof_test_hours, channel, count) for channel in range(count)}


def _cuts_repairs_short(study: Study, stage: Stage, design: StageDesign) -> bool:
    """The tree follows some repairs only up to the next test.

    They are those of a shock on channels that are mended apart, and those after partial tests that a proof test shifts.
    """
    if stage.is_synchronous and stage.partial_test_hours is None:
        return False
    rates, types = StageRates(stage, study.model), [stage.type_index[unit] for unit in design.units]
    schedules, calendar = _schedules(stage, design), Calendar(study.model.mission_hours)
    is_mended_apart = len(schedules) > 1 or len(set(rates.life_hours[types])) > 1
    if is_mended_apart and design.vote < len(types) and stage.has_common_cause:
        tests = [schedule.all_tests(calendar) for schedule in schedules]
    else:
        shifted = (own for own in schedules if own.partial_hours and not has_periodic_partial_tests(own))
        tests = [schedule.proof_tests(calendar) for schedule in shifted]
    repair_hours = float(rates.mrt_hours[types].max())
    return repair_hours > 0 and any(_share_cut(hours, repair_hours) > _NOTABLE_SHARE for hours in tests)


def _share_cut(test_hours: Floats, repair_hours: float) -> float:
    """Return the share of a channel's downtime that lies in repairs which go on after the next test."""
    gaps = np.diff(test_hours, prepend=0.0)
    cut = (gaps[:-1] * repair_hours * np.exp(-gaps[1:] / repair_hours)).sum()
    return float(cut / (gaps * (gaps / 2 + repair_hours)).sum()) if len(gaps) else 0.0


def _bypassed_together(study: Study, design: Design) -> Iterator[str]:
    """Return the stages and subsystems in series that are down by plan at the same time as another."""
    if study.architecture.kind != "series":
        return  # the model then combines the stages at each instant, as the tree does
    # A bypass alone puts only a NooN stage down.
    planned = {
        name: _schedules(study.stage(name), stage)
        for name, stage in design.stages.items()
        if study.stage(name).test_bypass_hours and stage.vote == len(stage.units)
    }
    for function in study.functions:
        own = {name: planned[name] for name in function.stages if name in planned}
        if len(own) < 2:
            continue
        calendar = calendar_of(study, design.of_stages(own))
        changes = [schedule.changes(calendar) for schedules in own.values() for schedule in schedules]
        edges = np.unique(np.concatenate(changes).round(6))
        hours = (edges[:-1] + edges[1:]) / 2
        hours = hours[calendar.counts(hours)]
        is_down = np.array([_is_down_by_plan(block, own, hours) for block in function.blocks])
        for block, overlaps in zip(function.blocks, is_down & (is_down.sum(axis=0) > 1), strict=True):
            if overlaps.any():
                yield block if isinstance(block, str) else block.name


def _is_down_by_plan(block: str | Subsystem, planned: dict[str, set[Schedule]], hours: Floats) -> np.ndarray:
    if isinstance(block, str):
        return np.any([np.zeros(len(hours)), *(own.is_bypassed(hours) for own in planned.get(block, ()))], axis=0)
    working = np.sum([~_is_down_by_plan(name, planned, hours) for name in block.stages], axis=0)
    return working < block.vote
