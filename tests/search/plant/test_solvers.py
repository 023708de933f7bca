"""The methods for the integer program, on random programs in which every limit binds."""

import math
from itertools import product

import numpy as np
import pytest

from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search.plant.solvers import budget_relaxation, elimination
from sispipe.search.plant.solvers.budget_relaxation import cheapest_within_budgets
from sispipe.search.plant.solvers.decomposition import cheapest
from sispipe.search.plant.solvers.highs import branch_and_cut
from sispipe.search.plant.solvers.program import Constraint, Program
from tests.support import close

CHOICES, OPTIONS = 6, 4


def random_program(seed):
    """Each ceiling is a hair above or below what some solution loads."""
    random, constraints = np.random.default_rng(seed), []
    costs = {choice: np.sort(random.integers(1, 30, OPTIONS)).astype(float) for choice in range(CHOICES)}
    known = dict(enumerate(random.integers(1, OPTIONS, size=CHOICES)))
    for _ in range(random.integers(2, 6)):
        scales = 10.0 ** random.integers(-9, 6, size=random.integers(1, 3))
        held = random.choice(CHOICES, random.integers(2, 5), replace=False).tolist()
        loads = {choice: random.random((OPTIONS, len(scales))) * scales / costs[choice][:, None] for choice in held}
        hair = random.choice([1 + 1e-11, 1 - 1e-11, 1.3])
        constraints.append(Constraint(loads, sum(loads[choice][known[choice]] for choice in held) * hair, "function"))
    return Program(costs, constraints)


def holds(program, picks):
    return all(
        (sum(own[picks[at]] for at, own in one.loads.items()) <= one.ceilings).all() for one in program.constraints
    )


def lowest_cost(program):
    every = sorted(product(range(OPTIONS), repeat=CHOICES), key=program.cost)
    return next((program.cost(picks) for picks in every if holds(program, picks)), math.inf)


def leave_it_to_highs(monkeypatch):
    monkeypatch.setattr(elimination, "_MAX_MERGED", 0)
    monkeypatch.setattr(elimination, "_MAX_CELLS", 1)


@pytest.mark.parametrize("price", [1e9, 1e14, 1e18])
@pytest.mark.parametrize("seed", range(8))
def test_a_very_dear_option_that_is_not_needed_changes_no_proof(seed, price):
    program = random_program(seed)
    constraints = [
        Constraint({at: np.vstack([own, 0 * own[:1]]) for at, own in one.loads.items()}, one.ceilings, one.owner)
        for one in program.constraints
    ]
    wider = Program({choice: np.append(costs, price) for choice, costs in program.costs.items()}, constraints)
    solution, lowest = branch_and_cut(wider, NEVER), lowest_cost(program)
    assert solution.is_proven
    assert wider.cost(solution.picks) == lowest or (lowest == math.inf and wider.cost(solution.picks) >= price)


@pytest.mark.parametrize("seed", range(25))
def test_each_method_proves_the_lowest_cost_and_a_late_search_bounds_it(seed, monkeypatch):
    program = random_program(seed)
    lowest, by_elimination = lowest_cost(program), cheapest(program, NEVER)
    leave_it_to_highs(monkeypatch)
    for solution in (by_elimination, cheapest(program, NEVER)):
        assert solution.is_proven
        assert solution.bound == close(lowest, 1e-12)
        assert solution.picks is None if lowest == math.inf else holds(program, solution.picks)
        assert solution.picks is None or program.cost(solution.picks) == lowest
    late = cheapest(program, Deadline(0))
    assert late.bound <= lowest
    assert late.picks is None or holds(program, late.picks)


@pytest.mark.parametrize("seed", range(25, 40))
def test_a_reduced_cost_is_what_an_option_adds_to_the_cheapest_solution(seed):
    for part in random_program(seed).parts():
        every = (dict(zip(part.costs, picks, strict=True)) for picks in product(range(OPTIONS), repeat=len(part.costs)))
        solutions = [(part.cost(picks), picks) for picks in every if holds(part, picks)]
        for choice, reduced in elimination.reduced_costs(part, NEVER).items() if solutions else ():
            by_option = [[cost for cost, picks in solutions if picks[choice] == option] for option in range(OPTIONS)]
            lowest = np.array([min(costs, default=math.inf) for costs in by_option])
            assert reduced.tolist() == (lowest - lowest.min()).tolist()


@pytest.mark.parametrize("seed", range(40, 65))
def test_the_relaxation_of_budgets_proves_the_lowest_cost(seed, monkeypatch):
    monkeypatch.setattr(budget_relaxation, "_OPTIONS_IN_FIRST_GAP", 0)
    free, random = random_program(seed), np.random.default_rng(seed)
    columns = random.integers(1, 3)
    loads = {choice: -np.sort(-random.random((OPTIONS, columns)), axis=0) for choice in free.costs}
    program = Program(free.costs, [*free.constraints[:2], Constraint(loads, random.uniform(1.2, 2.6, columns))])
    lowest, solution = lowest_cost(program), cheapest_within_budgets(program, NEVER)
    assert (solution.is_proven, solution.bound) == (True, lowest)
    assert solution.picks is None if lowest == math.inf else holds(program, solution.picks)
    assert solution.picks is None or program.cost(solution.picks) == lowest
    assert cheapest_within_budgets(program, Deadline(0)).bound <= lowest
