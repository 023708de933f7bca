"""Lagrangian relaxation of the plant's budgets, with reduced-cost fixing.

The budgets tie all choices together. Moved into the objective with multipliers that are not negative, they leave a
program that falls apart again. Its least cost is a bound, and a solution within the budgets costs at least that bound
plus the reduced cost of any of its options. Kelley's cutting planes find the multipliers with the highest bound.

All solutions within a gap of the bound therefore consist of the few options whose reduced cost fits the gap. That small
program is solved with its budgets, and the gap grows until it holds the best solution found, which proves it. See
Fisher (1981) on Lagrangian relaxation, and Kelley (1960).
"""

import math

import numpy as np
from scipy.optimize import linprog

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.search import time_shares
from sispipe.search.plant.solvers.coarse_to_fine import CoarseToFine
from sispipe.search.plant.solvers.decomposition import cheapest, preferred
from sispipe.search.plant.solvers.elimination import TooWideError, reduced_costs
from sispipe.search.plant.solvers.presolve import presolve
from sispipe.search.plant.solvers.program import INFEASIBLE, Constraint, Picks, Program, Solution
from sispipe.search.tolerances import BUDGET_MARGIN

_MAX_CUTS = 60
_FIRST_MULTIPLIER, _HIGHEST_MULTIPLIER = 1.0, 1e4  # where the costs and each budget are scaled to their ranges
_MULTIPLIER_GROWTH = 5  # of their limit, as far too high ones make hard programs and poor planes
_CONVERGED = 1e-6  # of the costs' range
_OPTIONS_IN_FIRST_GAP = 60  # besides those of no reduced cost
_GAP_GROWTH = 2.5


def cheapest_within_budgets(program: Program, deadline: Deadline) -> Solution:
    presolved = presolve(program)
    if presolved is None:
        return INFEASIBLE
    if presolved.program.budgets is None:
        return cheapest(program, deadline)
    solution = _Relaxation(presolved.program, presolved.program.budgets).solve(deadline)
    picks = solution.picks and preferred(program, presolved.restored(solution.picks))
    return Solution(picks, presolved.settled_cost + solution.bound, solution.is_proven)


class _Relaxation:
    def __init__(self, program: Program, budgets: Constraint) -> None:
        self._program, self._budgets = program, budgets
        self._highest_cost = math.fsum(costs[-1] for costs in program.costs.values())
        self._cost_range = (self._highest_cost - program.least_cost) or 1.0
        ranges = budgets.ranges()
        self._ranges = np.where(ranges > 0, ranges, 1.0)
        self._multipliers, self._bound = np.zeros(len(ranges)), program.least_cost
        self._best: Picks | None = None
        self._best_cost = math.inf

    def solve(self, deadline: Deadline) -> Solution:
        self._raise_bound(deadline.share(time_shares.MULTIPLIERS))
        rounding = BUDGET_MARGIN * (abs(self._highest_cost) + float(self._multipliers @ np.abs(self._budgets.ceilings)))
        if self._bound > self._highest_cost + rounding:
            return INFEASIBLE
        reduced, bound = self._reduced_costs(deadline.share(time_shares.REDUCED_COSTS)), self._bound - rounding
        steps = np.sort(np.concatenate([costs[(costs > rounding) & (costs < np.inf)] for costs in reduced.values()]))
        gap = float(steps[_OPTIONS_IN_FIRST_GAP]) if len(steps) > _OPTIONS_IN_FIRST_GAP else math.inf
        while True:
            gap = math.inf if not len(steps) or gap >= steps[-1] else min(gap, self._best_cost - self._bound)
            options = {choice: np.flatnonzero(costs <= gap + 2 * rounding) for choice, costs in reduced.items()}
            solution = cheapest(self._program.restricted(options), deadline)
            self._offer(solution.renumbered(options).picks)
            reach = self._bound + gap + rounding  # no solution up to this cost was left out
            bound = max(bound, min(solution.bound, reach))
            if solution.is_proven and self._best_cost <= reach:
                return Solution(self._best, self._best_cost, is_proven=True)
            if not solution.is_proven or (deadline.has_passed and self._best is not None):
                return Solution(self._best, min(bound, self._best_cost), is_proven=False)
            gap *= _GAP_GROWTH

    def _raise_bound(self, deadline: Deadline) -> None:
        """Each solution is a plane above the bound. The next multipliers are where the lowest plane is highest."""
        count, least_cost = len(self._ranges), self._program.least_cost
        scaled, heights, highest = np.zeros(count), [], _FIRST_MULTIPLIER
        slopes: list[list[float]] = []
        while len(slopes) < _MAX_CUTS and not (deadline.has_passed and len(slopes) > 1):
            multipliers = scaled * self._cost_range / self._ranges
            relaxed = self._program.priced(multipliers)
            order = relaxed.ascending_order()
            solution = cheapest(relaxed.restricted(order), deadline.share(time_shares.CUTTING_PLANE))
            if (bound := solution.bound - multipliers @ self._budgets.ceilings) > self._bound:
                self._multipliers, self._bound = multipliers, float(bound)
            if (picks := solution.renumbered(order).picks) is None:
                return
            self._offer(picks)
            slopes.append([1.0, *(self._budgets.ceilings - self._budgets.total(picks)) / self._ranges])
            heights.append((self._program.cost(picks) - least_cost) / self._cost_range)
            top = linprog([-1, *[0] * count], slopes, heights, bounds=[(None, None), *[(0, highest)] * count])
            if not top.success:
                return
            following = np.maximum(top.x[1:], 0.0)
            is_held_back = highest < _HIGHEST_MULTIPLIER and following.max() >= 0.999 * highest
            has_converged = top.x[0] - (self._bound - least_cost) / self._cost_range < _CONVERGED
            if not is_held_back and (has_converged or np.allclose(following, scaled, rtol=1e-4, atol=0)):
                return
            scaled, highest = following, highest * (_MULTIPLIER_GROWTH if is_held_back else 1)

    def _reduced_costs(self, deadline: Deadline) -> dict[int, Floats]:
        """Return the reduced costs or, for a part too wide to eliminate, bounds that hold for any better solution."""
        relaxed = self._program.priced(self._multipliers)
        reduced = {choice: costs - costs.min() for choice, costs in relaxed.costs.items()}
        parts = relaxed.parts()
        for done, part in enumerate(parts):
            try:
                reduced |= reduced_costs(part, deadline)
            except (TooWideError, OutOfTimeError):
                share = deadline.share(time_shares.twice_its_part(1, len(parts) - done))
                reduced |= self._by_coarse_to_fine(part, share)
        return reduced

    def _by_coarse_to_fine(self, part: Program, deadline: Deadline) -> dict[int, Floats]:
        order = part.ascending_order()
        search = CoarseToFine(part.restricted(order), self._best_cost - self._bound, deadline)
        search.run()
        if (picks := search.solution.renumbered(order).picks) is None:
            return {choice: np.zeros(len(costs)) for choice, costs in part.costs.items()}
        highest = part.cost(picks) * (1 + BUDGET_MARGIN)  # the part's optimum is no higher
        return {
            one: np.maximum(lower_bounds - highest, 0.0)[np.argsort(order[one])]
            for one, lower_bounds in search.lower_bounds.items()
        }

    def _offer(self, picks: Picks | None) -> None:
        if picks is not None and self._budgets.holds(picks) and (cost := self._program.cost(picks)) < self._best_cost:
            self._best, self._best_cost = picks, cost
