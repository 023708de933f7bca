"""Starts for a heuristic under budgets, which single changes handle badly because they tie all choices together.

The budgets are moved into the cost with a Lagrange multiplier, so that local search again works on all parts at once.
Bisection brings the multiplier to where the plant just keeps them.
"""

from collections.abc import Iterator

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.heuristics.local_search import LocalSearch
from sispipe.search.plant.solvers.matrix import Matrix
from sispipe.search.plant.solvers.program import PLANT, Picks, Program

_STEPS = 10
_KICKS = 40
_DECADES = 3.0  # of the multiplier, on either side of one, where the costs and the budgets are scaled to their ranges


def priced_starts(program: Program, random: np.random.Generator, deadline: Deadline) -> Iterator[Picks]:
    """Of a presolved program. They lie on both sides of its budgets, and there are none if it has no budgets."""
    budgets = next((constraint for constraint in program.constraints if constraint.owner == PLANT), None)
    if budgets is None:
        return
    others = [constraint for constraint in program.constraints if constraint is not budgets]
    ranges = budgets.ranges()
    scales = sum(np.ptp(costs) for costs in program.costs.values()) / np.where(ranges > 0, ranges, np.inf)
    exponents, step, picks = np.zeros(len(ranges)), _DECADES, dict.fromkeys(program.costs, 0)
    for _ in range(_STEPS):
        costs = {
            choice: own + budgets.loads[choice] @ (scales * 10**exponents) for choice, own in program.costs.items()
        }
        priced = Program(costs, others)
        order = priced.ascending_order()
        search = LocalSearch(Matrix(priced.restricted(order)), random)
        last = np.array([np.argmax(order[choice] == picks[choice]) for choice in costs])
        genes = search.recombined(search.improved(last), search.improved(np.zeros_like(last)))
        found = search.matrix.picks(search.kicked(genes, _KICKS, deadline))
        picks = {choice: int(order[choice][gene]) for choice, gene in found.items()}
        yield picks
        if deadline.has_passed:
            return
        step /= 2
        exponents += np.where(budgets.total(picks) > budgets.ceilings, step, -step)
