"""What each type's chance of being down is at least, in a few bins of the mission, under each model with tests.

Both models sum products of the channels' hazards: `average` over the instants of its grid, and Annex B over the orders
in which the channels fail. A mean of products is at least the product of the geometric means, and a geometric mean of
sums is at least the sum of the geometric means. So within a bin, a hazard may be replaced by its geometric mean.
"""

import math
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.tested.exposure import Exposures, Upkeep, by_distinct
from sispipe.analysis.models.tested.schedule import Schedule

_BINS = 6
_QUADRATURE_ERROR = 1e-4
_SAMPLING_ERROR = 0.05  # far above that of any sample which reaches its tolerance


@dataclass(frozen=True)
class Downtime:
    """At one proof-test interval. Hazards are by type and bin, and hold each type's whole rate."""

    weights: Floats  # by bin
    hidden: Floats
    detected: Floats
    peak: Floats  # the most that the two come to at any instant of the bin
    shock_hours: Floats  # the least mean exposure of a shock that a partial test, a proof test or no test finds
    detected_hours: Floats  # by type: the mean exposure of a detected failure


def averaged_downtime(failures: FailureModel, schedules: frozenset[Schedule], hours: float) -> Downtime:
    """A channel may have any of the schedules. Instants at which one of them is bypassed get no weight."""
    rates, grid = failures.rates, failures.grid(hours)
    exposures = Exposures(grid)
    # In the long run each mix is averaged over a calendar of its own, and these means are over that of all the types.
    kept = 1 - (_SAMPLING_ERROR if grid.calendar.is_sample else _QUADRATURE_ERROR * grid.calendar.is_long_run)

    def hidden_hazard(schedule: Schedule) -> Floats:
        def exposure(repair: float, life: float, partial: float, proof: float) -> Floats:
            return exposures.undetected(Upkeep(schedule, repair, life, rates.model.overhaul_hours), partial, proof)

        by_life = (
            part.share[:, None]
            * by_distinct(exposure, rates.mrt_hours, part.life_hours, part.partial_coverage, part.proof_coverage)
            for part in rates.replaced_together
        )
        return rates.du_per_hour[:, None] * sum(by_life) + rates.constant_hazard[:, None]

    by_schedule = np.array([hidden_hazard(schedule) for schedule in schedules])
    hidden, detected_hours = by_schedule.min(axis=0), by_distinct(exposures.detected, rates.mttr_hours)
    detected = rates.dd_per_hour[:, None] * detected_hours
    counted = np.flatnonzero(~np.any([schedule.is_bypassed(grid.hours) for schedule in schedules], axis=0))
    weights, typical = grid.weights[counted], hidden.mean(axis=0)[counted]
    rising = np.argsort(typical)
    bins = np.array_split(rising, np.searchsorted(np.cumsum(weights[rising]), np.arange(1, _BINS) / _BINS))
    bin_weights = np.array([weights[rows].sum() for rows in bins])

    def geometric_means(hazards: Floats) -> Floats:
        logs = np.log(np.maximum(hazards[:, counted], 1e-300)) * weights
        return np.exp(np.column_stack([logs[:, rows].sum(axis=1) for rows in bins]) / np.maximum(bin_weights, 1e-300))

    most = (by_schedule.max(axis=0) + detected)[:, counted]
    # A shock keeps all its channels down at least until the first of them is tested or replaced.
    renewals = set(zip(rates.life_hours.tolist(), rates.overhaul_hours.tolist(), strict=True))
    upkeeps = [Upkeep(schedule, 0.0, *renewal) for schedule in schedules for renewal in renewals]
    ages = [
        np.min([exposures.undetected(upkeep, *coverages) for upkeep in upkeeps], axis=0)
        for coverages in ((1.0, 1.0), (0.0, 1.0), (0.0, 0.0))
    ]
    return Downtime(
        bin_weights * kept,
        geometric_means(hidden) * (bin_weights > 0),
        geometric_means(detected) * (bin_weights > 0),
        np.column_stack([most[:, rows].max(axis=1, initial=0.0) for rows in bins]),
        np.array(ages) @ grid.weights * kept,
        detected_hours @ grid.weights,
    )


def annex_b_downtime(failures: FailureModel, failed: int, hours: float, mission_hours: float) -> Downtime:
    """For products of so many failed channels. Its one bin holds their orders."""
    rates, orders = failures.rates, np.arange(1, max(failed, 1) + 1)
    intervals = np.array([min(failures.stage.partial_test_hours or hours, hours), hours, max(mission_hours, hours)])
    partial, proof = rates.partial_coverage, rates.proof_coverage
    interval = np.column_stack([partial, proof - partial, 1 - proof]) @ intervals
    hidden = rates.du_per_hour[:, None] * (interval[:, None] / (orders + 1) + rates.mrt_hours[:, None])
    whole = hidden + rates.constant_hazard[:, None] / orders + (rates.dd_per_hour * rates.mttr_hours)[:, None]
    mean = whole.prod(axis=1, keepdims=True) ** (1 / len(orders))
    weights = np.array([float(math.factorial(failed))])
    return Downtime(weights, mean, np.zeros_like(mean), np.zeros_like(mean), intervals / 2, rates.mttr_hours)
