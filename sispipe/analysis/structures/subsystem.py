"""A vote among stages, evaluated at each instant, with one shock for the common cause between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.models.common_cause import SplitRate, rate_of_worst
from sispipe.analysis.models.failure_model import HiddenRate
from sispipe.analysis.models.tested.exposure import Exposures, Upkeep, by_distinct
from sispipe.analysis.models.tested.losses import voted_losses_per_hour
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import either, too_few_work
from sispipe.analysis.operation import Trips, coincidences_per_hour, trips_cost
from sispipe.analysis.stage_model import StageFigures, Voter
from sispipe.analysis.structures.structure import broadcast_down
from sispipe.domain.study import Model
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.system.function import Subsystem
from sispipe.domain.target import LIFECYCLE_COST, PFD, PFH, TRIPS

_MOST_REMEMBERED_UPKEEPS = 50_000
_ROUNDING = 1e-13


@dataclass(frozen=True)
class SubsystemShock:
    """By row. What the stages' constant PFDs have in common stays a constant, which no test or replacement lowers."""

    per_hour: Floats
    constant_hazard: Floats
    proof_hours: Floats
    partial_hours: Floats
    partial_coverage: Floats
    proof_coverage: Floats
    repair_hours: Floats
    life_hours: Floats

    @property
    def upkeep(self) -> tuple[Floats, ...]:
        """All that its exposure depends on."""
        times = self.proof_hours, self.partial_hours, self.repair_hours, self.life_hours
        return *times, self.partial_coverage, self.proof_coverage


