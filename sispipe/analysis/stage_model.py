"""All figures of one stage, under the study's model, for a batch of ways to build it."""

import weakref
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from sispipe.analysis.batch import ByRow, Floats, Indices, Mask, StageBatch
from sispipe.analysis.integrity import Redundancy, StageIntegrity
from sispipe.analysis.models.annex_b import AnnexBStage
from sispipe.analysis.models.average import AverageStage
from sispipe.analysis.models.common_cause import device_beta
from sispipe.analysis.models.failure_model import FailureModel, StageAsChannel
from sispipe.analysis.models.mission import MissionStage, unit_failure_probability
from sispipe.analysis.models.tested.losses import StageLosses
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates
from sispipe.analysis.operation import Trips, discounted_test_count, replacement_cost, trips_cost
from sispipe.analysis.resources import StageResources
from sispipe.domain.study import Study
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.stage import MAX_CHANNELS, Stage
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS

_MOST_REMEMBERED_CELLS = 500_000  # of one stage

FAILURE_MODELS: Mapping[str, type[FailureModel]] = {
    "mission": MissionStage,
    "average": AverageStage,
    "iec61508": AnnexBStage,
}


@dataclass(frozen=True)
class Voter(ByRow):
    """This is what a voted subsystem needs to know of a stage. A figure that the study does not need is None."""

    as_channel: StageAsChannel
    device_beta: Floats
    trips: Trips | None
    running_cost: Floats | None  # the lifecycle cost without trips, since the subsystem has its own
    as_channel_for_pfh: StageAsChannel | None = None
    losses: StageLosses | None = None


@dataclass(frozen=True)
class StageFigures:
    """Each array has a row for each option of the batch."""

    values: dict[str, Floats]  # of the stage alone, by figure name
    down: Floats  # by instant where stages share a grid; otherwise the average, as one instant
    voter: Voter | None = None  # in a voted subsystem
    states: ChannelStates | None = None  # for a structure that tells the channels apart

    def __getitem__(self, rows: slice | Indices | Mask) -> "StageFigures":
        values = {name: values[rows] for name, values in self.values.items()}
        return StageFigures(values, self.down[rows], self.voter and self.voter[rows], self.states and self.states[rows])


class EvaluatedStage:
    def __init__(self, model: "StageModel", design: StageDesign) -> None:
        # It keeps no reference to the model that remembers it, so that both are freed as soon as they are let go.
        self._failures, self._integrity, self._design = model.failures, model.integrity, design
        self._shares_a_grid = model.shared_grid is not None
        self.batch = StageBatch.of(model.stage, [design])
        self.figures = model.figures(self.batch)
        tolerance = int(model.integrity.fault_tolerance(self.batch)[0])
        self.redundancy = Redundancy(tolerance, is_redundant=len(design.units) > design.vote)  # its own
        self._known_sils: dict[Redundancy, tuple[int, float]] = {}

    def integrity_sils(self, judged: Redundancy) -> tuple[int, float]:
        """Return what the route and the systematic capability allow it, with its redundancy within the function."""
        if judged not in self._known_sils:
            route = self._integrity.route_sil(self.batch, np.array([judged.fault_tolerance]))
            capability = self._integrity.capability_sil(self.batch, np.array([judged.is_redundant]))
            self._known_sils[judged] = int(route[0]), float(capability[0])
        return self._known_sils[judged]

    def value(self, name: str) -> float | None:
        return float(self.figures.values[name][0]) if name in self.figures.values else None

    @cached_property
    def states(self) -> ChannelStates:
        """The channels stand in the order of the design's `units`."""
        return self._failures.channel_states(StageBatch.of_units(self._failures.stage, self._design))

    def figures_with(self, states: ChannelStates) -> StageFigures:
        """Return its figures with the chance of being down that follows from these states, by their rows."""
        down = states.stage_down(self._design.vote)
        if not self._shares_a_grid:
            down = (down @ self._failures.grid_of(self.batch).weights)[:, None]
        return replace(self.figures, down=down, states=states)

    @cached_property
    def by_states(self) -> StageFigures:
        return self.figures_with(self.states)

    @cached_property
    def with_each_unit_failed_and_perfect(self) -> StageFigures:
        """These figures have two rows for each unit."""
        variants = self.states[np.zeros(2 * len(self._design.units), dtype=np.intp)]
        for place in range(len(self._design.units)):
            variants.own[2 * place, place], variants.own[2 * place + 1, place] = 1.0, 0.0
        return self.figures_with(variants)

    @cached_property
    def common_cause_pfd(self) -> float:
        return float(self._failures.common_cause_pfd(self.batch)[0])


