"""Branch and cut by HiGHS, with one binary for each option, for programs that are too closely tied to eliminate.

HiGHS keeps a row only to within a tolerance, so it solves a relaxation, and its bound holds for the true program. Its
answer is checked exactly. If that breaks a constraint, a cover inequality forbids every solution that loads each choice
of the constraint at least as much, none of which could hold either, and HiGHS runs again.

It tells costs apart only to about 1e-12 of the dearest option. So its word counts only if no option is far dearer than
its answer. Such options are in no better solution, and it runs again without them.
"""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.matrix import Matrix
from sispipe.search.plant.solvers.program import INFEASIBLE, Constraint, Picks, Program, Solution
from sispipe.search.tolerances import HIGHS_ABSOLUTE_GAP, HIGHS_DEAREST_OPTION, HIGHS_ROW_CEILING, HIGHS_WIDEST_RANGE

_OPTIMAL, _INFEASIBLE = 0, 2


def branch_and_cut(program: Program, deadline: Deadline) -> Solution:
    """The program must be presolved."""
    solution = _solved(program, deadline)
    if solution.picks is None:
        return solution
    cost = program.cost(solution.picks)
    extra_costs = {choice: costs - costs[0] for choice, costs in program.costs.items()}
    paid = math.fsum(extra_costs[choice][pick] for choice, pick in solution.picks.items())
    if max(costs[-1] for costs in extra_costs.values()) <= HIGHS_WIDEST_RANGE * paid:
        return solution
    options = {choice: np.flatnonzero(costs <= paid) for choice, costs in extra_costs.items()}
    again = branch_and_cut(program.restricted(options), deadline).renumbered(options)
    if program.cost(again.picks) > cost:
        return Solution(solution.picks, min(again.bound, cost), again.is_proven)
    return again


def _solved(program: Program, deadline: Deadline) -> Solution:
    matrix, bound = Matrix(program), program.least_cost
    count, scale = len(matrix.costs), HIGHS_DEAREST_OPTION / (matrix.costs.max() or 1.0)
    loads, one_each = _rows(matrix)
    rows = [LinearConstraint(one_each, 1, 1), LinearConstraint(loads, ub=HIGHS_ROW_CEILING)]
    while (seconds := deadline.seconds_left) > 0:
        answer = milp(
            matrix.costs * scale,
            integrality=np.ones(count),
            bounds=Bounds(0, 1),
            constraints=rows,
            options={"mip_rel_gap": 0.0, "time_limit": seconds},
        )
        if answer.status == _INFEASIBLE:
            return INFEASIBLE
        if answer.mip_dual_bound is not None and math.isfinite(answer.mip_dual_bound):
            bound = max(bound, program.least_cost + (answer.mip_dual_bound - HIGHS_ABSOLUTE_GAP) / scale)
        if answer.x is None:
            break
        picks = matrix.picks(matrix.lowest(-answer.x))
        broken = [constraint for constraint in program.constraints if not constraint.holds(picks)]
        if not broken:
            cost, is_proven = program.cost(picks), answer.status == _OPTIMAL
            return Solution(picks, cost if is_proven else min(bound, cost), is_proven)
        rows += [_cover(matrix, constraint, picks) for constraint in broken]
    return Solution(None, bound, is_proven=False)


def linear_bounds(program: Program, deadline: Deadline) -> dict[int, Floats]:
    """Return, by choice and option of a presolved program, a cost that no solution with that option is below.

    The duals of the linear relaxation serve as Lagrange multipliers. Any that are not negative would give valid bounds,
    so these do not rest on the solver's tolerances.
    """
    matrix = Matrix(program)
    multipliers, (loads, one_each) = np.zeros(matrix.row_count), _rows(matrix)
    if matrix.row_count and (seconds := deadline.seconds_left) > 0:
        scale = HIGHS_DEAREST_OPTION / (matrix.costs.max() or 1.0)
        ones = np.ones(matrix.row_count), np.ones(len(matrix.sizes))
        answer = linprog(matrix.costs * scale, loads, ones[0], one_each, ones[1], options={"time_limit": seconds})
        multipliers = np.maximum(-answer.ineqlin.marginals, 0.0) / scale if answer.success else multipliers
    values = matrix.costs + multipliers @ loads
    least = np.minimum.reduceat(values, matrix.starts)
    bound = program.least_cost + least.sum() - multipliers.sum() * HIGHS_ROW_CEILING
    by_choice = np.split(bound + values - least[matrix.option_choice], matrix.starts[1:])
    return dict(zip(matrix.choices, by_choice, strict=True))


def _rows(matrix: Matrix) -> tuple[csr_array, csr_array]:
    """Return the loads, and the rows that count the options taken of each choice."""
    count = len(matrix.costs)
    loads = csr_array((matrix.entry_load, (matrix.entry_row, matrix.entry_option)), (matrix.row_count, count))
    return loads, csr_array((np.ones(count), (matrix.option_choice, np.arange(count))))


def _cover(matrix: Matrix, constraint: Constraint, picks: Picks) -> LinearConstraint:
    column, is_covered = np.argmax(constraint.total(picks) > constraint.ceilings), np.zeros(len(matrix.costs))
    starts = dict(zip(matrix.choices, matrix.starts, strict=True))
    for choice, loads in constraint.loads.items():
        is_covered[starts[choice] : starts[choice] + len(loads)] = loads[:, column] >= loads[picks[choice], column]
    return LinearConstraint(csr_array(is_covered[None]), ub=len(constraint.loads) - 1)
