"""Lower bounds on every figure of all the mixes in a box.

A box has one KooN and one proof-test interval, and gives each channel a group of types to take its unit from. Each
figure is a sum of terms, and each term is given the least value that any of those types could give it:

- A resource is a sum over the types, so a unit takes at least the least that its type takes per unit at any count.
  That covers formulas and installed units.
- Trips and risk depend on common cause, and are bounded in shock_bounds.py and risk_bounds.py.

docs/search.md works an example.
"""

from collections.abc import Collection, Sequence
from functools import cache, cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.models.common_cause import Betas
from sispipe.analysis.models.failure_model import FailureModel
from sispipe.analysis.models.tested.schedule import Schedule
from sispipe.analysis.operation import discounted_test_count, trips_cost
from sispipe.domain.system.component import HOURS_PER_YEAR
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.mixes.downtime_bounds import Downtime, annex_b_downtime, averaged_downtime
from sispipe.search.stage_options.mixes.risk_bounds import MissionRiskBounds, RiskBounds
from sispipe.search.stage_options.mixes.shock_bounds import RateRanges
from sispipe.search.stage_options.mixes.type_groups import TypeGroups
from sispipe.search.stage_options.requirements import unmixed
from sispipe.search.tolerances import BOX_MARGIN

_BOXES_PER_STEP = 4_000


class TypeFigures:
    """These figures of each type are shared by the bounds of all of a decision's KooN."""

    def __init__(self, structure: Structure, decision: Decision, masked: Collection[str] = ()) -> None:
        self.structure, self.decision, self.model = structure, decision, structure.study.model
        self.intervals: Sequence[float | None] = decision.stage.proof_test_hours or (None,)
        self.masked = masked
        self._averaged_downtime = cache(averaged_downtime)

    @cached_property
    def amounts(self) -> dict[str, Floats]:
        """This is the least that one unit takes, by figure, type and interval. The lifecycle cost is without trips."""
        decision, stage = self.decision, self.decision.stage
        types, counts = np.arange(len(stage.components)), np.arange(1, decision.max_per_type + 1)
        totals = decision.model.resources.totals(StageBatch(stage, *unmixed(types, counts)))
        amounts = {
            name: np.outer((total.reshape(len(types), -1) / counts).min(axis=1), np.ones(len(self.intervals)))
            for name, total in totals.items()
        }
        if stage.proof_test_hours:
            test_costs, replacement_costs = decision.model.costs_by_type
            tests = [discounted_test_count(hours, self.model) for hours in stage.proof_test_hours]
            amounts[LIFECYCLE_COST] = amounts[COST] + np.outer(test_costs, tests) + replacement_costs[:, None]
        return {name: values for name, values in amounts.items() if name in self.structure.figures}

    def downtimes(self, failures: FailureModel, units: int, failed: int) -> list[Downtime]:
        """Return a Downtime for each interval, for products over `failed` of so many channels."""
        stage, mission_hours = self.decision.stage, self.model.mission_hours
        if self.model.is_simplified:
            return [annex_b_downtime(failures, failed, hours, mission_hours) for hours in stage.proof_test_hours]
        return [
            self._averaged_downtime(
                failures, frozenset(Schedule.of(stage, hours, at, units) for at in range(units)), hours
            )
            for hours in stage.proof_test_hours
        ]


class BoxBounds:
    """It bounds the boxes of one KooN."""

    def __init__(self, figures: TypeFigures, groups: TypeGroups, vote: int, units: int) -> None:
        self.groups, self.vote, self.units = groups, vote, units
        self._structure, self._decision, self._model = figures.structure, figures.decision, figures.model
        self._stage, stage_model, to_lose = self._decision.stage, self._decision.model, units - vote + 1
        self._amounts = {name: groups.lowest(values) for name, values in figures.amounts.items()}
        device_betas = np.array(self._stage.device_betas or np.zeros(len(self._stage.components)))
        self._types_by_beta = groups.type_with_lowest(device_betas), groups.type_with_lowest(-device_betas)
        self._risks: dict[str, RiskBounds] = {}
        self._mission_risk: MissionRiskBounds | None = None
        self._trips: list[tuple[str, int, Floats]] = []  # the kind of beta, the failures needed, and figures by group
        if not self._model.has_tests and PFD not in figures.masked:
            self._mission_risk = MissionRiskBounds(stage_model.rough_unit_failure, groups, vote)
        for name, failures, failed in (
            (PFD, stage_model.failures, to_lose),
            (PFH, stage_model.failures_for_pfh, to_lose - 1),
        ):
            if name in self._structure.figures and name not in figures.masked and self._model.has_tests:
                downtimes = figures.downtimes(failures, units, failed)
                self._risks[name] = RiskBounds(failures, self._model, groups, to_lose, downtimes)
        needs_trips = {TRIPS, LIFECYCLE_COST} & {*self._structure.figures} and TRIPS not in figures.masked
        if self._structure.study.has_safe_rates and needs_trips:
            rates = stage_model.failures.rates
            self._add_trips("safe", vote, rates.safe_per_hour, rates.safe_mttr_hours)
            if self._stage.on_detected == "shutdown":
                self._add_trips("detected", to_lose, rates.shutdown_per_hour, rates.shutdown_mttr_hours)

    def points(self, groups: Indices, interval: Indices) -> Floats:
        """Return the boxes' lower bounds. `groups` is by box and channel, and `interval` by box."""
        steps = [slice(start, start + _BOXES_PER_STEP) for start in range(0, len(groups), _BOXES_PER_STEP)]
        parts = [self._points(np.ascontiguousarray(groups[rows].T, dtype=np.intp), interval[rows]) for rows in steps]
        return np.concatenate([np.empty((0, len(self._structure.figures))), *parts])

    def _add_trips(self, beta: str, needed: int, per_hour: Floats, mttr_hours: Floats) -> None:
        low, high = self.groups.lowest, self.groups.highest
        self._trips.append((beta, needed, np.array([low(per_hour), high(per_hour), low(per_hour * mttr_hours)])))

    def _points(self, groups: Indices, interval: Indices) -> Floats:
        low, high = (
            Betas.of(StageBatch(self._stage, types[groups.T], np.ones_like(groups.T), self.vote))
            for types in self._types_by_beta
        )
        values = {name: np.zeros(len(interval)) for name in (TRIPS, *self._structure.figures)}
        values |= {name: amounts[groups, interval].sum(axis=0) for name, amounts in self._amounts.items()}
        for name, risk in self._risks.items():
            values[name] = (risk.pfd if name == PFD else risk.pfh)(groups, interval, (low, high)) * (1 - BOX_MARGIN)
        if self._mission_risk is not None:
            values[PFD] = self._mission_risk.pfd(groups, (low, high)) * (1 - BOX_MARGIN)
        for beta, needed, by_group in self._trips:
            least, most, rate_times_mttr = by_group[:, groups]
            ranges = RateRanges(least, most, getattr(low, beta), getattr(high, beta))
            values[TRIPS] += ranges.least_coincidences(rate_times_mttr, needed) * HOURS_PER_YEAR * (1 - BOX_MARGIN)
        if LIFECYCLE_COST in self._amounts:
            values[LIFECYCLE_COST] += trips_cost(values[TRIPS], self._model)
        return self._structure.points_of(values) * len(self._decision.names)
