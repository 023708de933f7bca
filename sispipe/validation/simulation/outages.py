"""The failures of many missions are drawn at once, each with the time for which it puts a channel down."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Floats, Integers
from sispipe.validation.hardware.records import Channel, Failures, Hardware, Hiding, Places
from sispipe.validation.hardware.schedule import OVERHAUL, Schedule, renewal_hours

_SHORTEST_OUTAGE_HOURS = 1e-7  # a failure must last a moment to be able to complete a loss


@dataclass(frozen=True)
class Outages:
    """These are the outages of one channel by one kind of failure."""

    stage: str
    place: int
    is_counted: bool  # whether such a failure makes the PFH count a loss
    mission: Integers
    start_hours: Floats
    end_hours: Floats  # never after the end of the mission


@dataclass(frozen=True)
class _Arrivals:
    mission: Integers
    hours: Floats
    hiding: Hiding | None  # None: the diagnostics find them at once
    is_constant: bool = False  # they stand for a constant PFD, which not even a replacement lowers


class OutageDraw:
    def __init__(self, stages: Hardware, calendar: Calendar, random: np.random.Generator) -> None:
        self._stages, self._calendar, self._random = stages, calendar, random
        starts, ends = np.array(calendar.stretches).T
        self.drawn_hours = float((ends - starts).sum())  # failures are drawn in the calendar's stretches alone
        self._drawn_until = np.cumsum(ends - starts)
        self._skipped_hours = ends - self._drawn_until
        self._test_hours = cache(self._list_test_hours)
        self._renewal_hours = cache(self._list_renewal_hours)

    def outages(self, missions: int) -> Iterator[Outages]:
        for name, stage in self._stages.items():
            for places, failures in stage.causes:
                yield from self._outages(name, places, self._arrivals(failures, missions))

    def _arrivals(self, failures: Failures, missions: int) -> list[_Arrivals]:
        count = self._random.binomial(missions, -math.expm1(-failures.initial_hazard))
        unlucky = self._random.choice(missions, count, replace=False)
        from_start = _Arrivals(unlucky, np.zeros(count), Hiding(OVERHAUL), is_constant=True)
        detected = self._poisson(failures.detected_per_hour, missions, None)
        undetected = [self._poisson(rate, missions, hiding) for hiding, rate in failures.undetected_by_hiding.items()]
        return [detected, from_start, *undetected]

    def _poisson(self, rate_per_hour: float, missions: int, hiding: Hiding | None) -> _Arrivals:
        count = self._random.poisson(rate_per_hour * self.drawn_hours * missions)
        mission = self._random.integers(missions, size=count)
        hours = self._random.uniform(0, self.drawn_hours, count)
        return _Arrivals(mission, hours + self._skipped_hours[np.searchsorted(self._drawn_until[:-1], hours)], hiding)

    def _outages(self, name: str, places: Places, arrivals: list[_Arrivals]) -> Iterator[Outages]:
        """Each channel that the failures strike has its own repair."""
        stage = self._stages[name]
        for place in sorted(places):
            for failed in arrivals:
                end_hours = self._end_hours(failed, stage.channels[place], len(places) > 1) + _SHORTEST_OUTAGE_HOURS
                is_counted = failed.hiding is not None or stage.counts_detected
                yield Outages(
                    name, place, is_counted, failed.mission, failed.hours, end_hours.clip(max=self._calendar.end_hours)
                )

    def _end_hours(self, failed: _Arrivals, channel: Channel, by_shock: bool) -> Floats:
        if failed.hiding is None:
            return failed.hours + self._random.exponential(channel.mttr_hours, len(failed.hours))
        found_hours = _next_of(self._test_hours(channel.schedule, failed.hiding.test), failed.hours)
        repaired_hours = found_hours + self._random.exponential(channel.mrt_hours, len(found_hours))
        hiding = channel.overhauled(failed.hiding, by_shock=by_shock)
        period_hours = min(channel.schedule.life_hours, hiding.device_life_hours, hiding.overhaul_hours)
        if failed.is_constant:
            return repaired_hours
        return np.minimum(repaired_hours, _next_of(self._renewal_hours(period_hours), failed.hours))

    def _list_test_hours(self, schedule: Schedule, weakest: int) -> Floats:
        tests = schedule.tests(self._calendar)
        return np.array([*(hours for hours, test in tests.items() if test >= weakest), self._calendar.end_hours])

    def _list_renewal_hours(self, period_hours: float) -> Floats:
        return np.array([*renewal_hours(period_hours, self._calendar), self._calendar.end_hours])


def _next_of(times_hours: Floats, hours: Floats) -> Floats:
    """The times end with the end of the mission, so there is always a next one."""
    return times_hours[np.searchsorted(times_hours, hours)]
