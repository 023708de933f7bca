"""The mission model: nothing is tested or repaired, and the figure is the chance of failure by the mission's end."""

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import fmean

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.common_cause import Betas, rate_as_one_channel, split_rate
from sispipe.analysis.models.failure_model import FailureModel, StageAsChannel
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates, JointOutage, hazard
from sispipe.domain.calendar import Calendar
from sispipe.domain.study import Model, Study
from sispipe.domain.system.component import Component
from sispipe.domain.system.stage import Stage


def is_plain_parallel(stage: Stage, model: Model) -> bool:
    """Return whether the stage's failure probability is simply the product of its units'."""
    return not model.has_tests and stage.votes == (1,) and not stage.has_common_cause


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


class MissionStage(FailureModel):
    @classmethod
    def grid_for(cls, study: Study, stages: Sequence[Stage]) -> TimeGrid:
        return TimeGrid(np.array([study.model.mission_hours]), np.ones(1), Calendar(study.model.mission_hours))

    def grid(self, proof_test_hours: float | None = None) -> TimeGrid:
        return self._grid

    @cached_property
    def _grid(self) -> TimeGrid:
        return self._shared_grid or self.grid_for(self._study, [self.stage])

    @cached_property
    def _failure_by_type(self) -> Floats:
        return self._failure_at(self._grid.hours.tolist())

    def _failure_at(self, hours: Sequence[float]) -> Floats:
        components = self.stage.components
        return np.array([[unit_failure_probability(part, self._model, time) for time in hours] for part in components])

    def as_channel(self, batch: StageBatch) -> StageAsChannel:
        """Each unit has the constant rate that gives its reliability, and that no test finds."""
        mission_hours, zeros = self._model.mission_hours, np.zeros(len(batch))
        failure = batch.of_channels(self._failure_at([mission_hours])[:, 0])
        if batch.reliability is not None:
            failure = failure + (1 - batch.reliability)[:, None] * batch.present
        tolerated = batch.unit_counts - batch.vote
        per_hour = rate_as_one_channel(hazard(failure), tolerated + 1) / mission_hours
        upkeep = zeros[:, None] + [mission_hours, np.inf, mission_hours, 0.0, np.inf, np.inf]
        channels = np.column_stack([tolerated, batch.unit_counts])
        return StageAsChannel(per_hour, zeros, zeros, zeros, zeros, zeros, upkeep, channels)

    def unit_failure(self, batch: StageBatch) -> Floats:
        """Return the units' failure probabilities, laid out like `batch.types` with a last axis for the instants."""
        by_column = self._failure_by_type[batch.types]
        return by_column if batch.reliability is None else by_column + (1 - batch.reliability)[:, None, None]

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        """Common cause splits each unit's cumulative hazard, just as it splits a rate."""
        failure = batch.by_channel(self.unit_failure(batch))
        split = split_rate(hazard(failure), Betas.of(batch).undetected)
        own = -np.expm1(-split.own) if split.shocks else failure
        defeating, outages = np.zeros(own[:, 0].shape), []
        for shock in split.shocks:
            defeats = shock.defeats_vote(batch)[:, None]
            defeating += shock.rate * defeats
            if (lesser := shock.rate * ~defeats).any():
                outages.append(JointOutage(shock.channels, -np.expm1(-lesser)))
        return ChannelStates(np.where(batch.present[..., None], own, 1.0), -np.expm1(-defeating), tuple(outages))

    def down(self, batch: StageBatch) -> Floats:
        if batch.vote == 1 and not batch.stage.has_common_cause:
            return np.prod(self.unit_failure(batch) ** batch.counts[..., None], axis=1)
        return self.channel_states(batch).stage_down(batch.vote)
