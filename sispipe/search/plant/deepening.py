"""Iterative deepening, for a plant in which some choices have too many options to list.

Each incomplete table gets one imaginary option, which loads no function and has the least totals of all that it lacks.
Any solution with a missing option stays one, at no higher cost, when the imaginary option takes its place. So the
optimum of that relaxed program is a bound, and it is the proof once it is no cheaper than the best real solution.
Until then, the tables whose imaginary options it takes are listed further, which makes those options dearer.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.search import time_shares
from sispipe.search.plant.formulation import Formulation
from sispipe.search.plant.solvers.program import PLANT, Method, Picks, Program, Solution, proves

_IMAGINARY = -1  # its pick
_RISE = (0.05, 0.5)  # the least and the most of one step, as shares of the imaginary option's cost
_MARGIN = 1.05


class _Best(NamedTuple):
    formulation: Formulation
    picks: Picks | None
    cost: float

    def unproven(self, bound: float) -> tuple[Formulation, Solution]:
        return self.formulation, Solution(self.picks, bound, is_proven=False)


def solve_by_deepening(
    formulate: Callable[[], Formulation], method: Method, deadline: Deadline, *, until_feasible: bool = False
) -> tuple[Formulation, Solution]:
    """The solution's bound and proof cover every option, listed or not. Its picks are those of the formulation."""
    patience, bound = deadline.share(time_shares.LISTING_WITHOUT_SOLUTION), 0.0
    best: _Best | None = None
    while True:
        formulation = formulate()
        program = formulation.program
        real = method(program, deadline if formulation.is_complete else deadline.share(time_shares.REAL_SOLUTION))
        if formulation.is_complete and (best is None or real.is_proven):
            return formulation, real
        best = _better(best, formulation, real.picks)
        if until_feasible and real.picks is not None:
            return best.unproven(bound)

        least = {at: float(totals[0]) for at, totals in formulation.missing.items()}
        taken = {at: float(program.costs[at][real.picks[at]]) if real.picks else 0.0 for at in least}
        too_cheap = [at for at in least if least[at] < taken[at]]  # their imaginary options are sure to be taken
        share = deadline.share(time_shares.BOUND_THAT_CANNOT_PROVE if too_cheap else time_shares.BOUND_THAT_MAY_PROVE)
        relaxed = _solve_relaxed(formulation, method, share) if least else real
        bound = max(bound, relaxed.bound)
        wanted = [at for at in least if relaxed.picks is None or relaxed.picks[at] == _IMAGINARY]
        if not wanted:
            best = _better(best, formulation, relaxed.picks)
        if proves(bound, best.cost):
            return best.formulation, Solution(best.picks, best.cost, is_proven=True)

        rise = (best.cost - bound) / max(len(wanted), 1) * _MARGIN
        highest = {at: max(_raised(least[at], rise), taken[at] * (1 + _RISE[0])) for at in wanted or too_cheap}
        until = patience if best.picks is None else deadline.share(time_shares.DEEPER_LISTING)
        if until.has_passed or not formulation.extend(highest, until):
            if not real.is_proven:  # the rest of the time may still find a better one
                best = _better(best, formulation, method(program, deadline).picks)
            return best.unproven(bound)


def _better(best: _Best | None, formulation: Formulation, picks: Picks | None) -> _Best:
    cost = formulation.program.cost(picks)
    return _Best(formulation, picks, cost) if best is None or cost <= best.cost else best


def _raised(cost: float, rise: float) -> float:
    """An imaginary option is no longer taken once its cost has risen by what it saves."""
    return cost + float(np.clip(rise, _RISE[0] * cost, _RISE[1] * cost))


def _solve_relaxed(formulation: Formulation, method: Method, deadline: Deadline) -> Solution:
    program = formulation.program
    places = {at: int(np.searchsorted(program.costs[at], own[0], "right")) for at, own in formulation.missing.items()}
    numbers = {at: np.arange(len(costs)) for at, costs in program.costs.items()}
    numbers |= {at: np.insert(numbers[at], place, _IMAGINARY) for at, place in places.items()}
    return method(_relaxed(formulation, places), deadline).renumbered(numbers)


def _relaxed(formulation: Formulation, places: Mapping[int, int]) -> Program:
    """Return the program with the imaginary options at these places, so that the costs still ascend."""
    program, least, has_budget = formulation.program, formulation.missing, np.isfinite(formulation.budgets)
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
