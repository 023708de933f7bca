"""Exposure: at each instant, for how many past hours a failure would still be outstanding.

Failures arrive as a Poisson process, so a rate times its exposure is the hazard of being down at that instant.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.analysis.models.tested.schedule import Schedule, replacements

_NEGLIGIBLE_CHANCE = 1e-12
_SAME_INSTANT_HOURS = 1e-6


@dataclass(frozen=True)
class Upkeep:
    """What ends a channel's hidden failure: a test and then a repair, or a replacement."""

    schedule: Schedule
    repair_hours: float
    life_hours: float = math.inf


class Exposures:
    """At given instants of the mission."""

    def __init__(self, hours: Floats, mission_hours: float) -> None:
        self.hours, self._mission_hours = hours, mission_hours
        self.undetected = lru_cache(128)(self._undetected)
        self._since = lru_cache(256)(self._since_mended)
        self._spans = lru_cache(64)(self._spans_between_mendings)  # they serve every repair time
        self._by_set = lru_cache(64)(self._by_set_of_channels)

    def detected(self, repair_hours: float) -> Floats:
        return -repair_hours * np.expm1(-self.hours / repair_hours) if repair_hours else np.zeros_like(self.hours)

    def _undetected(self, upkeep: Upkeep, partial_coverage: float, proof_coverage: float) -> Floats:
        first, *others = (
            share * self._since(found_by, upkeep) for found_by, share in _shares(partial_coverage, proof_coverage)
        )
        return sum(others, first)

    def shock(self, channels: tuple[Upkeep, ...], partial_coverage: float, proof_coverage: float) -> dict[int, Floats]:
        """Of a shock on channels that are mended at different times, by the bit set of those that are still down."""
        exposures: dict[int, Floats] = defaultdict(lambda: np.zeros_like(self.hours))
        for found_by, share in _shares(partial_coverage, proof_coverage):
            for still_down, hours in enumerate(self._by_set(found_by, channels)):
                if still_down and hours.any():
                    exposures[still_down] += share * hours
        return exposures

    def _mendings(self, found_by: str, upkeep: Upkeep) -> tuple[Floats, Floats]:
        """The times of the tests that find such a failure together with the replacements, and the latter alone."""
        schedule, mission_hours = upkeep.schedule, self._mission_hours
        replaced = replacements(upkeep.life_hours, mission_hours)
        if found_by == "none":
            return replaced, replaced
        tests = schedule.all_tests if found_by == "partial" else schedule.proof_tests
        return np.union1d(tests(mission_hours), replaced), replaced

    def _since_mended(self, found_by: str, upkeep: Upkeep) -> Floats:
        """The time since the last test or replacement, plus what is still under repair of the time before it."""
        last, age, intervals = self._spans(found_by, upkeep.schedule, upkeep.life_hours)
        if (repair_hours := upkeep.repair_hours) == 0 or not intervals:
            return age
        under_repair = [0.0]
        for interval, is_new in intervals:
            under_repair.append(0.0 if is_new else under_repair[-1] * math.exp(-interval / repair_hours) + interval)
        return age + np.array(under_repair)[last] * np.exp(-age / repair_hours)

    def _spans_between_mendings(
        self, found_by: str, schedule: Schedule, life_hours: float
    ) -> tuple[Indices, Floats, list[tuple[float, bool]]]:
        """Each instant's span and age within it, and each ended span's length and whether a replacement ended it."""
        mendings, replaced = self._mendings(found_by, Upkeep(schedule, 0.0, life_hours))
        starts = np.append(0.0, mendings)
        last = np.searchsorted(starts, self.hours, side="right") - 1
        intervals = zip(
            np.diff(starts).tolist(), map(set(replaced.tolist()).__contains__, mendings.tolist()), strict=True
        )
        return last, self.hours - starts[last], list(intervals)

    def _by_set_of_channels(self, found_by: str, channels: Sequence[Upkeep]) -> Floats:
        """Goes back from each instant, through the spans within which all shocks are found by the same tests."""
        mendings = [self._mendings(found_by, upkeep) for upkeep in channels]
        starts = np.unique(np.concatenate([[0.0], *(times for times, _ in mendings)]))
        span, end = np.searchsorted(starts, self.hours, side="right") - 1, self.hours
        by_set = np.zeros((1 << len(channels), len(self.hours)))
        while True:
            start = starts[np.maximum(span, 0)]
            chances = (end - start)[None]
            for upkeep, (times, replaced) in zip(channels, mendings, strict=True):
                down = self._still_down(start, times, replaced, upkeep.repair_hours)
                chances = np.concatenate([chances * (1 - down), chances * down])
            if not chances[1:].any():
                return by_set
            by_set += chances
            span, end = span - 1, start

    def _still_down(self, struck_hours: Floats, mendings: Floats, replaced: Floats, repair_hours: float) -> Floats:
        """At each instant, the chance that a channel is down which was struck just after the given time."""
        found, new = (
            np.append(times, np.inf)[np.searchsorted(times, struck_hours, side="right")]
            for times in (mendings, replaced)
        )
        in_repair = np.exp(np.minimum(found - self.hours, 0.0) / max(repair_hours, _SAME_INSTANT_HOURS))
        return in_repair * (self.hours < new) * (in_repair > _NEGLIGIBLE_CHANCE)


def by_distinct(curve: Callable[..., Floats], *arguments: np.ndarray) -> Floats:
    """`curve` of each element of the argument arrays, computed once for each distinct set of arguments."""
    distinct, inverse = distinct_rows(np.column_stack([array.ravel() for array in arguments]))
    return np.array([curve(*row) for row in distinct.tolist()])[inverse.reshape(arguments[0].shape)]


def _shares(partial_coverage: float, proof_coverage: float) -> list[tuple[str, float]]:
    """Of the undetected failures, by the most frequent test that finds them."""
    shares = {"none": 1 - proof_coverage, "proof": proof_coverage - partial_coverage, "partial": partial_coverage}
    return [(found_by, share) for found_by, share in shares.items() if share > 0]
