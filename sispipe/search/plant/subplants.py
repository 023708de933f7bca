"""The search of one subplant, which is a set of functions tied by shared stages, without the plant's budgets.

If the subplant has no solution, the functions that have none even alone are set aside, and then the fewest of the rest.
The others are formulated anew, so that the functions set aside ask nothing of the stages that they shared.
Hazards give way before functions do: first those that cannot be kept alone, then each that clashes with those before.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.formatting import listed
from sispipe.domain.hazard import Condition, Hazard
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.search import time_shares
from sispipe.search.exact.unreachable import explain_unreachable
from sispipe.search.plant.conflicts import given_up
from sispipe.search.plant.credits import shared_stage_constraints
from sispipe.search.plant.deepening import solve_by_deepening
from sispipe.search.plant.formulation import Excluded, Formulation
from sispipe.search.plant.keeping_hazards import solve_keeping_hazards
from sispipe.search.plant.options.choice_tables import ChoiceTables
from sispipe.search.plant.outcome import Unmet
from sispipe.search.plant.solvers.decomposition import cheapest
from sispipe.search.plant.solvers.program import Method

_NO_TIME = Unmet(
    "not_found",
    "No design was found within the limits of time and size. Raise optimizer.time_limit_seconds, set "
    "architecture.mix=false or a lower architecture.max_units, or offer fewer types.",
)
_IN_CONFLICT = Unmet(
    "infeasible",
    "It can be kept alone, but not beside the other functions and hazards that use the same stages. Give its functions "
    "stages of their own, or offer other devices or votes.",
)


@dataclass(frozen=True)
class SubplantOutcome:
    stages: Mapping[str, StageDesign]
    unmet: Mapping[str, Unmet]
    cost: float  # by the objective
    bound: float
    is_solved: bool  # whether it is proven that none is cheaper
    conditions: Sequence[Condition] = ()  # those that it keeps
    given_up: Mapping[str, Unmet] = field(default_factory=dict)  # by hazard

    @property
    def needs_more_time(self) -> bool:
        missed = [*self.unmet.values(), *self.given_up.values()]
        return not self.is_solved or any(unmet.status == "not_found" for unmet in missed)

    def merit(self) -> tuple[int, int, bool, float]:
        return len(self.unmet), -len(self.conditions), self.needs_more_time, self.cost


class SubplantSearch:
    def __init__(self, plant: PlantEvaluator, tables: ChoiceTables, method: Method) -> None:
        self._plant, self._tables, self._method = plant, tables, method
        self._explained: dict[str, Unmet] = {}

    def solve(
        self, functions: Sequence[SafetyFunction], hazards: Sequence[Hazard], excluded: Excluded, deadline: Deadline
    ) -> SubplantOutcome:
        """Each of the `hazards` is one condition."""
        conditions = _conditions_of(hazards, functions)
        found = self._keeping(functions, conditions, excluded, deadline) if conditions else None
        if isinstance(found, SubplantOutcome):
            return found
        best = self._by_own_targets(functions, excluded, deadline)
        built = [function for function in functions if function.name not in best.unmet]
        possible, given_up = [], {}
        for condition in _conditions_of(hazards, built):
            own = [one for one in built if one.name in condition.functions]
            share = deadline.share(time_shares.UNKEPT_HAZARD)
            if isinstance(found := self._keeping(own, [condition], excluded, share, until_feasible=True), Unmet):
                given_up[condition.hazard.name] = found
            else:
                possible.append(condition)
        if possible and isinstance(found := self._keeping(built, possible, excluded, deadline), SubplantOutcome):
            return replace(found, unmet=best.unmet, given_up=given_up)
        for condition in possible:
            share = deadline.share(time_shares.UNKEPT_HAZARD)
            found = self._keeping(built, [*best.conditions, condition], excluded, share)
            if isinstance(found, SubplantOutcome):
                best = replace(found, unmet=best.unmet)
            else:
                given_up[condition.hazard.name] = _IN_CONFLICT if found.status == "infeasible" else found
        return replace(best, given_up=given_up)

    def _keeping(
        self,
        functions: Sequence[SafetyFunction],
        conditions: Sequence[Condition],
        excluded: Excluded,
        deadline: Deadline,
        *,
        until_feasible: bool = False,
    ) -> SubplantOutcome | Unmet:
        if not all(condition.is_within_reach for condition in conditions):
            return Unmet("infeasible", "")  # the hazard's own figures say why
        formulate = partial(Formulation, self._plant, self._tables, functions, excluded, conditions)
        formulation, solution = solve_keeping_hazards(formulate, self._method, deadline, until_feasible=until_feasible)
        if solution.picks is None:
            return Unmet("infeasible", _why_unreachable(formulation)) if solution.is_proven else _NO_TIME
        stages, cost = formulation.stages(solution.picks), formulation.cost(solution.picks)
        return SubplantOutcome(stages, {}, cost, solution.bound, solution.is_proven, conditions)

    def _by_own_targets(
        self, functions: Sequence[SafetyFunction], excluded: Excluded, deadline: Deadline
    ) -> SubplantOutcome:
        unmet: dict[str, Unmet] = {}
        while True:
            kept = [function for function in functions if function.name not in unmet]
            formulate = partial(Formulation, self._plant, self._tables, kept, excluded)
            formulation, solution = solve_by_deepening(formulate, self._method, deadline)
            if solution.picks is not None:
                stages, cost = formulation.stages(solution.picks), formulation.program.cost(solution.picks)
                return SubplantOutcome(stages, unmet, cost, solution.bound, solution.is_proven)
            extensions = self._tables.extensions
            hopeless = {} if unmet else self._hopeless(kept, excluded, deadline)
            if hopeless or extensions == self._tables.extensions:  # or else the new options may suit them all
                unmet |= hopeless or _in_conflict(
                    partial(formulate, for_all=False), deadline.share(time_shares.CONFLICT)
                )

    def _hopeless(
        self, functions: Sequence[SafetyFunction], excluded: Excluded, deadline: Deadline
    ) -> dict[str, Unmet]:
        unmet = {}
        for function in functions:
            alone = partial(Formulation, self._plant, self._tables, [function], excluded)
            share = deadline.share(time_shares.UNMET_FUNCTION)
            _, solution = solve_by_deepening(alone, cheapest, share, until_feasible=True)
            if solution.picks is not None:
                continue
            if not solution.is_proven:
                unmet[function.name] = _NO_TIME
            elif excluded.get(function.name):
                unmet[function.name] = Unmet("infeasible", "Every design that seemed to meet the target was rejected.")
            else:
                unmet[function.name] = self._unreachable(function, deadline.share(time_shares.UNMET_FUNCTION))
        return unmet

    def _unreachable(self, function: SafetyFunction, deadline: Deadline) -> Unmet:
        if function.name not in self._explained:
            closest, message = explain_unreachable(self._plant.of(function), deadline)
            if closest is not None and not closest.shortfalls(function.target):  # only the budgets bound its units
                message = "No design meets the target with as many units as target.budgets pay for. Raise them."
            self._explained[function.name] = Unmet("infeasible", message, closest)
        return self._explained[function.name]


def _conditions_of(hazards: Sequence[Hazard], built: Sequence[SafetyFunction]) -> list[Condition]:
    names = {function.name for function in built}
    return [condition for hazard in hazards if (condition := hazard.condition(names)).asks_anything]


def _why_unreachable(formulation: Formulation) -> str:
    for condition in formulation.conditions:
        for shared in shared_stage_constraints(condition, formulation.credits, condition.room_per_year):
            if (shared.least_and_slack()[1] < 0).any():
                stages = listed(stage for at in shared.loads for stage in formulation.choices[at].stages)
                return (
                    f"Its functions share the stage {stages}, which fails too often however it is built. Separate them."
                )
    names = listed(function.name for function in formulation.functions)
    return f"No design of {names} that is on offer keeps it. Offer better hardware or tests, or add a layer."


def _in_conflict(formulate: Callable[[], Formulation], deadline: Deadline) -> dict[str, Unmet]:
    """A conflict is only proven with every option."""
    first = formulate()
    first.extend(dict.fromkeys(first.missing, math.inf), deadline.share(time_shares.CONFLICT_LISTING))
    return given_up(first if first.is_complete else formulate(), deadline)
