"""The hours over which PFDavg and PFH are averaged: a stated mission, or windows that stand for the long run.

All is new at hour 0, and each test, replacement and overhaul then repeats with a period of its own. The long-run mean
is the mean over one common multiple of the periods, once the start has been forgotten. Where that cycle is long, evenly
spaced windows of it take its place, as in a lattice rule. A PFD is nearly a polynomial in the times since each period
last ended. So the windows are the fewest in which those times have their long-run moments, which are known exactly.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

Hours = NDArray[np.float64]

_REPAIR_TIMES_TO_SETTLE = 30  # the chance that a repair takes longer is 1e-13
_MOST_WINDOWS_OF_A_WHOLE_CYCLE = 12
_MOST_WINDOWS = 128
_MOST_EVENTS = 20_000  # tests and replacements in all the windows of a sample
_CANDIDATE_WINDOWS = (200, 2_000, 20_000)  # the more are looked at, the slower a drift between periods is noticed
_MOST_CELLS = 20_000_000
_STRIDES = 150


@dataclass(frozen=True)
class Calendar:
    """A calendar is equal windows at equal distances. A stated mission is one window that starts at hour 0."""

    window_hours: float
    first_hours: float = 0.0
    windows: int = 1
    stride_hours: float = 0.0  # from the start of one window to that of the next
    lead_hours: float = 0.0  # nothing that happens longer than this before a window bears on it
    is_sample: bool = False  # True: the windows only approximate the cycle

    @property
    def is_long_run(self) -> bool:
        return self.first_hours > 0

    @property
    def total_hours(self) -> float:
        return self.windows * self.window_hours

    @cached_property
    def start_hours(self) -> Hours:
        return self.first_hours + self.stride_hours * np.arange(self.windows)

    @property
    def end_hours(self) -> float:
        return float(self.start_hours[-1] + self.window_hours)

    @cached_property
    def stretches(self) -> list[tuple[float, float]]:
        """A stretch is the start and end of a run of hours that bears on the figures: windows with their leads."""
        spans = [(max(start - self.lead_hours, 0.0), start + self.window_hours) for start in self.start_hours.tolist()]
        return spans if self.stride_hours > self.window_hours + self.lead_hours else [(spans[0][0], spans[-1][1])]

    def counts(self, hours: Hours) -> NDArray[np.bool_]:
        """Return whether each of these instants lies in a window."""
        latest = np.searchsorted(self.start_hours, hours, side="right") - 1
        return (latest >= 0) & (hours < self.start_hours[latest] + self.window_hours)

    def lasting(self, hours: float) -> "Calendar":
        """A whole cycle is repeated until it lasts at least so long, which leaves its means as they are."""
        if self.is_sample or not self.is_long_run:
            return self
        return replace(self, window_hours=self.window_hours * math.ceil(hours / self.window_hours * (1 - 1e-12)))


def long_run(
    proof_test_hours: Iterable[float],
    renewal_hours: Iterable[float],
    repair_hours: float,
    events_per_hour: float,
    tolerance: float = 1e-3,
) -> Calendar:
    """Return the calendar for these intervals of proof tests, and of replacements or overhauls.

    `repair_hours` is the longest mean repair time. `events_per_hour` counts every kind of test, and limits the size of
    a sample. `tolerance` is the relative error that a sample may have in its moments, if that size allows it.
    """
    intervals = set(proof_test_hours)
    longest = max(intervals)
    # A first interval may be irregular, and so may the repairs that follow it.
    settled_hours = longest * math.ceil(2 + _REPAIR_TIMES_TO_SETTLE * repair_hours / longest)
    periods = tuple(sorted(intervals | set(renewal_hours) - {math.inf}))
    most_windows = int(np.clip(_MOST_EVENTS / (events_per_hour * periods[-1]), 2, _MOST_WINDOWS))
    return _long_run(periods, settled_hours, most_windows, tolerance)


@lru_cache(4096)
def _long_run(periods: tuple[float, ...], settled_hours: float, most_windows: int, tolerance: float) -> Calendar:
    exact = [Fraction(hours).limit_denominator(1000) or Fraction(hours) for hours in periods]
    window_hours, lead_hours = periods[-1], periods[-1] + settled_hours
    cycle = math.lcm(*((hours / exact[-1]).numerator for hours in exact))  # in windows
    whole = Calendar(min(cycle, _MOST_WINDOWS) * window_hours, settled_hours, lead_hours=lead_hours)
    if cycle <= min(_MOST_WINDOWS_OF_A_WHOLE_CYCLE, most_windows):
        return whole
    first = math.ceil(settled_hours / window_hours)
    cells_per_window = sum(window_hours / hours + 2 for hours in periods) * 2 * len(periods) * (len(periods) + 2)
    most_candidates = min(cycle, max(int(_MOST_CELLS / cells_per_window), most_windows))
    for candidates in dict.fromkeys(min(count, most_candidates) for count in _CANDIDATE_WINDOWS):
        errors = _moment_errors(exact, np.arange(first, first + candidates, dtype=float) * window_hours)
        error, windows, stride = _best_sample(errors, candidates == cycle, most_windows, tolerance)
        if error <= tolerance:
            break
    if cycle <= min(1.5 * windows, most_windows):
        return whole
    first_hours = (first + stride // 2) * window_hours
    return Calendar(window_hours, first_hours, windows, stride * window_hours, lead_hours, is_sample=True)


def _moment_errors(periods: list[Fraction], start_hours: Hours) -> Hours:
    """Return how far each window's moments are from the long run's, as a share of a product of that many ages.

    An age is the time since a period ended, as a share of it, less one half. In the long run its odd moments are zero.
    Two periods in the ratio a : b, in lowest terms, have ages whose product has the mean 1 / (12 a b).
    """
    hours, starts = np.array(periods, dtype=float), start_hours[:, None]
    window_hours = hours[-1]
    ends = [-starts % period + period * np.arange(math.ceil(window_hours / period)) for period in hours]
    ended = np.column_stack([(each < window_hours * (1 - 1e-9)).sum(axis=1) for each in ends])
    edges = np.sort(np.minimum(np.hstack([0 * starts, *ends, 0 * starts + window_hours]), window_hours), axis=1)
    lengths = np.diff(edges, axis=1)
    # Two Gauss points between each two edges are exact for these moments.
    instants = np.hstack([edges[:, :-1] + lengths * (0.5 + side / math.sqrt(12)) for side in (-1, 1)])
    ages = ((starts + instants)[..., None] / hours) % 1 - 0.5
    weighted = (ages * np.tile(lengths, 2)[..., None] / (2 * window_hours)).swapaxes(1, 2)
    ratios = [[one / other for other in periods] for one in periods]
    expected = np.array([[1 / (12 * ratio.numerator * ratio.denominator) for ratio in row] for row in ratios])
    moments = (2 * weighted.sum(axis=2), 4 * (weighted @ ages - expected), 8 * (weighted @ ages**2))
    return np.hstack([ended * hours / window_hours - 1, *(each.reshape(len(starts), -1) for each in moments)])


def _best_sample(errors: Hours, is_whole_cycle: bool, most_windows: int, tolerance: float) -> tuple[float, int, int]:
    """Return the error, the number and the stride of the fewest windows within the tolerance, or else of the best."""
    samples = []
    for stride in np.unique(np.geomspace(1, len(errors), _STRIDES).astype(int)).tolist():
        windows = stride // 2 + stride * np.arange(most_windows)
        windows = windows % len(errors) if is_whole_cycle else windows[windows < len(errors)]
        by_count = np.abs(np.cumsum(errors[windows], axis=0)).max(axis=1) / np.arange(1, len(windows) + 1)
        best = int(np.maximum(by_count, tolerance).argmin())
        samples.append((max(float(by_count[best]), tolerance), best + 1, stride))
    return min(samples)
