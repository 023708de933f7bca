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

from sispipe.analysis.batch import Floats, StageBatch, distinct_rows
from sispipe.analysis.models.common_cause import DangerousFailures, Shock, dangerous_failures
from sispipe.analysis.models.losses import losses_of
from sispipe.analysis.models.rates import StageRates
from sispipe.analysis.models.recovery import critical_hours, recovery_hours
from sispipe.analysis.models.time_grid import schedule_of_tests
from sispipe.analysis.models.voting import ChannelStates, JointOutage
from sispipe.domain.study import Stage

_MOST_HAZARD = 40.0  # such a channel is as good as failed, and the stage's availability still cannot underflow


@dataclass(frozen=True)
class _Hazards:
    """Of one kind of failure, hidden or detected."""

    own: Floats  # by row, channel and instant
    shock: Floats  # by row and instant, of the shocks that defeat the vote
    outages: list[JointOutage]  # of the other shocks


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
        failures = dangerous_failures(batch, self._rates)
        hidden, detected = self._hidden(batch, failures), self._detected(batch, failures)
        down = np.where(batch.present[..., None], -np.expm1(-hidden.own - detected.own), 1.0)
        shock = hidden.shock + detected.shock
        if failures.detected.shocks:
            shock += np.einsum("rc,rct->rt", self._critical(batch, failures), down)
        return ChannelStates(down, -np.expm1(-shock), (*hidden.outages, *detected.outages))

    def down(self, batch: StageBatch) -> Floats:
        return self.channel_states(batch).stage_down(batch.vote)

    def failure_intensity_per_hour(self, batch: StageBatch) -> Floats:
        """By row and instant: how often a stage that is up is lost, other than to detected failures alone.

        The plain frequency of losses would fall with worse testing, since a stage that is down cannot fail again.
        """
        failures = dangerous_failures(batch, self._rates)
        hidden, detected = self._hidden(batch, failures), self._detected(batch, failures)
        hazards = np.minimum(hidden.own, _MOST_HAZARD), np.minimum(detected.own, _MOST_HAZARD)
        losses = losses_of(batch, failures, hazards, (hidden.outages, detected.outages))
        while_critical = (self._critical(batch, failures) * failures.undetected.own).sum(axis=1)
        return losses.undetected_per_hour / losses.up + while_critical[:, None]

    def _hidden(self, batch: StageBatch, failures: DangerousFailures) -> _Hazards:
        rates, types = self._rates, batch.channel_types
        exposure = _by_distinct(
            self._undetected_hours, rates.partial_coverage[types], rates.proof_coverage[types], rates.mrt_hours[types]
        )
        own = failures.undetected.own[..., None] * exposure + failures.constant.own[..., None]
        coverages = batch.lowest(rates.partial_coverage), batch.lowest(rates.proof_coverage)
        shocks = [
            (shock, _by_distinct(self._undetected_hours, *coverages, recovery_hours(batch, shock, rates.mrt_hours)))
            for shock in failures.undetected.shocks
        ]
        shocks += [(shock, np.ones((1, len(self._hours)))) for shock in failures.constant.shocks]
        return self._with_shocks(batch, own, shocks)

    def _detected(self, batch: StageBatch, failures: DangerousFailures) -> _Hazards:
        mttr_hours = self._rates.mttr_hours
        own = failures.detected.own[..., None] * _by_distinct(self._detected_hours, mttr_hours[batch.channel_types])
        shocks = [
            (shock, _by_distinct(self._detected_hours, recovery_hours(batch, shock, mttr_hours)))
            for shock in failures.detected.shocks
        ]
        return self._with_shocks(batch, own, shocks)

    def _with_shocks(self, batch: StageBatch, own: Floats, exposures: list[tuple[Shock, Floats]]) -> _Hazards:
        defeating, outages = np.zeros((len(batch), len(self._hours))), []
        for shock, exposure in exposures:
            defeats = shock.defeats_vote(batch)
            defeating += (shock.rate * defeats)[:, None] * exposure
            if (lesser := shock.rate * ~defeats).any():
                hazard = np.minimum(lesser[:, None] * exposure, _MOST_HAZARD / 2)
                outages.append(JointOutage(shock.channels, -np.expm1(-hazard)))
        return _Hazards(own, defeating, outages)

    def _critical(self, batch: StageBatch, failures: DangerousFailures) -> Floats:
        """By row and channel: the chance that the stage, recovering from a detected shock, depends on that channel."""
        shares = (
            shock.rate[:, None] * critical_hours(batch, shock, self._rates.mttr_hours)
            for shock in failures.detected.shocks
        )
        return sum(shares, np.zeros(batch.present.shape))

    def _undetected_hours(self, partial_coverage: float, proof_coverage: float, repair_hours: float) -> Floats:
        exposure = (1 - proof_coverage) * self._hours
        exposure += (proof_coverage - partial_coverage) * self._since_proof_test(repair_hours)
        return exposure + partial_coverage * self._since_any_test(repair_hours) if partial_coverage else exposure

    def _detected_hours(self, repair_hours: float) -> Floats:
        return -repair_hours * np.expm1(-self._hours / repair_hours) if repair_hours else np.zeros_like(self._hours)


def _by_distinct(curve: Callable[..., Floats], *arguments: Floats) -> Floats:
    """`curve` of each element of the argument arrays, computed once for each distinct set of arguments."""
    distinct, inverse = distinct_rows(np.column_stack([array.ravel() for array in arguments]))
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