class VotedSubsystem:
    """Its methods take the figures of its stages, in order. Each has one row, or all have the same number."""

    def __init__(self, subsystem: Subsystem, model: Model, grid: TimeGrid | None) -> None:
        """`grid` is None under simplified equations, where no vote is redundant and the stages add up."""
        assert subsystem.vote is not None
        self.subsystem, self.grid, self._model, self.vote = subsystem, grid, model, subsystem.vote
        self.stages_to_lose = len(subsystem.stages) - subsystem.vote + 1
        self.beta = subsystem.beta * subsystem.is_redundant
        self._exposures = None if grid is None else Exposures(grid.hours, model.mission_hours)
        self._mean_and_peak = lru_cache(_MOST_REMEMBERED_UPKEEPS)(self._mean_and_peak_hours)

    def figures(self, stages: Sequence[StageFigures]) -> dict[str, Floats]:
        """By figure name and row."""
        values = {name: reduce(np.add, (stage.values[name] for stage in stages)) for name in stages[0].values}
        voters = _voters(stages)
        values[PFD] = self.pfd(stages)
        if self.grid is not None and (losses := [voter.losses for voter in voters if voter.losses]):
            rates = [voter.hidden_rate_for_pfh.per_hour for voter in voters if voter.hidden_rate_for_pfh]
            shock = self._in_common(rates)
            values[PFH] = voted_losses_per_hour(losses, self.vote) @ self.grid.weights + shock
        if trips := [voter.trips for voter in voters if voter.trips]:
            values[TRIPS] = self._trips_per_year(trips)
        if costs := [voter.running_cost for voter in voters if voter.running_cost is not None]:
            values[LIFECYCLE_COST] = reduce(np.add, costs) + trips_cost(values.get(TRIPS, 0.0), self._model)
        return values

    def pfd(self, stages: Sequence[StageFigures]) -> Floats:
        if self.grid is None:
            return reduce(np.add, (stage.down[:, 0] for stage in stages))
        return self.down(stages) @ self.grid.weights

    def down(self, stages: Sequence[StageFigures]) -> Floats:
        """By row and instant."""
        return either(self._shock_down(stages), too_few_work(broadcast_down(stages), self.vote))

    def common_cause_pfd(self, stages: Sequence[StageFigures]) -> Floats:
        return np.zeros(1) if self.grid is None else self._shock_down(stages) @ self.grid.weights

    def fault_tolerance(self, own: Sequence[Indices]) -> Indices:
        """From those of its stages: the least number of failures that defeat enough of them, less one."""
        return np.sort(_by_stage(own) + 1, axis=1)[:, : self.stages_to_lose].sum(axis=1) - 1

    def shock(self, stages: Sequence[HiddenRate]) -> SubsystemShock:
        """The stage that is tested least often reveals it, with the lowest coverage and the longest repair of all."""

        def of_all(extreme: np.ufunc, figure: str) -> Floats:
            return extreme.reduce(_by_stage([getattr(stage, figure) for stage in stages]), axis=1)

        shortest, longest = of_all(np.minimum, "shortest_life_hours"), of_all(np.maximum, "longest_life_hours")
        per_hour = self._in_common([stage.per_hour for stage in stages])
        beyond_constants = per_hour - self._in_common([stage.constant_per_hour for stage in stages])
        return SubsystemShock(
            per_hour=np.where(beyond_constants > _ROUNDING * per_hour, beyond_constants, 0.0),
            constant_hazard=self._in_common([stage.constant_hazard for stage in stages]),
            proof_hours=of_all(np.maximum, "proof_hours"),
            partial_hours=of_all(np.maximum, "partial_hours"),
            partial_coverage=of_all(np.minimum, "partial_coverage"),
            proof_coverage=of_all(np.minimum, "proof_coverage"),
            repair_hours=of_all(np.maximum, "repair_hours"),
            life_hours=np.where(shortest == longest, longest, np.inf),  # only replacing everything at once ends it
        )

    def shock_exposure_hours(self, stages: Sequence[HiddenRate]) -> Floats:
        """By row: the mean and the peak, over the instants, of the time for which a shock would be outstanding."""
        return by_distinct(self._mean_and_peak, *self.shock(stages).upkeep)

    def _in_common(self, stages: Sequence[Floats]) -> Floats:
        """Beta times the geometric mean of the worst stages that it takes to defeat the vote."""
        figures = _by_stage(stages)
        return self.beta * rate_of_worst(figures, np.full(len(figures), self.stages_to_lose))

    def _shock_down(self, stages: Sequence[StageFigures]) -> Floats:
        assert self.grid is not None
        if not self.beta:
            return np.zeros((1, len(self.grid.hours)))
        shock = self.shock([voter.hidden_rate for voter in _voters(stages)])
        hours = by_distinct(self._exposure, *shock.upkeep)
        return -np.expm1(-shock.per_hour[:, None] * hours - shock.constant_hazard[:, None])

    def _exposure(self, proof: float, partial: float, repair: float, life: float, *coverages: float) -> Floats:
        assert self._exposures is not None
        schedule = Schedule(proof, partial if partial < proof else None, proof)
        return self._exposures.undetected(Upkeep(schedule, repair, life), *coverages)

    def _mean_and_peak_hours(self, *upkeep: float) -> Floats:
        assert self.grid is not None
        hours = self._exposure(*upkeep)
        return np.array([hours @ self.grid.weights, hours.max()])

    def _trips_per_year(self, stages: Sequence[Trips]) -> Floats:
        """`vote` stages have tripped at once, or fewer than that have shut down and so defeated the vote."""

        def coincidences(rates: Sequence[Floats], needed: int) -> Floats:
            hours = _by_stage([stage.restoration_hours for stage in stages])
            return coincidences_per_hour(SplitRate(_by_stage(rates), ()), hours, np.full(len(hours), needed))

        per_hour = coincidences([stage.safe_per_hour + stage.shutdowns_per_hour for stage in stages], self.vote)
        if self.stages_to_lose < self.vote:
            per_hour = per_hour + coincidences([stage.shutdowns_per_hour for stage in stages], self.stages_to_lose)
        return per_hour * HOURS_PER_YEAR


def _voters(stages: Sequence[StageFigures]) -> list[Voter]:
    return [stage.voter for stage in stages if stage.voter is not None]


def _by_stage(values: Sequence[np.ndarray]) -> np.ndarray:
    """By row and stage."""
    return np.column_stack(np.broadcast_arrays(*values))
