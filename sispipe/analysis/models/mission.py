"""The mission model: nothing is tested or repaired, and the figure is the chance of failure by the mission's end."""

import math
from statistics import fmean

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.common_cause import dangerous_beta, split_rate
from sispipe.analysis.models.voting import ChannelStates, JointOutage, hazard
from sispipe.domain.component import Component
from sispipe.domain.study import Model, Stage


def is_plain_parallel(stage: Stage, model: Model) -> bool:
    """Whether the stage's failure probability is simply the product of its units'."""
    return model.kind == "mission" and stage.votes == (1,) and stage.beta == 0


def unit_failure_probability(component: Component, model: Model, hours: float) -> float:
    """With three rates, `mean` averages the three probabilities. Certificate rates count all dangerous failures."""
    failed = 0.0
    for device in component.devices:
        rates = device.chosen_rates_per_hour(model.rates)
        if device.lambda_du_per_hour is not None:
            rates = (device.lambda_du_per_hour + device.lambda_dd_per_hour,)
        probability = fmean(-math.expm1(-rate * hours) for rate in rates) if rates else device.pfd or 0.0
        failed += (1 - failed) * probability
    return failed


class MissionStage:
    def __init__(self, stage: Stage, model: Model, hours: tuple[float, ...]) -> None:
        self._failure_by_type = np.array(
            [[unit_failure_probability(component, model, time) for time in hours] for component in stage.components]
        )

    def unit_failure(self, batch: StageBatch) -> Floats:
        """Laid out like `batch.types`, with a last axis for the instants."""
        by_column = self._failure_by_type[batch.types]
        return by_column if batch.reliability is None else by_column + (1 - batch.reliability)[:, None, None]

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        """Common cause splits each unit's cumulative hazard, just as it splits a rate."""
        failure = batch.by_channel(self.unit_failure(batch))
        split = split_rate(hazard(failure), dangerous_beta(batch, batch.stage.beta))
        own = -np.expm1(-split.own) if split.shocks else failure
        defeating, outages = np.zeros(own[:, 0].shape), []
        for shock in split.shocks:
            defeats = shock.defeats_vote(batch)[:, None]
            defeating += shock.rate * defeats
            if (lesser := shock.rate * ~defeats).any():
                outages.append(JointOutage(shock.channels, -np.expm1(-lesser)))
        return ChannelStates(np.where(batch.present[..., None], own, 1.0), -np.expm1(-defeating), tuple(outages))

    def down(self, batch: StageBatch) -> Floats:
        if batch.vote == 1 and batch.stage.beta == 0:
            return np.prod(self.unit_failure(batch) ** batch.counts[..., None], axis=1)
        return self.channel_states(batch).stage_down(batch.vote)
