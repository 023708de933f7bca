"""The channels of a stage, and the ways in which they fail."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sispipe.validation.arrays import Bools, Floats
from sispipe.validation.hardware.schedule import OVERHAUL, PARTIAL_TEST, PROOF_TEST, Schedule

CERTAIN_HAZARD = 700.0  # stands for a probability of one

Places = frozenset[int]  # of channels, in the order of the design's units


def hazard_of(probability: float) -> float:
    return min(-math.log1p(-probability), CERTAIN_HAZARD) if probability < 1 else CERTAIN_HAZARD


class Hiding(NamedTuple):
    """It says how long an undetected failure stays hidden, unless its whole channel is replaced before."""

    test: int  # the weakest that finds it
    device_life_hours: float = math.inf  # of the device that has failed, where that is replaced on its own
    overhaul_hours: float = math.inf  # the period of the overhauls that end it


class DeviceShare(NamedTuple):
    """This is one device's part in the undetected failures of an assembly."""

    share: float
    partial_coverage: float
    proof_coverage: float
    life_hours: float


@dataclass(frozen=True)
class Failures:
    """These are the ways in which one channel fails on its own, or a shock fails several."""

    undetected_per_hour: float = 0.0
    detected_per_hour: float = 0.0
    initial_hazard: float = 0.0  # a constant PFD p, as -ln(1 - p): the chance of being failed for good from the start
    partial_coverage: float = 0.0
    proof_coverage: float = 1.0
    devices: tuple[DeviceShare, ...] = ()  # only of an assembly whose devices have different lives

    @property
    def per_hour(self) -> float:
        return self.undetected_per_hour + self.detected_per_hour

    @property
    def undetected_by_hiding(self) -> dict[Hiding, float]:
        """This maps each way of hiding to the rate of its undetected failures, which may be zero."""
        rates: dict[Hiding, float] = {}
        for device in self.devices or [DeviceShare(1.0, self.partial_coverage, self.proof_coverage, math.inf)]:
            found_first_by = {
                PARTIAL_TEST: device.partial_coverage,
                PROOF_TEST: max(device.proof_coverage - device.partial_coverage, 0.0),
                OVERHAUL: 1 - device.proof_coverage,
            }
            for test, share in found_first_by.items():
                hiding = Hiding(test, device.life_hours)
                rates[hiding] = rates.get(hiding, 0.0) + self.undetected_per_hour * device.share * share
        return rates


@dataclass(frozen=True)
class Channel:
    failures: Failures
    mttr_hours: float = 0.0  # after a detected failure
    mrt_hours: float = 0.0  # after a test has found a failure
    schedule: Schedule = field(default_factory=Schedule)

    def overhauled(self, hiding: Hiding, *, by_shock: bool) -> Hiding:
        """Return the hiding of such a failure in this channel, whose overhauls end what nothing else would."""
        if hiding != Hiding(OVERHAUL):
            return hiding
        return Hiding(
            OVERHAUL, math.inf, self.schedule.shock_overhaul_hours if by_shock else self.schedule.overhaul_hours
        )


@dataclass(frozen=True)
class Shock:
    failures: Failures  # either undetected or detected ones
    places: Places


@dataclass(frozen=True)
class StageHardware:
    channels: tuple[Channel, ...]  # in the order of the design's units, without what the shocks take of their rates
    shocks: tuple[Shock, ...]
    vote: int
    counts_detected: bool = True  # whether the PFH counts a loss to detected failures alone

    @property
    def tolerated(self) -> int:
        """So many channels may be down without defeating the vote."""
        return len(self.channels) - self.vote

    @property
    def causes(self) -> list[tuple[Places, Failures]]:
        """These are each channel's own failures and then each shock, with the channels that they put down."""
        own = [(frozenset({place}), channel.failures) for place, channel in enumerate(self.channels)]
        return own + [(shock.places, shock.failures) for shock in self.shocks]

    @property
    def has_bypass(self) -> bool:
        return bool(self.channels[0].schedule.bypass_hours)

    def bypassed(self, hours: Floats) -> Bools:
        """Return whether each channel is bypassed, by channel and instant."""
        return np.array([channel.schedule.is_bypassed(hours) for channel in self.channels])


# By stage. The common cause of a subsystem counts as one, with its stages as channels.
Hardware = Mapping[str, StageHardware]
