"""All figures of one stage, under the study's model, for a batch of ways to build it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import ByRow, Floats, Indices, Mask, StageBatch
from sispipe.analysis.integrity import StageIntegrity
from sispipe.analysis.models.annex_b import AnnexBStage
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.failure_model import FailureModel, HiddenRate
from sispipe.analysis.models.losses import StageLosses
from sispipe.analysis.models.mission import MissionStage, unit_failure_probability
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates
from sispipe.analysis.operation import Trips, discounted_test_count, replacement_cost, trips_cost
from sispipe.analysis.resources import StageResources
from sispipe.domain.stage import Stage
from sispipe.domain.study import Study
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS

FAILURE_MODELS: Mapping[str, type[FailureModel]] = {
    "mission": MissionStage,
    "average": AverageStage,
    "iec61508": AnnexBStage,
}


@dataclass(frozen=True)
class Voter(ByRow):
    """What a voted subsystem needs to know of one of its stages. A figure that the study does not need is None."""

    hidden_rate: HiddenRate
    trips: Trips | None
    running_cost: Floats | None  # the lifecycle cost without trips, since the subsystem has its own
    hidden_rate_for_pfh: HiddenRate | None = None
    losses: StageLosses | None = None


@dataclass(frozen=True)
class StageFigures:
    """By row."""

    values: dict[str, Floats]  # of the stage alone, by figure name
    down: Floats  # by instant where stages share a grid; otherwise the average, as one instant
    voter: Voter | None = None  # in a voted subsystem
    states: ChannelStates | None = None  # for a structure that tells the channels apart

    def __getitem__(self, rows: slice | Indices | Mask) -> "StageFigures":
        values = {name: values[rows] for name, values in self.values.items()}
        return StageFigures(values, self.down[rows], self.voter and self.voter[rows], self.states and self.states[rows])


class StageModel:
    def __init__(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> None:
        """Stages whose states are combined at each instant must be followed on one `shared_grid`."""
        self.stage, self._study, self.shared_grid = stage, study, shared_grid
        self.failures = FAILURE_MODELS[study.model.kind](study, stage, shared_grid)
        self.resources = StageResources(study, stage)
        self.integrity = StageIntegrity(stage, study.target)
        self._is_voter = any(stage.name in subsystem.stages for subsystem in study.function.voted_subsystems)

    def figures(self, batch: StageBatch) -> StageFigures:
        study = self._study
        pfd, down = self.failures.pfd(batch)
        values = {PFD: pfd}
        if study.target.needs_pfh:
            values[PFH] = self._failures_for_pfh.pfh(batch)
        values |= self.resources.totals(batch)
        trips = Trips.of(batch, self.failures.rates) if study.has_safe_rates else None
        if trips is not None:
            values[TRIPS] = trips.per_year
        running_cost = self._running_cost(batch, values[COST])
        if running_cost is not None:
            values[LIFECYCLE_COST] = running_cost + trips_cost(values.get(TRIPS, 0.0), study.model)
        voter = self._voter(batch, trips, running_cost) if self._is_voter else None
        return StageFigures(values, pfd[:, None] if self.shared_grid is None else down, voter)

    @cached_property
    def rough_unit_failure(self) -> Floats:
        """By type, without repair over the mission or one test interval. Under the mission model it is exact."""
        model = self._study.model
        hours = min(self.stage.proof_test_hours, default=model.mission_hours)
        return np.array([unit_failure_probability(component, model, hours) for component in self.stage.components])

    def grid(self, proof_test_hours: float | None) -> TimeGrid:
        return self.failures.grid(proof_test_hours)

    def allowed_sil(self, batch: StageBatch) -> Floats:
        return self.integrity.allowed_sil(batch)

    @property
    def capabilities(self) -> Floats:
        return self.integrity.capabilities

    @cached_property
    def _failures_for_pfh(self) -> FailureModel:
        stage = self.stage.for_pfh
        return self.failures if stage is self.stage else type(self.failures)(self._study, stage, self.shared_grid)

    def _running_cost(self, batch: StageBatch, purchase: Floats) -> Floats | None:
        """The purchase, the tests and the replacements. None under a model without tests."""
        if batch.proof_test_hours is None:
            return None
        test_costs, replacement_costs = self._costs_by_type
        tests = batch.total(test_costs) * discounted_test_count(batch.proof_test_hours, self._study.model)
        return purchase + tests + batch.total(replacement_costs)

    @cached_property
    def _costs_by_type(self) -> tuple[Floats, Floats]:
        costs = [(part.test_cost, replacement_cost(part, self._study.model)) for part in self.stage.components]
        test_costs, replacement_costs = np.array(costs, dtype=float).T
        return test_costs, replacement_costs

    def _voter(self, batch: StageBatch, trips: Trips | None, running_cost: Floats | None) -> Voter:
        voter, for_pfh = Voter(self.failures.hidden_rate(batch), trips, running_cost), self._failures_for_pfh
        if not self._study.target.needs_pfh or self._study.model.is_simplified:
            return voter
        return replace(voter, hidden_rate_for_pfh=for_pfh.hidden_rate(batch), losses=for_pfh.losses(batch))
