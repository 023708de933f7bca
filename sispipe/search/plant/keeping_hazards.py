"""The cheapest plant that keeps its hazards' true frequencies, from a program that only bounds them from below.

A first such plant comes from narrowing the room of each hazard that the program's optimum exceeds. Branch and bound
then looks for a cheaper one. That is a proof if the choices of the credited functions list every option, since one that
is no better on average may still be down at other times than the other function.
"""

from collections.abc import Callable

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.search import time_shares
from sispipe.search.plant.deepening import solve_by_deepening
from sispipe.search.plant.formulation import Formulation
from sispipe.search.plant.solvers.checked_search import cheapest_checked
from sispipe.search.plant.solvers.decomposition import any_solution
from sispipe.search.plant.solvers.program import Method, Picks, Program, Solution, proves

_MOST_NARROWINGS = 12
_LEAST_NARROWING = 0.9


def solve_keeping_hazards(
    formulate: Callable[[], Formulation], method: Method, deadline: Deadline, *, until_feasible: bool = False
) -> tuple[Formulation, Solution]:
    share = deadline.share(time_shares.HAZARD_BOUND if formulate().conditions else 1.0)
    formulation, relaxed = solve_by_deepening(formulate, method, share, until_feasible=until_feasible)
    if relaxed.picks is None or not formulation.exceeded(relaxed.picks):
        return formulation, relaxed
    first = _by_narrowing(formulation, relaxed.picks, method, deadline)
    if first is not None and (until_feasible or method is any_solution):
        return formulation, Solution(first, relaxed.bound, is_proven=False)
    found = cheapest_checked(formulation.program, formulation.checks, formulation.cost(first), deadline)
    picks = min(first, found.picks, key=formulation.cost)
    bound = max(relaxed.bound, found.bound if formulation.has_every_option else 0.0)
    return formulation, Solution(picks, bound, proves(bound, formulation.cost(picks)))


def repaired(formulation: Formulation, picks: Picks, deadline: Deadline) -> Picks | None:
    """Make a heuristic's plant keep its hazards, by changing only the functions that they tie together."""
    checked = {choice for check in formulation.checks for choice in check.choices}

    def with_the_rest_fixed(program: Program, until: Deadline) -> Solution:
        options = {choice: np.arange(len(costs)) for choice, costs in program.costs.items()}
        options |= {at: np.array([picks[at]]) for at in range(len(formulation.choices)) if at not in checked}
        return any_solution(program.restricted(options), until).renumbered(options)

    return _by_narrowing(formulation, picks, with_the_rest_fixed, deadline)


def _by_narrowing(formulation: Formulation, start: Picks, method: Method, deadline: Deadline) -> Picks | None:
    room, picks = {condition: condition.room_per_year for condition in formulation.conditions}, start
    for _ in range(_MOST_NARROWINGS):
        if not (exceeded := formulation.exceeded(picks)):
            return picks
        room |= {one: room[one] * min(1 / factor, _LEAST_NARROWING) for one, factor in exceeded.items()}
        program = formulation.program_within(room)
        if (found := method(program, deadline.share(time_shares.HAZARD_NARROWING)).picks) is None:
            break
        picks = found
    return None
