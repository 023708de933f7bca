"""Cutset conditioning: branch and bound on a widely shared choice, without which the program is easy.

A node is a range of that choice's options. It is bounded by an imaginary option with the lowest cost and the lowest
loads of the range: whatever holds with a real option holds with that one too, so no solution in the range is cheaper.
The choice is then settled, and the rest falls into small parts. A range of one option is solved exactly.
"""

import heapq
import math
from dataclasses import replace

import numpy as np

from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.elimination import is_narrow
from sispipe.search.plant.solvers.program import INFEASIBLE, Method, Picks, Program, Solution, proves

_MOST_CONDITIONED = 2  # choices
_FEWEST_CONSTRAINTS = 100  # of a hub; HiGHS is quicker for a small part
_LARGEST_SHARE_LEFT = 1 / 3  # of the constraints, in one part


def hub_of(program: Program) -> int | None:
    """The most widely shared choice, if settling it and the next few leaves narrow parts or small ones."""
    hubs = heapq.nlargest(_MOST_CONDITIONED, program.costs, key=lambda choice: len(program.constraints_of[choice]))
    constraints = [
        replace(one, loads={choice: own for choice, own in one.loads.items() if choice not in hubs})
        for one in program.constraints
    ]
    parts, most = Program(program.costs, constraints).parts(), _LARGEST_SHARE_LEFT * len(constraints)
    is_easy = all(len(part.constraints) <= most or is_narrow(part) for part in parts)
    return hubs[0] if is_easy and len(program.constraints_of[hubs[0]]) >= _FEWEST_CONSTRAINTS else None


def condition(program: Program, hub: int, method: Method, deadline: Deadline) -> Solution:
    """`method` solves the program once the hub is settled."""
    costs, best = program.costs[hub], Solution(None, math.inf, is_proven=False)
    rests: dict[bytes, Solution] = {}  # by the imaginary option's loads
    queue, bound_of_unproven = [(program.least_cost, 0, len(costs))], math.inf
    while queue and not proves(queue[0][0], best.bound) and not deadline.has_passed:
        bound, start, stop = heapq.heappop(queue)
        least = {one: one.loads[hub][start:stop].min(axis=0, keepdims=True) for one in program.constraints_of[hub]}
        if (key := np.hstack(list(least.values())).tobytes()) not in rests:
            constraints = [
                replace(one, loads={**one.loads, hub: least[one]}) if one in least else one
                for one in program.constraints
            ]
            rests[key] = method(Program({**program.costs, hub: np.zeros(1)}, constraints), deadline.share(0.5))
        rest = rests[key]
        picks = rest.picks and _with_cheapest_that_fits(program, hub, rest.picks)
        if picks and (cost := program.cost(picks)) < best.bound:
            best = Solution(picks, cost, is_proven=False)
        if stop - start > 1:
            for first, last in (start, middle := (start + stop) // 2), (middle, stop):
                heapq.heappush(queue, (max(bound, costs[first] + rest.bound), first, last))
        elif not (rest.is_proven and (picks or rest.picks is None)):
            bound_of_unproven = min(bound_of_unproven, max(bound, costs[start] + rest.bound))
    bound = min(bound_of_unproven, queue[0][0] if queue else math.inf)
    if best.picks is None:
        return INFEASIBLE if math.isinf(bound) else Solution(None, bound, is_proven=False)
    is_proven = proves(bound, best.bound)
    return Solution(best.picks, best.bound if is_proven else bound, is_proven)


def _with_cheapest_that_fits(program: Program, hub: int, picks: Picks) -> Picks | None:
    fits = np.ones(len(program.costs[hub]), dtype=bool)
    for constraint in program.constraints_of[hub]:
        others = sum(loads[picks[choice]] for choice, loads in constraint.loads.items() if choice != hub)
        fits &= (constraint.loads[hub] + others <= constraint.ceilings).all(axis=1)
    return picks | {hub: int(fits.argmax())} if fits.any() else None
