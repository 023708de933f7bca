"""How a mission's end cuts a test interval short, which lowers every average over that mission."""

import math
from collections.abc import Iterable
from fractions import Fraction

from sispipe.domain.sil import just_above, just_below
from sispipe.domain.system.component import HOURS_PER_YEAR

USUAL_MISSION_HOURS = 10 * HOURS_PER_YEAR  # the time to overhaul
LONGEST_DEFAULT_MISSION_HOURS = 30 * HOURS_PER_YEAR
_NOTABLE_SHARE = 0.01


def is_cut_short(interval_hours: float, mission_hours: float, failures_to_lose: int) -> bool:
    """Whether the cut lowers the average by over 1%, for a stage that is lost after so many undetected failures.

    Within an interval the stage's PFD grows as the age to that power, so the part that is cut off is the worst.
    """
    whole, rest = divmod(just_above(mission_hours / interval_hours), 1)
    return (whole + rest ** (failures_to_lose + 1)) / (whole + rest) < 1 - _NOTABLE_SHARE


def whole_intervals_hours(interval_hours: float, mission_hours: float) -> float:
    """The mission, lengthened to the end of the interval that it cuts."""
    return math.ceil(just_below(mission_hours / interval_hours)) * interval_hours


def common_mission_hours(intervals_hours: Iterable[float]) -> float | None:
    """The shortest whole multiple of all the intervals from 10 to 30 years, if there is one."""
    intervals = [Fraction(hours).limit_denominator(1000) for hours in intervals_hours]
    multiple = math.lcm(*(hours.numerator for hours in intervals)) / math.gcd(*(h.denominator for h in intervals))
    hours = whole_intervals_hours(multiple, USUAL_MISSION_HOURS)
    return hours if hours <= LONGEST_DEFAULT_MISSION_HOURS else None
