"""The average model: the probability that a stage is down at each instant, with no small-rate approximation.

A channel is down while it has an outstanding failure. Failures arrive at constant rates and stay outstanding until a
test that covers them and an exponential repair have passed, so their number is Poisson and the channel is down with
probability 1 - exp(-rate x exposure). Letting a channel fail again under repair errs on the safe side, by about
rate x repair time.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from cachetools import LRUCache

from sispipe.analysis.batch import Floats, Mask, StageBatch, distinct_rows
from sispipe.analysis.models.common_cause import SplitRate, rate_as_one_channel
from sispipe.analysis.models.failure_model import FailureModel, StageAsChannel
from sispipe.analysis.models.tested.calendars import Ageing, grid_over
from sispipe.analysis.models.tested.exposure import Exposures, exposures_on
from sispipe.analysis.models.tested.hazards import detected_hazards, hidden_hazards, shocks_of
from sispipe.analysis.models.tested.losses import StageLosses, losses_of
from sispipe.analysis.models.tested.rates import StageRates
from sispipe.analysis.models.tested.shocks import Hazards, Shocks
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates
from sispipe.domain.study import Study
from sispipe.domain.system.stage import Stage

_REMEMBERED_INSTANTS = 1_000_000
_REMEMBERED_BATCHES = 4
_ROUNDING = 1e-13


class AverageStage(FailureModel):
    """In the long run, a stage that shares no grid has each row averaged over the calendar of its own devices."""

    @classmethod
    def grid_for(cls, study: Study, stages: Sequence[Stage]) -> TimeGrid:
        offered = [(stage, StageRates(stage, study.model), stage.proof_test_hours) for stage in stages]
        return grid_over(study, offered, Ageing.of(device for stage in stages for device in stage.devices))

    def grid(self, proof_test_hours: float | None) -> TimeGrid:
        return self._timeline(proof_test_hours, self._ageing_of_offers)[0]

    def grid_of(self, batch: StageBatch) -> TimeGrid:
        return self._timeline(batch.proof_test_hours, self._ageing(batch))[0]

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        shocks, hidden, detected = self._hazards(batch)
        return shocks.states(hidden, detected)

    def losses(self, batch: StageBatch) -> StageLosses:
        shocks, hidden, detected = self._hazards(batch)
        kinds = [
            SplitRate(kind.own[..., None], kind.shocks)
            for kind in (shocks.failures.undetected, shocks.failures.detected)
        ]
        return losses_of(shocks, hidden, detected, kinds, shuts_down=self.stage.on_detected == "shutdown")

    def as_channel(self, batch: StageBatch) -> StageAsChannel:
        """A shock between stages is mended by the tests of the stage's first channel, so staggering earns nothing."""
        rates, hours, tolerated = self.rates, batch.proof_test_hours, batch.unit_counts - batch.vote
        assert hours is not None

        def as_one(by_type: Floats) -> Floats:
            return rate_as_one_channel(batch.of_channels(by_type), tolerated + 1)

        # A constant PFD counts as the rate 2 PFD / T1, and what the constants have in common stays a constant.
        hidden, constant = as_one(rates.du_per_hour + rates.constant_hazard * 2 / hours), as_one(rates.constant_hazard)
        undetected = hidden - constant * 2 / hours
        life_hours = batch.highest(rates.life_hours)  # a replacement ends a shock only if it takes every device
        upkeep = (
            *(hours, self.stage.partial_test_hours or math.inf, hours, batch.highest(rates.mrt_hours)),
            np.where(batch.lowest(rates.life_hours) == life_hours, life_hours, math.inf),
            batch.highest(rates.overhaul_hours),
        )
        return StageAsChannel(
            undetected_per_hour=np.where(undetected > _ROUNDING * hidden, undetected, 0.0),
            detected_per_hour=as_one(rates.dd_per_hour),
            constant_hazard=constant,
            partial_coverage=batch.lowest(rates.partial_coverage),
            proof_coverage=batch.lowest(rates.proof_coverage),
            mttr_hours=batch.highest(rates.mttr_hours),
            upkeep=np.column_stack(np.broadcast_arrays(*upkeep)),
            channels=np.column_stack([tolerated, batch.unit_counts]),
        )

    def _mean(self, by_instant: Callable[[StageBatch], Floats], batch: StageBatch) -> Floats:
        if self._ageing_by_type is None or len(batch) == 1:
            return super()._mean(by_instant, batch)
        by_row = (self._ageing_by_type[batch.types] & (batch.counts > 0)[..., None]).max(axis=1)
        kinds, means = distinct_rows(by_row)[1], np.zeros(len(batch))
        for kind in range(kinds.max() + 1):
            means[kinds == kind] = super()._mean(by_instant, batch[kinds == kind] if kinds.any() else batch)
        return means

    @cached_property
    def _ageing_of_offers(self) -> Ageing:
        return Ageing.of(self.stage.devices)

    @cached_property
    def _ageing_by_type(self) -> Mask | None:
        """It marks each type's lives, and last whether its tests miss failures. It is None if one grid serves all."""
        if self._shared_grid is not None or not self._model.is_long_run:
            return None
        by_type, lives = [Ageing.of(one.devices) for one in self.stage.components], self._lives_hours
        traits = np.array([[*(life in one.lives_hours for life in lives), one.is_imperfect] for one in by_type])
        return traits if len(set(by_type)) > 1 else None

    @cached_property
    def _lives_hours(self) -> list[float]:
        return sorted(self._ageing_of_offers.lives_hours)

    def _ageing(self, batch: StageBatch) -> Ageing:
        if self._ageing_by_type is None:
            return self._ageing_of_offers
        *has_life, is_imperfect = self._ageing_by_type[batch.types[batch.counts > 0]].max(axis=0).tolist()
        return Ageing(frozenset(compress(self._lives_hours, has_life)), is_imperfect)

    def _hazards(self, batch: StageBatch) -> tuple[Shocks, Hazards, Hazards]:
        shocks, (_, exposures) = self._shocks(batch), self._timeline(batch.proof_test_hours, self._ageing(batch))
        return shocks, hidden_hazards(batch, self.rates, shocks, exposures), detected_hazards(shocks, exposures)

    def _shocks(self, batch: StageBatch) -> Shocks:
        """Return the batch's shocks. The last few are cached, as only a constant PFD ties them to the interval."""
        key = batch.hardware, batch.proof_test_hours if self.rates.constant_hazard.any() else None
        if key not in self._known_shocks:
            self._known_shocks[key] = shocks_of(batch, self.rates)
        return self._known_shocks[key]

    @cached_property
    def _known_shocks(self) -> LRUCache[Hashable, Shocks]:
        return LRUCache(_REMEMBERED_BATCHES)

    @cached_property
    def _timelines(self) -> LRUCache[Hashable, tuple[TimeGrid, Exposures]]:
        return LRUCache(_REMEMBERED_INSTANTS, lambda timeline: min(len(timeline[0].hours), _REMEMBERED_INSTANTS))

    def _timeline(self, proof_test_hours: float | None, ageing: Ageing) -> tuple[TimeGrid, Exposures]:
        assert proof_test_hours is not None
        if (key := (proof_test_hours, ageing)) not in self._timelines:
            grid = self._shared_grid or grid_over(self._study, [(self.stage, self.rates, [proof_test_hours])], ageing)
            self._timelines[key] = grid, exposures_on(grid)
        return self._timelines[key]
