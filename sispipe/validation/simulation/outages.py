"""Draws the failures of many missions at once, and gives each the time for which it puts a channel down."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sispipe.validation.arrays import Floats, Integers
from sispipe.validation.hardware.records import Failures, Hardware, Places
from sispipe.validation.hardware.schedule import OVERHAUL, Schedule

_SHORTEST_OUTAGE_HOURS = 1e-7  # a failure must last a moment to be able to complete a loss


@dataclass(frozen=True)
class Outages:
    """Of one channel, by one kind of failure."""

    stage: str
    place: int
    is_undetected: bool
    mission: Integers
    start_hours: Floats
    end_hours: Floats  # never after the end of the mission


@dataclass(frozen=True)
class _Arrivals:
    mission: Integers
    hours: Floats
    found_by: int | None  # the weakest test that finds them; None: the diagnostics do so at once


class OutageDraw:
    def __init__(self, stages: Hardware, mission_hours: float, random: np.random.Generator) -> None:
        self._stages, self._mission_hours, self._random = stages, mission_hours, random
        self._test_hours: dict[tuple[Schedule, int], Floats] = {}

    def outages(self, missions: int) -> Iterator[Outages]:
        for name, stage in self._stages.items():
            for places, failures in stage.causes:
                yield from self._outages(name, places, self._arrivals(failures, missions))

    def _arrivals(self, failures: Failures, missions: int) -> list[_Arrivals]:
        count = self._random.binomial(missions, -math.expm1(-failures.initial_hazard))
        from_start = _Arrivals(self._random.choice(missions, count, replace=False), np.zeros(count), OVERHAUL)
        detected = self._poisson(failures.detected_per_hour, missions, None)
        undetected = [self._poisson(rate, missions, test) for test, rate in failures.undetected_by_test.items()]
        return [detected, from_start, *undetected]

    def _poisson(self, rate_per_hour: float, missions: int, found_by: int | None) -> _Arrivals:
        count = self._random.poisson(rate_per_hour * self._mission_hours * missions)
        mission = self._random.integers(missions, size=count)
        return _Arrivals(mission, self._random.uniform(0, self._mission_hours, count), found_by)

    def _outages(self, name: str, places: Places, arrivals: list[_Arrivals]) -> Iterator[Outages]:
        """Each channel that the failures strike has its own repair."""
        for place in sorted(places):
            channel = self._stages[name].channels[place]
            for failed in arrivals:
                if failed.found_by is None:
                    found_hours, repair_hours = failed.hours, channel.mttr_hours
                else:
                    found_hours = self._next_test_hours(channel.schedule, failed.found_by, failed.hours)
                    repair_hours = channel.mrt_hours
                end_hours = found_hours + self._random.exponential(repair_hours, len(found_hours))
                end_hours = np.minimum(end_hours + _SHORTEST_OUTAGE_HOURS, self._mission_hours)
                yield Outages(name, place, failed.found_by is not None, failed.mission, failed.hours, end_hours)

    def _next_test_hours(self, schedule: Schedule, weakest: int, hours: Floats) -> Floats:
        """The end of the mission, where no such test is left."""
        if (schedule, weakest) not in self._test_hours:
            times = [time for time, test in schedule.tests(self._mission_hours).items() if test >= weakest]
            self._test_hours[schedule, weakest] = np.array([*times, self._mission_hours])
        test_hours = self._test_hours[schedule, weakest]
        return test_hours[np.searchsorted(test_hours, hours)]
