"""The average model: the probability that a stage is down at each instant, with no small-rate approximation.

A channel is down while it has an outstanding failure. Failures arrive at constant rates and stay outstanding until a
test that covers them and an exponential repair have passed, so their number is Poisson and the channel is down with
probability 1 - exp(-rate x exposure). Letting a channel fail again under repair errs on the safe side, by about
rate x repair time.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.common_cause import DangerousFailures, dangerous_failures, rate_of_worst
from sispipe.analysis.models.failure_model import FailureModel, HiddenRate
from sispipe.analysis.models.tested.exposure import Exposures
from sispipe.analysis.models.tested.hazards import Hazards, Recoveries, StageHazards
from sispipe.analysis.models.tested.losses import StageLosses, stage_losses
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.recovery import critical_hours
from sispipe.analysis.models.tested.schedule import Schedule, replacements
from sispipe.analysis.models.time_grid import TimeGrid, time_grid
from sispipe.analysis.models.voting import ChannelStates
from sispipe.domain.study import Study
from sispipe.domain.system.stage import MAX_CHANNELS, Stage


class _Split(NamedTuple):
    """What the instants do not bear on."""

    failures: DangerousFailures
    recoveries: Recoveries
    critical: Floats


class AverageStage(FailureModel):
    _last_split: tuple[Hashable, _Split] | None = None

    @classmethod
    def grid_for(cls, study: Study, stages: Sequence[Stage]) -> TimeGrid:
        offered = [(stage, StageRates(stage, study.model), stage.proof_test_hours) for stage in stages]
        return _grid(study, offered)

    def grid(self, proof_test_hours: float | None) -> TimeGrid:
        return self._timeline(proof_test_hours)[0]

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        failures, hidden, detected = self._hazards(batch)
        down = -np.expm1(-(hidden.own + detected.own))
        down[~batch.present] = 1.0
        shock = hidden.shock + detected.shock
        if failures.detected.shocks:
            shock += np.einsum("rc,rct->rt", self._split(batch).critical, down)
        return ChannelStates(down, -np.expm1(-shock), (*hidden.outages, *detected.outages))

    def losses(self, batch: StageBatch) -> StageLosses:
        failures, hidden, detected = self._hazards(batch)
        return stage_losses(batch, failures, hidden, detected, self._split(batch).critical)

    def hidden_rate(self, batch: StageBatch) -> HiddenRate:
        """A constant PFD counts as the rate 2 PFD / T1."""
        assert batch.proof_test_hours is not None
        rates, ones = self.rates, np.ones(len(batch))
        by_channel = batch.of_channels(rates.du_per_hour + rates.constant_hazard * 2 / batch.proof_test_hours)
        channels_to_lose = batch.unit_counts - batch.vote + 1
        return HiddenRate(
            per_hour=rate_of_worst(by_channel, channels_to_lose),
            constant_hazard=rate_of_worst(batch.of_channels(rates.constant_hazard), channels_to_lose),
            proof_hours=ones * batch.proof_test_hours,
            partial_hours=ones * (self.stage.partial_test_hours or np.inf),
            partial_coverage=batch.lowest(rates.partial_coverage),
            proof_coverage=batch.lowest(rates.proof_coverage),
            repair_hours=batch.highest(rates.mrt_hours),
            shortest_life_hours=batch.lowest(rates.life_hours),
            longest_life_hours=batch.highest(rates.life_hours),
        )

    def _hazards(self, batch: StageBatch) -> tuple[DangerousFailures, Hazards, Hazards]:
        failures, recoveries, _ = self._split(batch)
        hazards = StageHazards(batch, self.rates, failures, recoveries, self._timeline(batch.proof_test_hours)[1])
        return failures, hazards.hidden(), hazards.detected()

    def _split(self, batch: StageBatch) -> _Split:
        """The last one stays, as only a constant PFD makes it depend on the interval."""
        key = batch.hardware, batch.proof_test_hours if self.rates.constant_hazard.any() else None
        if self._last_split is None or self._last_split[0] != key:
            failures = dangerous_failures(batch, self.rates)
            self._last_split = (
                key,
                _Split(failures, Recoveries.of(batch, self.rates, failures), self._critical(batch, failures)),
            )
        return self._last_split[1]

    def _critical(self, batch: StageBatch, failures: DangerousFailures) -> Floats:
        """By row and channel: the chance that the stage, recovering from a detected shock, depends on that channel."""
        mttr_hours = self.rates.mttr_hours
        shares = (shock.rate[:, None] * critical_hours(batch, shock, mttr_hours) for shock in failures.detected.shocks)
        return sum(shares, np.zeros(batch.present.shape))

    @cached_property
    def _timelines(self) -> dict[float, tuple[TimeGrid, Exposures]]:
        return {}

    def _timeline(self, proof_test_hours: float | None) -> tuple[TimeGrid, Exposures]:
        assert proof_test_hours is not None
        if proof_test_hours not in self._timelines:
            grid = self._shared_grid or _grid(self._study, [(self.stage, self.rates, [proof_test_hours])])
            self._timelines[proof_test_hours] = grid, Exposures(grid.hours, self._model.mission_hours)
        return self._timelines[proof_test_hours]


def _grid(study: Study, stages: Sequence[tuple[Stage, StageRates, Sequence[float]]]) -> TimeGrid:
    """A grid that fits each of the stages at each of its proof-test intervals."""
    mission_hours, transient_hours, jumps = study.model.mission_hours, [], []
    for stage, rates, intervals in stages:
        transient_hours += [*rates.mrt_hours, *rates.mttr_hours[rates.dd_per_hour > 0]]
        # A channel that is likely to fail within one interval is a transient too.
        transient_hours += [*(0.5 / rates.du_per_hour[rates.du_per_hour > 0])]
        jumps += [schedule.changes(mission_hours) for schedule in set(_schedules(study, stage, intervals))]
        jumps += [replacements(life, mission_hours) for life in {device.life_hours for device in stage.devices} if life]
    return time_grid(jumps, mission_hours, transient_hours)


def _schedules(study: Study, stage: Stage, intervals: Sequence[float]) -> Iterator[Schedule]:
    """Those of every channel that the stage could have."""
    counts = {1}
    if not stage.is_synchronous:
        counts = set(range(stage.min_units, (stage.max_units or MAX_CHANNELS) + 1))
        counts |= {len(study.design.stages[stage.name].units)} if study.design else set()
    return (
        Schedule.of(stage, hours, place, count) for hours in intervals for count in counts for place in range(count)
    )
