"""An undetected shock on channels that are tested or replaced at different times, each of which mends only itself.

What is left of such shocks depends only on when the latest one struck: given that, each channel is down or not on its
own. The later it struck, the more of the channels are still down. So the down sets are built up channel by channel
from the oldest possible time to the present, and each is weighted by the chance that the latest shock struck then.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sispipe.domain.calendar import Calendar
from sispipe.validation.arrays import Floats
from sispipe.validation.hardware.records import Channel, Hiding
from sispipe.validation.hardware.schedule import renewal_hours
from sispipe.validation.structures.traces import with_outage

_LONGEST_REPAIR = 30  # mean repair times; the chance that a repair takes longer is 1e-13


class _Turn(NamedTuple):
    """A turn is what becomes of one channel if the latest shock struck after a certain time."""

    after_hours: float
    place: int
    found_hours: float  # when its repair began; infinite if no test has found the shock yet


class LingeringShock:
    """It stands for the shocks of one rate that the same kind of test finds."""

    def __init__(self, per_hour: float, test: int, struck: Mapping[int, Channel], calendar: Calendar) -> None:
        self._per_hour, self._struck = per_hour, struck
        self._tests, self._renewals = {}, {}  # by place, in hours
        for place, channel in struck.items():
            tests = channel.schedule.tests(calendar)
            self._tests[place] = [hours for hours, kind in tests.items() if kind >= test]
            overhaul_hours = channel.overhauled(Hiding(test), by_shock=True).overhaul_hours
            self._renewals[place] = [0.0, *renewal_hours(min(channel.schedule.life_hours, overhaul_hours), calendar)]

    def added_to(self, down_sets: Floats, hours: Floats) -> Floats:
        """Return the down sets with this shock added. `hours` are the instants of one phase, from its start on."""
        turns = sorted(turn for place in self._struck for turn in self._turns(place, float(hours[0])))
        total = down_sets * np.exp(-self._per_hour * (hours - turns[0].after_hours))
        mended = {place: np.ones_like(hours) for place in self._struck}  # the chance, after a shock of the age reached
        span_ends: list[float | Floats] = [*(turn.after_hours for turn in turns[1:]), hours]
        for turn, until_hours in zip(turns, span_ends, strict=True):
            before, mended[turn.place] = mended[turn.place], self._chance_mended(turn, hours)
            newly_down = 1 - mended[turn.place] / np.maximum(before, 1e-300)
            down_sets = with_outage(down_sets, frozenset({turn.place}), newly_down)
            struck_then = -np.expm1(-self._per_hour * (until_hours - turn.after_hours))
            total += down_sets * (struck_then * np.exp(-self._per_hour * (hours - until_hours)))
        return total

    def _turns(self, place: int, now_hours: float) -> Iterator[_Turn]:
        """Yield the channel's turns from its last test back, for as long as a repair may still be going on."""
        tests, renewals = self._tests[place], self._renewals[place]
        renewed_hours = renewals[bisect_right(renewals, now_hours) - 1]
        longest_repair_hours = _LONGEST_REPAIR * self._struck[place].mrt_hours
        found_hours, index = math.inf, bisect_right(tests, now_hours) - 1
        while index >= 0 and tests[index] > renewed_hours:
            yield _Turn(tests[index], place, found_hours)
            if tests[index] + longest_repair_hours <= now_hours:
                return
            found_hours, index = tests[index], index - 1
        yield _Turn(renewed_hours, place, found_hours)

    def _chance_mended(self, turn: _Turn, hours: Floats) -> Floats:
        if turn.found_hours == math.inf:
            return np.zeros_like(hours)
        return -np.expm1((turn.found_hours - hours) / self._struck[turn.place].mrt_hours)
