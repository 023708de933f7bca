"""Exposure: at each instant, for how many past hours a failure would still be outstanding.

Failures arrive as a Poisson process, so a rate times its exposure is the hazard of being down at that instant.
"""

import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np
from cachetools import LRUCache, cached

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.analysis.models.tested.schedule import Schedule, renewals
from sispipe.analysis.models.time_grid import TimeGrid

Share = TypeVar("Share", float, Floats)

REPAIR_COLUMN = 3  # in the row of an Upkeep

_NEGLIGIBLE_CHANCE = 1e-12
_SAME_INSTANT_HOURS = 1e-6
_MOST_REMEMBERED_CELLS = 4_000_000
_MOST_SHARED_INSTANTS = 20_000


@dataclass(frozen=True)
class Upkeep:
    """An upkeep is what ends a channel's hidden failure: a test and then a repair, a replacement, or an overhaul."""

    schedule: Schedule
    repair_hours: float
    life_hours: float = math.inf
    overhaul_hours: float = math.inf  # counts only without a life, and ends only what the tests miss

    @classmethod
    def of_row(cls, proof_hours: float, partial_hours: float, first_proof_hours: float, *times: float) -> "Upkeep":
        """Read one row of the arrays that hold upkeeps. It goes on with the repair time, the life and the overhaul."""
        return cls(
            Schedule(proof_hours, partial_hours if partial_hours < math.inf else None, first_proof_hours), *times
        )

    @property
    def renewal_hours(self) -> float:
        """What the tests miss is ended this often. No overhaul does that sooner than a proof test would find it."""
        return self.life_hours if self.life_hours < math.inf else max(self.overhaul_hours, self.schedule.proof_hours)


class Exposures:
    """It gives the exposures at the instants of one grid."""

    def __init__(self, grid: TimeGrid) -> None:
        self.hours, self._calendar = grid.hours, grid.calendar
        own = weakref.proxy(self)  # a reference cycle would keep the arrays until the next full collection
        self.undetected = lru_cache(128)(partial(Exposures._undetected, own))
        self._since = lru_cache(256)(partial(Exposures._since_mended, own))
        self._spans = lru_cache(64)(partial(Exposures._spans_between_mendings, own))  # they serve every repair time
        self.by_set = cached(LRUCache(_MOST_REMEMBERED_CELLS, _cells))(partial(Exposures._by_set_of_channels, own))

    def detected(self, repair_hours: float) -> Floats:
        return -repair_hours * np.expm1(-self.hours / repair_hours) if repair_hours else np.zeros_like(self.hours)

    def _undetected(self, upkeep: Upkeep, partial_coverage: float, proof_coverage: float) -> Floats:
        shares = shares_by_test(partial_coverage, proof_coverage).items()
        first, *others = (share * self._since(found_by, upkeep) for found_by, share in shares if share > 0)
        return sum(others, first)

    def _mendings(self, found_by: str, upkeep: Upkeep) -> tuple[Floats, Floats]:
        """Return the times of all that ends such a failure, and of those events that need no repair after them."""
        if found_by == "none":
            renewed = renewals(upkeep.renewal_hours, self._calendar)
            return renewed, renewed
        replaced = renewals(upkeep.life_hours, self._calendar)
        tests = upkeep.schedule.all_tests if found_by == "partial" else upkeep.schedule.proof_tests
        return np.union1d(tests(self._calendar), replaced), replaced

    def _since_mended(self, found_by: str, upkeep: Upkeep) -> Floats:
        """Return the time since the last test or replacement, plus what is still under repair of the time before it."""
        last, age, intervals = self._spans(
            found_by, Upkeep(upkeep.schedule, 0.0, upkeep.life_hours, upkeep.overhaul_hours)
        )
        if (repair_hours := upkeep.repair_hours) == 0 or not intervals:
            return age
        under_repair = [0.0]
        for interval, is_new in intervals:
            under_repair.append(0.0 if is_new else under_repair[-1] * math.exp(-interval / repair_hours) + interval)
        return age + np.array(under_repair)[last] * np.exp(-age / repair_hours)

    def _spans_between_mendings(
        self, found_by: str, upkeep: Upkeep
    ) -> tuple[Indices, Floats, list[tuple[float, bool]]]:
        """Return each instant's span and age in it, and each ended span's length and whether a replacement ended it."""
        mendings, replaced = self._mendings(found_by, upkeep)
        starts = np.append(0.0, mendings)
        last = np.searchsorted(starts, self.hours, side="right") - 1
        intervals = zip(
            np.diff(starts).tolist(), map(set(replaced.tolist()).__contains__, mendings.tolist()), strict=True
        )
        return last, self.hours - starts[last], list(intervals)

    def _by_set_of_channels(self, found_by: str, channels: tuple[Upkeep, ...]) -> dict[int, Floats]:
        """Return the exposures of a shock on channels that are mended apart, by the bit set of those still down.

        It goes back from each instant, through the spans within which all shocks are found by the same tests.
        """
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
                return {down: hours.copy() for down, hours in enumerate(by_set) if down and hours.any()}
            by_set += chances
            span, end = span - 1, start

    def _still_down(self, struck_hours: Floats, mendings: Floats, replaced: Floats, repair_hours: float) -> Floats:
        """Return, for each instant, the chance that a channel is down which was struck just after the given time."""
        found, new = (
            np.append(times, np.inf)[np.searchsorted(times, struck_hours, side="right")]
            for times in (mendings, replaced)
        )
        in_repair = np.exp(np.minimum(found - self.hours, 0.0) / max(repair_hours, _SAME_INSTANT_HOURS))
        return in_repair * (self.hours < new) * (in_repair > _NEGLIGIBLE_CHANCE)


@cached(LRUCache(_MOST_SHARED_INSTANTS, lambda exposures: len(exposures.hours)))
def exposures_on(grid: TimeGrid) -> Exposures:
    """An exposure does not depend on a rate, so all the stages on a small grid share theirs."""
    return Exposures(grid)


def by_distinct(curve: Callable[..., Floats], *arguments: np.ndarray) -> Floats:
    """Apply `curve` to each element of the argument arrays, computing it once for each distinct set of arguments."""
    distinct, inverse = distinct_rows(np.column_stack([array.ravel() for array in arguments]))
    return np.array([curve(*row) for row in distinct.tolist()])[inverse.reshape(arguments[0].shape)]


def shares_by_test(partial_coverage: Share, proof_coverage: Share) -> dict[str, Share]:
    """Split the undetected failures by the most frequent test that finds them."""
    return {"none": 1 - proof_coverage, "proof": proof_coverage - partial_coverage, "partial": partial_coverage}


def _cells(by_set: dict[int, Floats]) -> int:
    return sum(map(len, by_set.values())) + 100
