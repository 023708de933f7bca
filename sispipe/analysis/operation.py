"""What a stage costs to run: spurious trips, proof tests and replacements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import ByRow, Floats, Indices, StageBatch
from sispipe.analysis.models.common_cause import Betas, SplitRate, rate_as_one_channel, split_rate
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.schedule import renewals
from sispipe.analysis.models.voting import add_channel
from sispipe.domain.calendar import Calendar
from sispipe.domain.sil import just_above
from sispipe.domain.study import Model
from sispipe.domain.system.component import HOURS_PER_YEAR, Component


@dataclass(frozen=True)
class Tripping(ByRow):
    """This is one way in which a stage trips, by row. The figures hold while rate x MTTR is well below one."""

    per_hour: Floats
    restoration_hours: Floats  # the longest of the channels
    as_channel_per_hour: Floats  # the rate with which it shares shocks with the other stages of a subsystem

    @classmethod
    def of(cls, batch: StageBatch, by_type: Sequence[Floats], beta: Floats, needed: Indices) -> "Tripping":
        """A trip takes `needed` failed channels at once. `by_type` holds the rates, the MTTRs and the tie-break."""
        rates, mttr_hours, tie_break = map(batch.of_channels, by_type)
        if not rates.any():
            return cls(*np.zeros((3, len(batch))))
        per_hour = coincidences_per_hour(split_rate(rates, beta, tie_break), mttr_hours, needed)
        return cls(per_hour, mttr_hours.max(axis=1), rate_as_one_channel(rates, needed))


@dataclass(frozen=True)
class Trips(ByRow):
    safe: Tripping  # `vote` channels have failed safe at once
    shutdowns: Tripping  # the stage is lost to detected failures alone, under `on_detected: shutdown`

    @classmethod
    def of(cls, batch: StageBatch, rates: StageRates) -> "Trips":
        """`beta` applies to all safe failures, detected or not."""
        betas, votes = Betas.of(batch), np.full(len(batch), batch.vote)
        safe = rates.safe_per_hour, rates.safe_mttr_hours, rates.tie_break
        detected = rates.shutdown_per_hour, rates.shutdown_mttr_hours, rates.tie_break
        return cls(
            Tripping.of(batch, safe, betas.safe, votes),
            Tripping.of(batch, detected, betas.detected, batch.unit_counts - votes + 1),
        )

    @property
    def per_year(self) -> Floats:
        return (self.safe.per_hour + self.shutdowns.per_hour) * HOURS_PER_YEAR


def coincidences_per_hour(failures: SplitRate, mttr_hours: Floats, needed: Indices) -> Floats:
    """Return, by row, how often so many channels come to be failed at once."""
    rows = np.arange(len(needed))
    per_hour = _awaiting_restoration(failures.own, mttr_hours, needed.max())[1][needed - 1, rows]
    for shock in failures.shocks:
        lacking = needed - shock.channels.sum(axis=1)
        per_hour = per_hour + shock.rate * (lacking <= 0)
        if (shock.rate[lacking > 0] > 0).any():
            # The shock comes last, or lasts until the last of the channels that it spares has failed.
            waiting, failing = _awaiting_restoration(failures.own * ~shock.channels, mttr_hours, needed.max())
            others, shock_hours = np.maximum(lacking, 1), (mttr_hours * shock.channels).max(axis=1)
            completed = waiting[others, rows] + shock_hours * failing[others - 1, rows]
            per_hour += shock.rate * (lacking > 0) * completed
    return per_hour


def _awaiting_restoration(rates: Floats, mttr_hours: Floats, most: int) -> tuple[Floats, Floats]:
    """Return the chance that so many channels await restoration, and how often one more then fails, by count."""
    waiting, failing = np.zeros((2, most, len(rates)))
    waiting[0] = 1.0
    ones = np.ones(len(rates))
    for rate, probability in zip(rates.T, (rates * mttr_hours).T, strict=True):
        failing = add_channel(failing, probability, ones) + waiting * rate
        waiting = add_channel(waiting, probability, ones)
    return waiting, failing


def discounted_test_count(proof_test_hours: float, model: Model) -> float:
    """Return the present worth of paying one at the end of each whole proof-test interval of the mission."""
    tests = np.arange(1, math.floor(just_above(model.mission_hours / proof_test_hours)) + 1)
    return float(np.sum((1 + model.discount_rate) ** (-tests * proof_test_hours / HOURS_PER_YEAR)))


def replacement_cost(component: Component, model: Model) -> float:
    """Return the present worth of buying one unit's devices again at each multiple of their life."""
    return sum(
        (device.cost or 0.0) * (1 + model.discount_rate) ** (-hours / HOURS_PER_YEAR)
        for device in component.devices
        for hours in renewals(device.life_hours or math.inf, Calendar(model.mission_hours)).tolist()
    )


def trips_cost(trips_per_year: Floats | float, model: Model) -> Floats | float:
    """Return the present worth of the expected trips, spread evenly over the mission."""
    return trips_per_year * model.trip_cost * _discounted_years(model)


def _discounted_years(model: Model) -> float:
    years, force = model.mission_hours / HOURS_PER_YEAR, math.log1p(model.discount_rate)
    return -math.expm1(-force * years) / force if force else years
