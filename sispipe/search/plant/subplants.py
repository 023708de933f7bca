"""The search of one subplant, which is a set of functions tied by shared stages, without the plant's budgets.

If the subplant has no solution, the functions that have none even alone are set aside, and then the fewest of the rest.
The others are formulated anew, so that the functions set aside ask nothing of the stages that they shared.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.system.function import SafetyFunction
from sispipe.search import time_shares
from sispipe.search.exact.unreachable import explain_unreachable
from sispipe.search.plant.conflicts import given_up
from sispipe.search.plant.deepening import solve_by_deepening
from sispipe.search.plant.formulation import Excluded, Formulation
from sispipe.search.plant.options.choice_tables import ChoiceTables
from sispipe.search.plant.outcome import Unmet
from sispipe.search.plant.solvers.decomposition import cheapest
from sispipe.search.plant.solvers.program import Method


@dataclass(frozen=True)
class SubplantOutcome:
    stages: Mapping[str, StageDesign]
    unmet: Mapping[str, Unmet]
    cost: float  # by the objective
    bound: float
    is_solved: bool  # whether it is proven that none is cheaper

    @property
    def needs_more_time(self) -> bool:
        return not self.is_solved or any(unmet.status == "not_found" for unmet in self.unmet.values())

    def merit(self) -> tuple[int, bool, float]:
        return len(self.unmet), self.needs_more_time, self.cost


class SubplantSearch:
    def __init__(self, plant: PlantEvaluator, tables: ChoiceTables, method: Method) -> None:
        self._plant, self._tables, self._method = plant, tables, method
        self._explained: dict[str, Unmet] = {}

    def solve(self, functions: Sequence[SafetyFunction], excluded: Excluded, deadline: Deadline) -> SubplantOutcome:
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
            _, solution = solve_by_deepening(
                alone, cheapest, deadline.share(time_shares.UNMET_FUNCTION), until_feasible=True
            )
            if solution.picks is not None:
                continue
            if not solution.is_proven:
                unmet[function.name] = Unmet(
                    "not_found",
                    "No design was found within the limits of time and size. Raise optimizer.time_limit_seconds, set "
                    "architecture.mix=false or a lower architecture.max_units, or offer fewer types.",
                )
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


def _in_conflict(formulate: Callable[[], Formulation], deadline: Deadline) -> dict[str, Unmet]:
    """A conflict is only proven with every option."""
    first = formulate()
    first.extend(dict.fromkeys(first.missing, math.inf), deadline.share(time_shares.CONFLICT_LISTING))
    return given_up(first if first.is_complete else formulate(), deadline)
