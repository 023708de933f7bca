"""How long a shock keeps a stage down, when each of the channels that it failed has a repair of its own."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from sispipe.analysis.batch import Floats, distinct_rows
from sispipe.analysis.models.common_cause import Shock
from sispipe.analysis.models.voting import Vote


def recovery_hours(voters: Vote, shock: Shock, repair_hours: Floats) -> Floats:
    """Return, by row, the mean time until enough repairs have ended for the vote. `repair_hours` is by row and channel.

    A shock that leaves the vote standing is taken to last as long as its slowest repair, which errs on the safe side.
    """
    hours, defeats = _repairs(voters, shock, repair_hours), shock.defeats_vote(voters)
    slowest = np.where(shock.channels & voters.present, hours, 0).max(axis=1)
    if not defeats.any():
        return slowest
    until_back = _by_distinct_row(
        lambda means: _mean_hours_until(voters.vote, _ascending(means)), np.sort(hours, axis=1)
    )
    return np.where(defeats, until_back, slowest)


def critical_hours(voters: Vote, shock: Shock, repair_hours: Floats) -> Floats:
    """Return, by row and channel, for how long the stage depends on the channel after a shock defeats the vote."""

    def by_channel(row: list[float]) -> list[float]:
        means = [hours for hours in row if math.isfinite(hours)]
        if len(means) == voters.vote:
            return [0.0] * len(row)
        back = _mean_hours_until(voters.vote, _ascending(means))
        without = (_mean_hours_until(voters.vote, _ascending(means[:at] + means[at + 1 :])) for at in range(len(means)))
        return [max(hours - back, 0.0) for hours in without] + [0.0] * (len(row) - len(means))

    defeats, hours = shock.defeats_vote(voters), np.zeros(voters.present.shape)
    if defeats.any():
        hours[defeats] = _by_distinct_row(by_channel, _repairs(voters, shock, repair_hours)[defeats])
    return hours


def _repairs(voters: Vote, shock: Shock, repair_hours: Floats) -> Floats:
    """Return the repair times by row and channel. A spared channel is back at once, and an absent one never."""
    return np.where(voters.present, repair_hours * shock.channels, np.inf)


def _by_distinct_row(function: Callable[[list[float]], Any], rows: Floats) -> Floats:
    distinct, inverse = distinct_rows(rows)
    return np.array([function(row) for row in distinct.tolist()])[inverse]


def _ascending(means_hours: list[float]) -> tuple[float, ...]:
    return tuple(sorted(filter(math.isfinite, means_hours)))


@lru_cache(100_000)
def _mean_hours_until(repairs: int, means_hours: tuple[float, ...]) -> float:
    """Return the mean time until so many of independent exponential repairs have ended. The means are ascending."""
    if repairs == 0:
        return 0.0
    if means_hours[0] == 0:
        return _mean_hours_until(repairs - 1, means_hours[1:])
    later = sum(
        _mean_hours_until(repairs - 1, means_hours[:first] + means_hours[first + 1 :]) / mean
        for first, mean in enumerate(means_hours)
    )
    return (1 + later) / sum(1 / mean for mean in means_hours)
