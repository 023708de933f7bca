"""The running mean of a simulated figure, and its confidence interval."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from sispipe.validation.arrays import Floats


@dataclass
class Tally:
    """A tally is the mean over missions of a figure to which one loss adds at most `most_per_event`."""

    most_per_event: float
    missions: int = 0
    events: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, values: Floats, events: Floats) -> None:
        self.missions += len(values)
        self.events += int(events.sum())
        self.total += float(values.sum())
        self.squares += float((values * values).sum())

    @property
    def mean(self) -> float:
        return self.total / self.missions

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the normal interval, widened upwards for a long outage so rare that none has been seen."""
        tail = (1 - confidence) / 2
        variance = max(self.squares / self.missions - self.mean**2, 0)
        spread = -NormalDist().inv_cdf(tail) * math.sqrt(variance / self.missions)
        unseen = -math.log(tail) * self.most_per_event / self.missions
        return max(self.mean - spread, 0.0), self.mean + spread + unseen
