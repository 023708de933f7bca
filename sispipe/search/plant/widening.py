"""Iterative deepening, for a plant in which some choices have too many options to list.

Each incomplete table gets one imaginary option, which loads no function and has the least totals of all that it lacks.
Any solution with a missing option stays one, at no higher cost, when the imaginary option takes its place. So the
optimum of that relaxed program is a bound, and it is the proof once it is no cheaper than the best real solution.
Until then, the tables whose imaginary options it takes are listed further, which makes those options dearer.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.domain.sil import just_below
from sispipe.search.plant.formulation import Formulation
from sispipe.search.plant.solvers.program import PLANT, Method, Program, Solution

_SHARE_FOR_A_SOLVE = 0.4  # of the time that is left
_SHARE_FOR_LISTING = 0.7
_SHARE_WITHOUT_SOLUTION = 0.2  # a function that cannot be met would otherwise take all the time
_RISE = (0.05, 0.5)  # the least and the most of one step, as shares of the imaginary option's cost
_MARGIN = 1.05


def solved(
    formulate: Callable[[], Formulation],
    method: Method,
    deadline: Deadline,
    *,
    with_budgets: bool = False,
    until_feasible: bool = False,
) -> tuple[Formulation, Solution]:
    """The solution's bound and proof cover every option, listed or not. Its picks are those of the formulation."""
    patience, bound = deadline.share(_SHARE_WITHOUT_SOLUTION), 0.0
    best: tuple[float, Formulation, Solution] | None = None
    while True:
        formulation = formulate()
        program = formulation.program_with_budgets if with_budgets else formulation.program
        solution = method(program, deadline if formulation.is_complete else deadline.share(_SHARE_FOR_A_SOLVE))
        cost = math.inf if solution.picks is None else program.cost(solution.picks)
        if formulation.is_complete and (best is None or solution.is_proven):
            return formulation, solution
        if until_feasible and solution.picks is not None:
            return formulation, replace(solution, bound=bound, is_proven=False)
        best = (cost, formulation, solution) if best is None or cost <= best[0] else best
        places = {
            at: int(np.searchsorted(program.costs[at], least[0], "right")) for at, least in formulation.unlisted.items()
        }
        if places:
            solution = method(_relaxed(formulation, program, places), deadline.share(_SHARE_FOR_A_SOLVE))
        bound = max(bound, solution.bound)
        if math.isinf(bound) or bound >= just_below(min(best[0], 1e300)):
            return best[1], replace(best[2], bound=best[0], is_proven=True)
        wanted = [at for at, place in places.items() if solution.picks is None or solution.picks[at] == place]
        rise = (best[0] - bound) / max(len(wanted), 1) * _MARGIN
        highest = {at: _raised(formulation.unlisted[at][0], rise) for at in wanted}
        until = patience if math.isinf(best[0]) else deadline.share(_SHARE_FOR_LISTING)
        if until.has_passed or not formulation.widen(highest, until):
            return best[1], replace(best[2], bound=bound, is_proven=False)


def _raised(cost: float, rise: float) -> float:
    """An imaginary option is no longer taken once its cost has risen by what it saves."""
    return cost + float(np.clip(rise, _RISE[0] * cost, _RISE[1] * cost))


def _relaxed(formulation: Formulation, program: Program, places: Mapping[int, int]) -> Program:
    """With the imaginary options at these places, so that the costs still ascend."""
    least, has_budget = formulation.unlisted, np.isfinite(formulation.budgets)
    costs = {at: np.insert(program.costs[at], place, least[at][0]) for at, place in places.items()}
    constraints = []
    for constraint in program.constraints:
        loads = {
            at: np.insert(own, places[at], least[at][has_budget] if constraint.owner == PLANT else 0.0, axis=0)
            for at, own in constraint.loads.items()
            if at in places
        }
        constraints.append(replace(constraint, loads={**constraint.loads, **loads}))
    return Program({**program.costs, **costs}, constraints)
