"""All figures of one stage, under the study's model, for a batch of fillings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.integrity import route_sil_by_tolerance, systematic_capability, tolerance_column
from sispipe.analysis.models.annex_b import annex_b_figures
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.mission import MissionStage, unit_failure_probability
from sispipe.analysis.models.rates import StageRates
from sispipe.analysis.models.time_grid import TimeGrid, schedule_of_tests, time_grid
from sispipe.analysis.models.voting import ChannelStates
from sispipe.analysis.operation import discounted_test_count, discounted_years, spurious_trips_per_year
from sispipe.analysis.resources import StageResources
from sispipe.domain.sil import MAX_SIL
from sispipe.domain.study import Stage, Study
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS


@dataclass(frozen=True)
class StageFigures:
    values: dict[str, Floats]  # by figure name; all but PFD add up over the stages
    down: Floats  # by row and instant where stages share a grid; otherwise by row, with the average as one instant


def grid_of(study: Study, schedules: list[tuple[Stage, float]]) -> TimeGrid:
    """A grid that fits each of the stages at the given proof-test interval."""
    mission_hours = study.model.mission_hours
    transient_hours = []
    for stage in {stage.name: stage for stage, _ in schedules}.values():
        rates = StageRates(stage, study.model)
        transient_hours += [*rates.mrt_hours, *rates.mttr_hours[rates.dd_per_hour > 0]]
        # A channel that is likely to fail within one interval is a transient too.
        transient_hours += [*(0.5 / rates.du_per_hour[rates.du_per_hour > 0])]
    tests = (schedule_of_tests(hours, stage.partial_test_hours, mission_hours)[0] for stage, hours in schedules)
    return time_grid(tests, mission_hours, transient_hours)


class StageModel:
    def __init__(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> None:
        """Outside a series of tested stages, all stages must be followed on one `shared_grid`."""
        self.stage, self._study, self._shared_grid = stage, study, shared_grid
        self.resources = StageResources(study, stage)
        self._timelines: dict[float | None, tuple[MissionStage | AverageStage, TimeGrid]] = {}

    def figures(self, batch: StageBatch) -> StageFigures:
        model = self._study.model
        values, down = self._failure_figures(batch)
        values |= self.resources.totals(batch)
        if self._study.has_safe_rates:
            values[TRIPS] = spurious_trips_per_year(batch, self.rates)
        if batch.proof_test_hours is not None:
            tests = batch.total(self._test_costs) * discounted_test_count(batch.proof_test_hours, model)
            trips = values.get(TRIPS, 0.0) * model.trip_cost * discounted_years(model)
            values[LIFECYCLE_COST] = values[COST] + tests + trips
        return StageFigures(values, down)

    def channel_states(self, batch: StageBatch) -> ChannelStates:
        """Under iec61508, whose equations know no instants, these are the average model's."""
        return self._timeline(batch.proof_test_hours)[0].channel_states(batch)

    def grid(self, proof_test_hours: float | None) -> TimeGrid:
        return self._timeline(proof_test_hours)[1]

    def common_cause_pfd(self, batch: StageBatch) -> Floats:
        if self._study.model.kind == "iec61508":
            return annex_b_figures(batch, self.rates, self._study.model.mission_hours)[1]
        return self.channel_states(batch).shock @ self.grid(batch.proof_test_hours).weights

    def route_sil(self, batch: StageBatch, fault_tolerance: np.ndarray) -> Floats:
        """A mixed stage is judged by its weakest channel."""
        by_column = self._route_table[batch.types, tolerance_column(fault_tolerance)[:, None]]
        return np.where(batch.counts > 0, by_column, MAX_SIL).min(axis=1)

    def allowed_sil(self, batch: StageBatch) -> Floats:
        """What the route and the systematic capability allow together."""
        capability = batch.lowest(self.capabilities)
        if self._study.target.route == "none":
            return capability
        return np.minimum(capability, self.route_sil(batch, batch.unit_counts - batch.vote))

    @cached_property
    def capabilities(self) -> Floats:
        """By type; infinite where the catalog states none."""
        return np.array([systematic_capability(component) or np.inf for component in self.stage.components])

    @cached_property
    def rough_unit_failure(self) -> Floats:
        """By type, without repair over the mission or one test interval. Under the mission model it is exact."""
        model = self._study.model
        hours = min(self.stage.proof_test_hours, default=model.mission_hours)
        return np.array([unit_failure_probability(component, model, hours) for component in self.stage.components])

    @cached_property
    def rates(self) -> StageRates:
        return StageRates(self.stage, self._study.model)

    @cached_property
    def _test_costs(self) -> Floats:
        return np.array([component.test_cost for component in self.stage.components], dtype=float)

    @cached_property
    def _route_table(self) -> np.ndarray:
        return np.array([route_sil_by_tolerance(part, self._study.target) for part in self.stage.components])

    @cached_property
    def _pfh_model(self) -> "StageModel":
        stage = self.stage.for_pfh
        return self if stage is self.stage else StageModel(self._study, stage, self._shared_grid)

    def _failure_figures(self, batch: StageBatch) -> tuple[dict[str, Floats], Floats]:
        if self._study.model.kind == "iec61508":
            down = annex_b_figures(batch, self.rates, self._study.model.mission_hours)[0][:, None]
            values = {PFD: down[:, 0]}
        else:
            timeline, grid = self._timeline(batch.proof_test_hours)
            down = timeline.down(batch)
            values = {PFD: down @ grid.weights}
        if self._study.target.needs_pfh:
            values[PFH] = self._pfh_model._pfh(batch)
        return values, values[PFD][:, None] if self._shared_grid is None else down

    def _pfh(self, batch: StageBatch) -> Floats:
        if self._study.model.kind == "iec61508":
            return annex_b_figures(batch, self.rates, self._study.model.mission_hours)[2]
        timeline, grid = self._timeline(batch.proof_test_hours)
        assert isinstance(timeline, AverageStage)
        return timeline.failure_intensity_per_hour(batch) @ grid.weights

    def _timeline(self, proof_test_hours: float | None) -> tuple[MissionStage | AverageStage, TimeGrid]:
        if proof_test_hours not in self._timelines:
            study, stage, grid = self._study, self.stage, self._shared_grid
            timeline: MissionStage | AverageStage
            if proof_test_hours is None:
                assert grid is not None
                timeline = MissionStage(stage, study.model, tuple(grid.hours.tolist()))
            else:
                grid = grid or grid_of(study, [(stage, proof_test_hours)])
                timeline = AverageStage(stage, self.rates, proof_test_hours, study.model.mission_hours, grid.hours)
            self._timelines[proof_test_hours] = timeline, grid
        return self._timelines[proof_test_hours]