class StageModel:
    def __init__(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> None:
        """Stages whose states are combined at each instant must be followed on one `shared_grid`."""
        self.stage, self._study, self.shared_grid = stage, study, shared_grid
        self.failures = FAILURE_MODELS[study.model.kind](study, stage, shared_grid)
        self.resources = StageResources(study, stage)
        self.integrity = StageIntegrity(stage, study.target)
        self._is_voter = stage.name in study.function.holders
        self._last_trips: tuple[Hashable, Trips] | None = None
        instants = 1 if shared_grid is None else len(shared_grid.hours)
        most_designs = _MOST_REMEMBERED_CELLS // (100 + MAX_CHANNELS * instants) + 1
        self.evaluated = lru_cache(most_designs)(partial(EvaluatedStage, weakref.proxy(self)))

    def figures(self, batch: StageBatch, *, with_pfd: bool = True) -> StageFigures:
        """A search that judges by the PFH alone saves time without the PFD. `down` then has no instants."""
        study, values, down = self._study, {}, np.zeros((len(batch), 0))
        if with_pfd:
            values[PFD], down = self.failures.pfd(batch)
        losses = None
        if study.target.needs_pfh and self._is_voter and self.shared_grid is not None:
            losses = self.failures_for_pfh.losses(batch)  # the vote needs them too, and they take the longest
            values[PFH] = losses.counted_per_hour @ self.shared_grid.weights
        elif study.target.needs_pfh:
            values[PFH] = self.failures_for_pfh.pfh(batch)
        values |= self.resources.totals(batch)
        trips = self._trips(batch) if study.has_safe_rates else None
        if trips is not None:
            values[TRIPS] = trips.per_year
        running_cost = self._running_cost(batch, values[COST])
        if running_cost is not None:
            values[LIFECYCLE_COST] = running_cost + trips_cost(values.get(TRIPS, 0.0), study.model)
        voter = self._voter(batch, trips, running_cost, losses) if self._is_voter else None
        return StageFigures(values, down, voter)

    @cached_property
    def rough_unit_failure(self) -> Floats:
        """It is each type's chance of failing unrepaired in the mission or one interval, exact in the mission model."""
        model = self._study.model
        hours = min(self.stage.proof_test_hours, default=model.mission_hours)
        return np.array([unit_failure_probability(component, model, hours) for component in self.stage.components])

    @cached_property
    def failures_for_pfh(self) -> FailureModel:
        stage = self.stage.for_pfh
        return self.failures if stage is self.stage else type(self.failures)(self._study, stage, self.shared_grid)

    def _trips(self, batch: StageBatch) -> Trips:
        if self._last_trips is None or self._last_trips[0] != batch.hardware:
            self._last_trips = batch.hardware, Trips.of(batch, self.failures.rates)
        return self._last_trips[1]

    def _running_cost(self, batch: StageBatch, purchase: Floats) -> Floats | None:
        """Return the cost of the purchase, the tests and the replacements, or None under a model without tests."""
        if batch.proof_test_hours is None:
            return None
        test_costs, replacement_costs = self.costs_by_type
        tests = batch.total(test_costs) * discounted_test_count(batch.proof_test_hours, self._study.model)
        return purchase + tests + batch.total(replacement_costs)

    @cached_property
    def costs_by_type(self) -> tuple[Floats, Floats]:
        costs = [(part.test_cost, replacement_cost(part, self._study.model)) for part in self.stage.components]
        test_costs, replacement_costs = np.array(costs, dtype=float).T
        return test_costs, replacement_costs

    def _voter(
        self, batch: StageBatch, trips: Trips | None, running_cost: Floats | None, losses: StageLosses | None
    ) -> Voter:
        for_pfh = None if losses is None else self.failures_for_pfh.as_channel(batch)
        return Voter(self.failures.as_channel(batch), device_beta(batch), trips, running_cost, for_pfh, losses)


class StageModels:
    """Like stages of a plant share one model, and with it all that it has worked out."""

    def __init__(self) -> None:
        self._known: dict[Hashable, StageModel] = {}

    def of(self, study: Study, stage: Stage, shared_grid: TimeGrid | None) -> StageModel:
        """`study` is that of one function. The model may bear the name of a like stage."""
        if stage.name in study.function.holders:
            return StageModel(study, stage, shared_grid)
        target, given = study.target, study.design and len(study.design.stages[stage.name].units)
        key = stage.likeness, study.model, target.needs_pfh, target.route, target.demand, given
        if key not in self._known:
            self._known[key] = StageModel(study, stage, shared_grid)
        return self._known[key]
