"""What a stage costs to run: spurious trips and proof tests."""

import math

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.models.common_cause import SplitRate, dangerous_beta, split_rate
from sispipe.analysis.models.rates import StageRates
from sispipe.analysis.models.voting import add_channel
from sispipe.domain.component import HOURS_PER_YEAR
from sispipe.domain.sil import just_above
from sispipe.domain.study import Model


def spurious_trips_per_year(batch: StageBatch, rates: StageRates) -> Floats:
    """Safe failures of `vote` channels at once, and the shutdowns that follow a loss to detected failures alone.

    Holds while rate x MTTR is well below one. `beta` applies to all safe failures, detected or not.
    """
    stage, tie_break = batch.stage, batch.of_channels(rates.tie_break)
    safe = split_rate(batch.of_channels(rates.safe_per_hour), np.full(len(batch), stage.beta), tie_break)
    per_hour = _coincidences_per_hour(safe, batch.of_channels(rates.safe_mttr_hours), np.full(len(batch), batch.vote))
    if stage.on_detected == "shutdown":
        detected = split_rate(batch.of_channels(rates.dd_per_hour), dangerous_beta(batch, stage.beta_d), tie_break)
        failures_to_lose = batch.unit_counts - batch.vote + 1
        per_hour += _coincidences_per_hour(detected, batch.of_channels(rates.mttr_hours), failures_to_lose)
    return per_hour * HOURS_PER_YEAR


def _coincidences_per_hour(failures: SplitRate, mttr_hours: Floats, needed: Indices) -> Floats:
    """By row: how often so many channels come to be failed at once."""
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
    """By number of channels and row: the chance that so many await restoration, and how often one more then fails."""
    waiting, failing = np.zeros((2, most, len(rates)))
    waiting[0] = 1.0
    ones = np.ones(len(rates))
    for rate, probability in zip(rates.T, (rates * mttr_hours).T, strict=True):
        failing = add_channel(failing, probability, ones) + waiting * rate
        waiting = add_channel(waiting, probability, ones)
    return waiting, failing


def discounted_test_count(proof_test_hours: float, model: Model) -> float:
    """The present worth of paying one at the end of each whole proof-test interval of the mission."""
    tests = np.arange(1, math.floor(just_above(model.mission_hours / proof_test_hours)) + 1)
    return float(np.sum((1 + model.discount_rate) ** (-tests * proof_test_hours / HOURS_PER_YEAR)))


def discounted_years(model: Model) -> float:
    """The present worth of paying one a year, evenly over the mission."""
    years, force = model.mission_hours / HOURS_PER_YEAR, math.log1p(model.discount_rate)
    return -math.expm1(-force * years) / force if force else years
