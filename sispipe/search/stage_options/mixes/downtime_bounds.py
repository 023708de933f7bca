"""What each type's chance of being down is at least, in a few bins of the mission, under each model with tests.

Both models sum products of the channels' hazards: `average` over the instants of its grid, and Annex B over the orders
in which the channels fail. A mean of products is at least the product of the geometric means, and a geometric mean of
sums is at least the sum of the geometric means. So within a bin, a hazard may be replaced by its geometric mean.
"""

import math
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.tested.exposure import Exposures, Upkeep, by_distinct, exposures_on
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.domain.system.stage import MAX_CHANNELS
from sispipe.search.tolerances import QUADRATURE_ERROR, SAMPLING_ERROR

_BINS = 6
_MOST_LIVES_IN_ONE_CALENDAR = 6


@dataclass(frozen=True)
class Downtime:
    """It holds for one proof-test interval. Hazards are by type and bin, and hold each type's whole rate."""

    weights: Floats  # by bin
    hidden: Floats
    detected: Floats
    peak: Floats  # the most that the two come to at any instant of the bin
    detected_hours: Floats  # by type: the mean exposure of a detected failure
    shock_hours: Floats  # the least mean exposure of a shock that a partial test, a proof test or no test finds


def averaged_downtime(failures: FailureModel, schedules: frozenset[Schedule], hours: float) -> Downtime:
    """A channel may have any of the schedules. Instants at which one of them is bypassed get no weight.

    In the long run each mix is averaged over a calendar of its own. These means are over another, and so are lowered by
    what the two may differ.
    """
    rates, types = failures.rates, np.arange(len(failures.stage.components))
    if rates.model.is_long_run and len({life for lives in rates.lives for life in lives}) > _MOST_LIVES_IN_ONE_CALENDAR:
        return _by_own_calendars(failures, schedules, hours)
    grid = failures.grid(hours)
    exposures = exposures_on(grid)
    # A shock keeps all its channels down at least until the first of them is tested or renewed.
    renewals = set(zip(rates.life_hours.tolist(), rates.overhaul_hours.tolist(), strict=True))
    upkeeps = [Upkeep(schedule, 0.0, *renewal) for schedule in schedules for renewal in renewals]
    ages = [
        np.min([exposures.undetected(upkeep, *coverages) for upkeep in upkeeps], axis=0)
        for coverages in ((1.0, 1.0), (0.0, 1.0), (0.0, 0.0))
    ]
    kept = 1 - (SAMPLING_ERROR if grid.calendar.is_sample else QUADRATURE_ERROR * rates.model.is_long_run)
    weights, hidden, detected, peak, detected_hours = _binned(rates, types, schedules, exposures, grid.weights, _BINS)
    return Downtime(weights * kept, hidden, detected, peak, detected_hours, np.array(ages) @ grid.weights * kept)


def _by_own_calendars(failures: FailureModel, schedules: frozenset[Schedule], hours: float) -> Downtime:
    """One calendar for so many lives would be too long. With a single bin, each type can have its own."""
    stage, rates, by_type = failures.stage, failures.rates, []
    for kind in np.arange(len(stage.components))[:, None]:
        grid = failures.grid_of(StageBatch(stage, kind[None], np.ones((1, 1), dtype=np.intp), 1, hours))
        by_type.append(_binned(rates, kind, schedules, exposures_on(grid), grid.weights, 1))
    weights, hidden, detected, _, detected_hours = map(np.concatenate, zip(*by_type, strict=True))
    peak = (
        rates.du_per_hour * rates.longest_exposure_hours + rates.constant_hazard + rates.dd_per_hour * rates.mttr_hours
    )
    # The mean time since the last of some events is least if they are evenly spaced: half the time between two.
    renewals_per_hour = (stage.max_units or MAX_CHANNELS) / min(
        rates.shortest_life_hours.min(), rates.overhaul_hours.min()
    )
    tests_per_hour = len(schedules) * np.array([1 / hours + 1 / (stage.partial_test_hours or math.inf), 1 / hours, 0.0])
    shock_hours, kept = 0.5 / (tests_per_hour + renewals_per_hour), 1 - SAMPLING_ERROR
    return Downtime(
        weights.min(keepdims=True) * kept, hidden, detected, peak[:, None], detected_hours, shock_hours * kept
    )


def _binned(
    rates: StageRates, types: Indices, schedules: frozenset[Schedule], exposures: Exposures, weights: Floats, bins: int
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Return the first five fields of a Downtime, for these types."""

    def hidden_hazard(schedule: Schedule) -> Floats:
        def exposure(repair: float, life: float, partial: float, proof: float) -> Floats:
            return exposures.undetected(Upkeep(schedule, repair, life, rates.model.overhaul_hours), partial, proof)

        by_life = []
        for part in rates.replaced_together:
            traits = rates.mrt_hours, part.life_hours, part.partial_coverage, part.proof_coverage
            by_life.append(part.share[types, None] * by_distinct(exposure, *(values[types] for values in traits)))
        return rates.du_per_hour[types, None] * sum(by_life) + rates.constant_hazard[types, None]

    by_schedule = np.array([hidden_hazard(schedule) for schedule in schedules])
    hidden, detected_hours = by_schedule.min(axis=0), by_distinct(exposures.detected, rates.mttr_hours[types])
    detected = rates.dd_per_hour[types, None] * detected_hours
    counted = np.flatnonzero(~np.any([schedule.is_bypassed(exposures.hours) for schedule in schedules], axis=0))
    shares, rising = weights[counted], np.argsort(hidden.mean(axis=0)[counted])
    by_bin = np.array_split(rising, np.searchsorted(np.cumsum(shares[rising]), np.arange(1, bins) / bins))
    bin_weights = np.array([shares[rows].sum() for rows in by_bin])

    def geometric_means(hazards: Floats) -> Floats:
        logs = np.log(np.maximum(hazards[:, counted], 1e-300)) * shares
        sums = np.column_stack([logs[:, rows].sum(axis=1) for rows in by_bin])
        return np.exp(sums / np.maximum(bin_weights, 1e-300)) * (bin_weights > 0)

    most = (by_schedule.max(axis=0) + detected)[:, counted]
    peak = np.column_stack([most[:, rows].max(axis=1, initial=0.0) for rows in by_bin])
    return bin_weights, geometric_means(hidden), geometric_means(detected), peak, detected_hours @ weights


def annex_b_downtime(failures: FailureModel, failed: int, hours: float, mission_hours: float) -> Downtime:
    """Return the Downtime for products of so many failed channels. Its one bin holds their orders."""
    rates, orders = failures.rates, np.arange(1, max(failed, 1) + 1)
    intervals = np.array([min(failures.stage.partial_test_hours or hours, hours), hours, max(mission_hours, hours)])
    partial, proof = rates.partial_coverage, rates.proof_coverage
    interval = np.column_stack([partial, proof - partial, 1 - proof]) @ intervals
    hidden = rates.du_per_hour[:, None] * (interval[:, None] / (orders + 1) + rates.mrt_hours[:, None])
    whole = hidden + rates.constant_hazard[:, None] / orders + (rates.dd_per_hour * rates.mttr_hours)[:, None]
    mean = whole.prod(axis=1, keepdims=True) ** (1 / len(orders))
    weights = np.array([float(math.factorial(failed))])
    return Downtime(weights, mean, np.zeros_like(mean), np.zeros_like(mean), rates.mttr_hours, intervals / 2)
