"""The cheapest solution of a program, by decomposition.

After presolve the program falls into parts that share no choice, so its least cost is the sum of theirs, and so is its
bound. A part is solved by variable elimination if its tables are small, and otherwise from coarse to fine. What that
leaves goes to HiGHS. Where time runs out, local search supplies the solution.

SciPy loads slowly and most plants do without it, so it is imported only then.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.sil import ROUNDING
from sispipe.search import time_shares
from sispipe.search.plant.solvers.elimination import TooWideError, eliminate
from sispipe.search.plant.solvers.matrix import Matrix
from sispipe.search.plant.solvers.presolve import presolve
from sispipe.search.plant.solvers.program import INFEASIBLE, Method, Picks, Program, Solution

_KICKS = 200


def cheapest(program: Program, deadline: Deadline) -> Solution:
    return _by_parts(program, _cheapest_of_part, deadline)


def any_solution(program: Program, deadline: Deadline) -> Solution:
    """The complete methods are used only where local search finds none."""

    def of_part(part: Program, until: Deadline) -> Solution:
        picks = _local_optimum(part, 0, until)
        return _cheapest_of_part(part, until) if picks is None else Solution(picks, part.least_cost, is_proven=False)

    return _by_parts(program, of_part, deadline)


def _by_parts(program: Program, method: Method, deadline: Deadline) -> Solution:
    presolved = presolve(program)
    if presolved is None:
        return INFEASIBLE
    parts, solutions = sorted(presolved.program.parts(), key=lambda part: len(part.costs)), []
    choices_left = sum(len(part.costs) for part in parts)
    for part in parts:
        solutions.append(method(part, deadline.share(time_shares.twice_its_part(len(part.costs), choices_left))))
        choices_left -= len(part.costs)
        if solutions[-1] == INFEASIBLE:
            return INFEASIBLE
    bound = presolved.settled_cost + math.fsum(solution.bound for solution in solutions)
    if any(solution.picks is None for solution in solutions):
        return Solution(None, bound, is_proven=False)
    picks = presolved.restored({choice: pick for one in solutions for choice, pick in (one.picks or {}).items()})
    return Solution(preferred(program, picks), bound, all(solution.is_proven for solution in solutions))


def preferred(program: Program, picks: Picks) -> Picks:
    """Each choice in turn takes the earliest option of the same cost that keeps the constraints."""
    picks = dict(picks)
    for choice, costs in program.costs.items():
        pick = picks[choice]
        for option in np.flatnonzero(costs[pick] <= costs[:pick] + ROUNDING * abs(costs[pick])):
            picks[choice] = int(option)
            if all(constraint.holds(picks) for constraint in program.constraints_of[choice]):
                break
            picks[choice] = pick
    return picks


def _cheapest_of_part(part: Program, deadline: Deadline) -> Solution:
    with suppress(TooWideError, OutOfTimeError):
        return eliminate(part, deadline)
    from sispipe.search.plant.solvers.coarse_to_fine import CoarseToFine

    search = CoarseToFine(part, 0.0, deadline.share(time_shares.COARSE_TO_FINE))
    search.run()
    first, options = search.solution, search.options
    if first.is_proven:
        return first
    rest = _by_parts(part.restricted(options), _cheapest_of_tied_part, deadline).renumbered(options)
    if rest.is_proven:
        return rest
    return Solution(min(rest.picks, first.picks, key=part.cost), max(first.bound, rest.bound), is_proven=False)


def _cheapest_of_tied_part(part: Program, deadline: Deadline) -> Solution:
    with suppress(TooWideError, OutOfTimeError):
        return eliminate(part, deadline)
    from sispipe.search.plant.solvers.highs import branch_and_cut

    solution = branch_and_cut(part, deadline.share(time_shares.HIGHS))
    if solution.is_proven:
        return solution
    return replace(solution, picks=min(solution.picks, _local_optimum(part, _KICKS, deadline), key=part.cost))


def _local_optimum(part: Program, kicks: int, deadline: Deadline) -> Picks | None:
    from sispipe.search.plant.solvers.iterated_search import IteratedSearch

    matrix = Matrix(part)
    search = IteratedSearch(matrix, np.random.default_rng(0))
    genes = search.recombined(search.improved(search.safest()), search.improved(np.zeros_like(matrix.sizes)))
    picks = matrix.picks(search.kicked(genes, kicks, deadline))
    return picks if all(constraint.holds(picks) for constraint in part.constraints) else None
