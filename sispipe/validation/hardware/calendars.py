"""The calendar over which some stages have their long-run figures."""

import math
from collections.abc import Collection

from sispipe.domain.calendar import Calendar, long_run
from sispipe.validation.hardware.records import StageHardware
from sispipe.validation.hardware.schedule import OVERHAUL

_TOLERANCE = 4e-4  # tighter than the model's, so that a sample of a long cycle is checked by another


def long_run_of(stages: Collection[StageHardware]) -> Calendar:
    channels = [channel for stage in stages for channel in stage.channels]
    schedules = {channel.schedule for channel in channels}
    periods = {hours for one in schedules for hours in (one.life_hours, *one.device_lives_hours)}
    by_hiding = (failures.undetected_by_hiding for stage in stages for _, failures in stage.causes)
    if any(rate for rates in by_hiding for hiding, rate in rates.items() if hiding.test == OVERHAUL):
        periods |= {hours for one in schedules for hours in (one.overhaul_hours, one.shock_overhaul_hours)}
    repair_hours = max(max(channel.mrt_hours, channel.mttr_hours) for channel in channels)
    between_events = [*periods, *(min(one.proof_test_hours, one.partial_test_hours) for one in schedules)]
    events_per_hour = math.fsum(1 / hours for hours in between_events)
    return long_run({one.proof_test_hours for one in schedules}, periods, repair_hours, events_per_hour, _TOLERANCE)
