"""Common cause in a tested stage: a shock that fails every channel, at the expense of each channel's own rate."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.rates import StageRates
from sispipe.analysis.voting import dangerous_shock_rate


@dataclass(frozen=True)
class SplitRates:
    """Undetected and detected rates per hour, and the hazard of a fixed PFD."""

    own_du: Floats  # by row and channel
    own_dd: Floats
    own_fixed: Floats
    shock_du: Floats  # by row
    shock_dd: Floats
    shock_fixed: Floats


def split_by_common_cause(batch: StageBatch, rates: StageRates) -> SplitRates:
    assert batch.proof_test_hours is not None
    stage = batch.stage
    du, dd, fixed = (
        values[batch.channel_types] for values in (rates.du_per_hour, rates.dd_per_hour, rates.fixed_hazard)
    )
    # A fixed PFD must not switch common cause off beside rates, so it joins their mean as the rate 2 PFD / T1. What
    # the channels' fixed parts share among themselves is a constant, and is not counted twice.
    as_rate = 2 / batch.proof_test_hours
    shock_fixed = dangerous_shock_rate(fixed, batch, stage.beta)
    shock_du = np.maximum(dangerous_shock_rate(du + fixed * as_rate, batch, stage.beta) - shock_fixed * as_rate, 0.0)
    shocks = (
        shock_du * (batch.highest(rates.du_per_hour) > 0),
        dangerous_shock_rate(dd, batch, stage.beta_d),
        shock_fixed,
    )
    own_du, own_dd, own_fixed = (
        np.maximum(total - shock[:, None], 0.0) * batch.present
        for total, shock in zip((du, dd, fixed), shocks, strict=True)
    )
    return SplitRates(own_du, own_dd, own_fixed, *shocks)


def recovery_hours(batch: StageBatch, repair_hours: Floats) -> Floats:
    """After a shock every channel has its own repair, and the stage is back once `vote` of them have ended."""
    sorted_hours = np.sort(np.where(batch.present, repair_hours[batch.channel_types], np.inf), axis=1)
    distinct, inverse = np.unique(sorted_hours, axis=0, return_inverse=True)
    means = [_mean_hours_until(batch.vote, tuple(filter(math.isfinite, row))) for row in distinct.tolist()]
    return np.array(means)[inverse.ravel()]


def critical_hours(batch: StageBatch, repair_hours: Floats) -> Floats:
    """By row and channel: for how long after a shock the stage is back but hangs on that channel."""

    def by_channel(row: list[float]) -> list[float]:
        means = [hours for hours in row if math.isfinite(hours)]
        if len(means) == batch.vote:
            return [0.0] * len(row)
        back = _mean_hours_until(batch.vote, tuple(sorted(means)))
        without = (
            _mean_hours_until(batch.vote, tuple(sorted(means[:at] + means[at + 1 :]))) for at in range(len(means))
        )
        return [max(hours - back, 0.0) for hours in without] + [0.0] * (len(row) - len(means))

    hours = np.where(batch.present, repair_hours[batch.channel_types], np.inf)
    distinct, inverse = np.unique(hours, axis=0, return_inverse=True)
    return np.array(list(map(by_channel, distinct.tolist())))[inverse.ravel()]


@lru_cache(100_000)
def _mean_hours_until(repairs: int, means_hours: tuple[float, ...]) -> float:
    """The mean time until so many of independent exponential repairs have ended. The means are ascending."""
    if repairs == 0:
        return 0.0
    if means_hours[0] == 0:
        return _mean_hours_until(repairs - 1, means_hours[1:])
    later = sum(
        _mean_hours_until(repairs - 1, means_hours[:first] + means_hours[first + 1 :]) / mean
        for first, mean in enumerate(means_hours)
    )
    return (1 + later) / sum(1 / mean for mean in means_hours)
