"""When a channel is tested. The models and the fault tree all read it from here."""

import math
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.calendar import Calendar
from sispipe.domain.system.stage import Stage


@dataclass(frozen=True)
class Schedule:
    proof_hours: float
    partial_hours: float | None  # counted from the last proof test, or from the start of the mission
    first_proof_hours: float
    bypass_hours: float = 0.0  # the channel is down for so long from the start of each proof test

    @classmethod
    def of(cls, stage: Stage, proof_hours: float, channel: int = 0, channels: int = 1) -> "Schedule":
        """`channel` counts the stage's channels from 0, in the order of their tests."""
        if stage.staggered_tests:
            first_hours = proof_hours * (channel or channels) / channels
        else:  # bypassed channels are tested one after another
            first_hours = proof_hours + channel * stage.test_bypass_hours
        return cls(proof_hours, stage.partial_test_hours, first_hours, stage.test_bypass_hours)

    def proof_tests(self, calendar: Calendar) -> Floats:
        """Return the times of the tests that bear on the calendar, here and below in ascending order."""
        return _series(self.first_proof_hours, self.proof_hours, calendar)

    def all_tests(self, calendar: Calendar) -> Floats:
        offsets = np.arange(0.0, self.proof_hours * (1 - 1e-9), self.partial_hours or self.proof_hours)
        at_first = np.arange(0.0, self.first_proof_hours * (1 - 1e-9), self.partial_hours or np.inf)[1:]
        later = self.proof_tests(calendar)[:, None] + offsets
        return _before(np.concatenate([at_first, later.ravel()]), calendar.end_hours)

    def changes(self, calendar: Calendar) -> Floats:
        """Return every time at which the channel's chance of being down may jump, in no order."""
        ends = self.proof_tests(calendar) + self.bypass_hours
        return np.concatenate([self.all_tests(calendar), _before(ends, calendar.end_hours)])

    def is_bypassed(self, hours: Floats) -> np.ndarray:
        since_first = hours - self.first_proof_hours
        return (since_first >= 0) & (since_first % self.proof_hours < self.bypass_hours)


def renewals(period_hours: float, calendar: Calendar) -> Floats:
    """Return the times at which a device is replaced or overhauled. An infinite period has none."""
    return _series(period_hours, period_hours, calendar) if period_hours < calendar.end_hours else np.zeros(0)


def _series(first_hours: float, every_hours: float, calendar: Calendar) -> Floats:
    counts = ((np.array(stretch) - first_hours) / every_hours for stretch in calendar.stretches)
    numbers = np.concatenate([np.arange(max(math.ceil(since), 0), math.ceil(until)) for since, until in counts])
    return _before(first_hours + numbers * every_hours, calendar.end_hours)


def _before(hours: Floats, end_hours: float) -> Floats:
    return hours[hours < end_hours * (1 - 1e-12)]
