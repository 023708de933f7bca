"""The average model: the probability that a stage is down at each instant, with no small-rate approximation.

A channel is down while it has an outstanding failure. Failures arrive at constant rates and stay outstanding until a
test that covers them and an exponential repair have passed, so their number is Poisson and the channel is down with
probability 1 - exp(-rate x exposure). Letting a channel fail again under repair errs on the safe side, by about
rate x repair time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.common_cause import SplitRates, critical_hours, recovery_hours, split_by_common_cause
from sispipe.analysis.rates import StageRates
from sispipe.analysis.time_grid import schedule_of_tests
from sispipe.analysis.voting import ChannelStates, add_channel, either
from sispipe.domain.study import Stage


@dataclass(frozen=True)
class _Channels:
    down: Floats  # by row, channel and instant
    hidden_hazard: Floats
    shock_down: Floats  # by row and instant
    split: SplitRates
    hanging: Floats  # by row and channel: the chance that a detected shock has left the stage hanging on it


class AverageStage:
    """One stage at one proof-test interval, at given instants of the mission."""

    def __init__(self, stage: Stage, rates: StageRates, proof_hours: float, mission_hours: float, hours: Floats):
        self._rates, self._hours = rates, hours
        tests, is_proof = schedule_of_tests(proof_hours, stage.partial_test_hours, mission_hours)
        self._since_any_test = lru_cache(64)(lambda repair_hours: _exposure_hours(tests, hours, repair_hours))
        self._since_proof_test = lru_cache(64)(
            lambda repair_hours: _exposure_hours(tests[is_proof], hours, repair_hours)
        )

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        channels = self._channels(batch)
        return ChannelStates(channels.down, channels.shock_down)

    def down(self, batch: StageBatch) -> Floats:
        return self.channel_states(batch).stage_down(batch.vote)

    def down_and_frequency(self, batch: StageBatch) -> tuple[Floats, Floats]:
        """Also the frequency per hour of losses of the stage in which an undetected failure has a part."""
        channels = self._channels(batch)
        shape = (batch.vote, *channels.shock_down.shape)
        # By the number of other working channels: no failing channel picked yet, and none or some hidden failure;
        # then with a failing channel picked, weighted by its rate, in a loss that is all detected or that counts.
        clean, tainted, detected_loss, counted_loss = (np.zeros(shape) for _ in range(4))
        clean[0] = 1.0
        any_hidden = np.zeros(shape[1:])
        for channel in range(batch.present.shape[1]):
            hidden, down = -np.expm1(-channels.hidden_hazard[:, channel]), channels.down[:, channel]
            up, detected = 1 - down, down - hidden
            du, dd = channels.split.own_du[:, channel, None] * up, channels.split.own_dd[:, channel, None] * up
            counted_loss = (
                add_channel(counted_loss, up, down) + detected_loss * hidden + clean * du + tainted * (du + dd)
            )
            detected_loss = add_channel(detected_loss, up, detected) + clean * dd
            tainted = add_channel(tainted, up, down) + clean * hidden
            clean = add_channel(clean, up, detected)
            any_hidden = either(any_hidden, hidden)
        voted_down = (clean + tainted).sum(axis=0)
        by_shock = channels.split.shock_du[:, None] * (1 - voted_down)
        by_shock += (channels.hanging * channels.split.own_du).sum(axis=1)[:, None]
        by_shock += channels.split.shock_dd[:, None] * np.maximum(any_hidden - tainted.sum(axis=0), 0.0)
        return either(channels.shock_down, voted_down), (1 - channels.shock_down) * (counted_loss[-1] + by_shock)

    def _channels(self, batch: StageBatch) -> _Channels:
        rates, types, split = self._rates, batch.channel_types, split_by_common_cause(batch, self._rates)
        undetected = _by_distinct(
            self._undetected_hours, rates.partial_coverage[types], rates.proof_coverage[types], rates.mrt_hours[types]
        )
        hidden_hazard = split.own_du[..., None] * undetected + split.own_fixed[..., None]
        detected_hazard = split.own_dd[..., None] * _by_distinct(self._detected_hours, rates.mttr_hours[types])
        shock_hazard = np.zeros((len(batch), len(self._hours))) + split.shock_fixed[:, None]
        if split.shock_du.any():
            coverages = batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage)
            exposure = _by_distinct(self._undetected_hours, *coverages, recovery_hours(batch, rates.mrt_hours))
            shock_hazard += split.shock_du[:, None] * exposure
        down = np.where(batch.present[..., None], -np.expm1(-hidden_hazard - detected_hazard), 1.0)
        hanging = np.zeros(batch.present.shape)
        if split.shock_dd.any():
            exposure = _by_distinct(self._detected_hours, recovery_hours(batch, rates.mttr_hours))
            hanging = split.shock_dd[:, None] * critical_hours(batch, rates.mttr_hours)
            shock_hazard += split.shock_dd[:, None] * exposure + np.einsum("rc,rct->rt", hanging, down)
        return _Channels(down, hidden_hazard, -np.expm1(-shock_hazard), split, hanging)

    def _undetected_hours(self, partial_coverage: float, proof_coverage: float, repair_hours: float) -> Floats:
        exposure = (1 - proof_coverage) * self._hours
        exposure += (proof_coverage - partial_coverage) * self._since_proof_test(repair_hours)
        return exposure + partial_coverage * self._since_any_test(repair_hours) if partial_coverage else exposure

    def _detected_hours(self, repair_hours: float) -> Floats:
        return -repair_hours * np.expm1(-self._hours / repair_hours) if repair_hours else np.zeros_like(self._hours)


def _by_distinct(curve: Callable[..., Floats], *arguments: Floats) -> Floats:
    """`curve` of each element of the argument arrays, computed once for each distinct set of arguments."""
    distinct, inverse = np.unique(np.column_stack([array.ravel() for array in arguments]), axis=0, return_inverse=True)
    return np.array([curve(*row) for row in distinct.tolist()])[inverse.reshape(arguments[0].shape)]


def _exposure_hours(tests: Floats, hours: Floats, repair_hours: float) -> Floats:
    """The time since the last test, plus what is still under repair of the time before it."""
    last = np.searchsorted(tests, hours, side="right") - 1
    age = hours - tests[last]
    if repair_hours == 0:
        return age
    backlog = [0.0]
    for interval in np.diff(tests).tolist():
        backlog.append(backlog[-1] * math.exp(-interval / repair_hours) + interval)
    return age + np.array(backlog)[last] * np.exp(-age / repair_hours)
