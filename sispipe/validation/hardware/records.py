"""The channels of a stage, and the ways in which they fail."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from sispipe.validation.hardware.schedule import OVERHAUL, PARTIAL_TEST, PROOF_TEST, Schedule

CERTAIN_HAZARD = 700.0  # stands for a probability of one

Places = frozenset[int]  # of channels, in the order of the design's units


def hazard_of(probability: float) -> float:
    return min(-math.log1p(-probability), CERTAIN_HAZARD) if probability < 1 else CERTAIN_HAZARD


@dataclass(frozen=True)
class Failures:
    """The ways in which one channel fails on its own, or a shock fails several."""

    undetected_per_hour: float = 0.0
    detected_per_hour: float = 0.0
    initial_hazard: float = 0.0  # a constant PFD p, as -ln(1 - p): the chance of being failed for good from the start
    partial_coverage: float = 0.0
    proof_coverage: float = 1.0

    @property
    def per_hour(self) -> float:
        return self.undetected_per_hour + self.detected_per_hour

    @property
    def undetected_by_test(self) -> dict[int, float]:
        """The rates of the undetected failures, by the weakest test that finds them."""
        shares = {
            PARTIAL_TEST: self.partial_coverage,
            PROOF_TEST: self.proof_coverage - self.partial_coverage,
            OVERHAUL: 1 - self.proof_coverage,
        }
        return {test: self.undetected_per_hour * max(share, 0.0) for test, share in shares.items()}


@dataclass(frozen=True)
class Channel:
    failures: Failures
    mttr_hours: float = 0.0  # after a detected failure
    mrt_hours: float = 0.0  # after a test has found a failure
    schedule: Schedule = field(default_factory=Schedule)


@dataclass(frozen=True)
class Shock:
    """A common cause, which fails several channels at once."""

    failures: Failures  # either undetected or detected ones
    places: Places


@dataclass(frozen=True)
class StageHardware:
    channels: tuple[Channel, ...]  # in the order of the design's units, without what the shocks take of their rates
    shocks: tuple[Shock, ...]
    vote: int

    @property
    def tolerated(self) -> int:
        """How many channels may be down."""
        return len(self.channels) - self.vote

    @property
    def causes(self) -> list[tuple[Places, Failures]]:
        """Each channel's own failures and then each shock, with the channels that it puts down."""
        own = [(frozenset({place}), channel.failures) for place, channel in enumerate(self.channels)]
        return own + [(shock.places, shock.failures) for shock in self.shocks]


Hardware = Mapping[str, StageHardware]  # by stage
