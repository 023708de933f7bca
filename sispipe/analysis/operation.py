"""What a stage costs to run: spurious trips and proof tests."""

import math

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.rates import StageRates
from sispipe.analysis.voting import add_channel, shock_rate
from sispipe.domain.component import HOURS_PER_YEAR
from sispipe.domain.sil import just_above
from sispipe.domain.study import Model


def spurious_trips_per_year(batch: StageBatch, rates: StageRates) -> Floats:
    """A channel fails safe while `vote` - 1 others await restoration, or the shock trips them all.

    Holds while lambda_s x MTTR is well below one. `beta` applies to all safe failures, detected or not.
    """
    safe = rates.safe_per_hour[batch.channel_types] * batch.present
    shock = shock_rate(safe, batch.present, batch.stage.beta)
    own = np.maximum(safe - shock[:, None], 0.0)
    tripped = own * rates.safe_mttr_hours[batch.channel_types]
    waiting, tripping = np.zeros((2, batch.vote, len(batch)))  # by the number of channels that await restoration
    waiting[0] = 1.0
    ones = np.ones(len(batch))
    for rate, probability in zip(own.T, tripped.T, strict=True):
        tripping = add_channel(tripping, probability, ones) + waiting * rate
        waiting = add_channel(waiting, probability, ones)
    return (tripping[-1] + shock) * HOURS_PER_YEAR


def discounted_test_count(proof_test_hours: float, model: Model) -> float:
    """The present worth of paying one at the end of each whole proof-test interval of the mission."""
    tests = np.arange(1, math.floor(just_above(model.mission_hours / proof_test_hours)) + 1)
    return float(np.sum((1 + model.discount_rate) ** (-tests * proof_test_hours / HOURS_PER_YEAR)))


def discounted_years(model: Model) -> float:
    """The present worth of paying one a year, evenly over the mission."""
    years, force = model.mission_hours / HOURS_PER_YEAR, math.log1p(model.discount_rate)
    return -math.expm1(-force * years) / force if force else years
