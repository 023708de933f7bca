"""The calendar over which tested stages are averaged, and the grid of instants on it."""

import math
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass

from cachetools import LRUCache, cached

from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import Schedule, renewals
from sispipe.analysis.models.time_grid import TimeGrid, time_grid
from sispipe.domain.calendar import Calendar, long_run
from sispipe.domain.study import Model, Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.design import Design
from sispipe.domain.system.stage import MAX_CHANNELS, Stage

_REMEMBERED_INSTANTS = 2_000_000


@dataclass(frozen=True)
class Ageing:
    """This is what some devices add to the calendar beside their tests."""

    lives_hours: frozenset[float]  # infinite for a device without one
    is_imperfect: bool  # whether a test misses some failures of any of them

    @classmethod
    def of(cls, devices: Iterable[Component]) -> "Ageing":
        traits = [(device.life_hours or math.inf, device.proof_test_coverage < 1) for device in devices]
        return cls(frozenset(life for life, _ in traits), any(is_imperfect for _, is_imperfect in traits))

    def renewal_hours(self, model: Model, intervals: Iterable[float]) -> set[float]:
        """Return the periods of the replacements, and of the overhauls if these have anything to end."""
        needs_overhauls = self.is_imperfect and math.inf in self.lives_hours
        overhauls = {max(model.overhaul_hours, hours) for hours in intervals if needs_overhauls}
        return {*self.lives_hours, *overhauls} - {math.inf}


def grid_over(study: Study, stages: Sequence[tuple[Stage, StageRates, Sequence[float]]], ageing: Ageing) -> TimeGrid:
    """Return a grid that fits each of the stages at each of its proof-test intervals."""
    schedules = {schedule for stage, _, intervals in stages for schedule in _schedules(study, stage, intervals)}
    repair_hours, failure_hours = [], []
    for _, rates, _ in stages:
        repair_hours += [*rates.mrt_hours, *rates.mttr_hours[rates.dd_per_hour > 0]]
        # A channel that is likely to fail within one interval is a transient too.
        failure_hours += [*(0.5 / rates.du_per_hour[rates.du_per_hour > 0])]
    longest_hours = max(schedule.proof_hours for schedule in schedules)
    transient_hours = frozenset(hours for hours in failure_hours if hours < longest_hours)
    return _grid(study.model, frozenset(schedules), ageing, frozenset(repair_hours), transient_hours)


@cached(LRUCache(_REMEMBERED_INSTANTS, lambda grid: len(grid.hours)))
def _grid(
    model: Model,
    schedules: frozenset[Schedule],
    ageing: Ageing,
    repair_hours: frozenset[float],
    failure_hours: frozenset[float],
) -> TimeGrid:
    calendar, periods = _calendar(model, schedules, ageing, max(repair_hours))
    jumps = [*(schedule.changes(calendar) for schedule in schedules), *(renewals(hours, calendar) for hours in periods)]
    return time_grid(jumps, calendar, [*repair_hours, *failure_hours])


def calendar_of(study: Study, design: Design) -> Calendar:
    """Return the one calendar over which all the stages of a design can be followed together."""
    if not study.model.is_long_run:
        return Calendar(study.model.mission_hours)
    schedules = {
        Schedule.of(study.stage(name), stage.proof_test_hours or math.inf, place, len(stage.units))
        for name, stage in design.stages.items()
        for place in range(len(stage.units))
    }
    devices = study.devices_of(design)
    repair_hours = max(max(device.repair_hours, device.restoration_hours) for device in devices)
    return _calendar(study.model, schedules, Ageing.of(devices), repair_hours)[0].lasting(study.model.mission_hours)


def _calendar(
    model: Model, schedules: Set[Schedule], ageing: Ageing, repair_hours: float
) -> tuple[Calendar, set[float]]:
    """Return the calendar, and the periods of the replacements and overhauls on it."""
    intervals = {schedule.proof_hours for schedule in schedules}
    periods = ageing.renewal_hours(model, intervals)
    if not model.is_long_run:
        return Calendar(model.mission_hours), periods
    events_per_hour = math.fsum(1 / min(one.partial_hours or math.inf, one.proof_hours) for one in schedules)
    return long_run(intervals, periods, repair_hours, events_per_hour + sum(1 / hours for hours in periods)), periods


def _schedules(study: Study, stage: Stage, intervals: Sequence[float]) -> Iterator[Schedule]:
    """Yield the schedule of every channel that the stage could have."""
    counts = {1}
    if stage.staggered_tests or stage.test_bypass_hours:
        counts = set(range(stage.min_units, (stage.max_units or MAX_CHANNELS) + 1))
        counts |= {len(study.design.stages[stage.name].units)} if study.design else set()
    return (
        Schedule.of(stage, hours, place, count) for hours in intervals for count in counts for place in range(count)
    )
