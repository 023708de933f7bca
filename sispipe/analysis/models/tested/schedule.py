"""When a channel is tested. The models and the fault tree all read it from here."""

from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.system.stage import Stage


@dataclass(frozen=True)
class Schedule:
    proof_hours: float
    partial_hours: float | None  # counted from the last proof test, or from the start of the mission
    first_proof_hours: float
    bypass_hours: float = 0.0  # the channel is down for so long from the start of each proof test

    @classmethod
    def of(cls, stage: Stage, proof_hours: float, channel: int = 0, channels: int = 1) -> "Schedule":
        """`channel` counts the stage's channels from 0, in the catalog's order."""
        if stage.staggered_tests:
            first_hours = proof_hours * (channel or channels) / channels
        else:  # bypassed channels are tested one after another
            first_hours = proof_hours + channel * stage.test_bypass_hours
        return cls(proof_hours, stage.partial_test_hours, first_hours, stage.test_bypass_hours)

    def proof_tests(self, mission_hours: float) -> Floats:
        """The times of the tests, here and below in ascending order and before the mission's end."""
        return _before(self.first_proof_hours + np.arange(0.0, mission_hours, self.proof_hours), mission_hours)

    def all_tests(self, mission_hours: float) -> Floats:
        offsets = np.arange(0.0, self.proof_hours * (1 - 1e-9), self.partial_hours or self.proof_hours)
        at_first = np.arange(0.0, self.first_proof_hours * (1 - 1e-9), self.partial_hours or np.inf)[1:]
        later = self.proof_tests(mission_hours)[:, None] + offsets
        return _before(np.concatenate([at_first, later.ravel()]), mission_hours)

    def changes(self, mission_hours: float) -> Floats:
        """Every time at which the channel's chance of being down may jump, in no order."""
        ends = self.proof_tests(mission_hours) + self.bypass_hours
        return np.concatenate([self.all_tests(mission_hours), _before(ends, mission_hours)])

    def is_bypassed(self, hours: Floats) -> np.ndarray:
        since_first = hours - self.first_proof_hours
        return (since_first >= 0) & (since_first % self.proof_hours < self.bypass_hours)


def replacements(life_hours: float, mission_hours: float) -> Floats:
    """The times at which a device is replaced. An infinite life has none."""
    if life_hours >= mission_hours:
        return np.zeros(0)
    return _before(np.arange(life_hours, mission_hours, life_hours), mission_hours)


def _before(hours: Floats, end_hours: float) -> Floats:
    return hours[hours < end_hours * (1 - 1e-12)]
