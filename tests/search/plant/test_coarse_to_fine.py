"""The search from coarse to fine, on random programs with many options, against the cost of every solution."""

import numpy as np
import pytest

from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search.plant.solvers import budget_relaxation, coarse_to_fine
from sispipe.search.plant.solvers.coarse_to_fine import CoarseToFine
from sispipe.search.plant.solvers.elimination import TooWideError
from sispipe.search.plant.solvers.presolve import presolve
from sispipe.search.plant.solvers.program import Constraint, Program
from tests.support import close

CHOICES, OPTIONS = 4, 24


def wide_program(seed):
    """Dearer options tend to load less. Neighbouring choices share a constraint, so it is connected."""
    random = np.random.default_rng(seed)
    costs = {choice: np.sort(random.integers(10, 200, OPTIONS)).astype(float) for choice in range(CHOICES)}
    known, constraints = random.integers(OPTIONS // 3, OPTIONS, size=CHOICES), []
    for first in range(CHOICES):
        held, columns = [(first + step) % CHOICES for step in range(random.integers(2, 4))], random.integers(1, 3)
        loads = {at: random.uniform(0.5, 1, (OPTIONS, columns)) * 1e-4 / costs[at][:, None] for at in held}
        hair = random.choice([1 + 1e-11, 1 - 1e-11, 1.2, 0.75])
        constraints.append(Constraint(loads, sum(loads[at][known[at]] for at in held) * hair, "function"))
    return Program(costs, constraints)


def every_cost(program):
    """With an axis for each choice; infinite where a constraint is broken."""
    picks = dict(zip(program.costs, np.ix_(*(np.arange(len(own)) for own in program.costs.values())), strict=True))
    total = sum(own[picks[at]] for at, own in program.costs.items())
    for one in program.constraints:
        holds = (sum(own[picks[at]] for at, own in one.loads.items()) <= one.ceilings).all(axis=-1)
        total = np.where(holds, total, np.inf)
    return total


def parts_of(seed):
    presolved = presolve(wide_program(seed))
    return presolved.program.parts() if presolved else []


@pytest.fixture
def poor_start(monkeypatch):
    """A good core or many ranges would hold the optimum from the start."""
    monkeypatch.setattr(coarse_to_fine, "_CORE_SIZES", (1,))
    monkeypatch.setattr(coarse_to_fine, "_FIRST_RANGES", 2)


def test_most_of_the_programs_are_wide_after_presolve():
    assert sum(any(min(map(len, part.costs.values())) > 6 for part in parts_of(seed)) for seed in range(30)) >= 15


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize("seed", range(30))
def test_it_proves_the_lowest_cost_and_no_bound_is_too_high(seed):
    for part in parts_of(seed):
        costs, search = every_cost(part), CoarseToFine(part, 25.0, NEVER)
        by_option = [np.moveaxis(costs, axis, 0).reshape(size, -1).min(axis=1) for axis, size in enumerate(costs.shape)]
        for lower_bounds, lowest in zip(search.lower_bounds.values(), by_option, strict=True):
            assert (lower_bounds <= lowest + 1e-9).all()
        search.run()
        assert (search.solution.is_proven, search.solution.bound) == (True, costs.min())
        for lower_bounds, lowest in zip(search.lower_bounds.values(), by_option, strict=True):
            is_within = np.isfinite(lowest) & (lowest <= costs.min() + 25)
            assert lower_bounds[is_within].tolist() == close(lowest[is_within].tolist(), 1e-12)


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize("cells", [20, 70])
@pytest.mark.parametrize("seed", range(10))
def test_with_little_memory_it_keeps_the_optimum_among_its_options(seed, cells, monkeypatch):
    monkeypatch.setattr(coarse_to_fine, "_CELLS", (cells,) * 5)
    for part in parts_of(seed):
        costs, search = every_cost(part), CoarseToFine(part, 0.0, NEVER)
        search.run()
        assert search.solution.bound <= costs.min() == costs[np.ix_(*search.options.values())].min(initial=np.inf)
        assert search.solution.bound == costs.min() or not search.solution.is_proven


def test_without_time_it_still_has_a_bound():
    (part,) = parts_of(0)
    search = CoarseToFine(part, 0.0, Deadline(0))
    search.run()
    assert part.least_cost <= search.solution.bound <= every_cost(part).min()


@pytest.mark.parametrize("seed", range(10))
def test_its_bounds_serve_the_relaxation_of_budgets(seed, monkeypatch):
    def too_wide(*_):
        raise TooWideError

    monkeypatch.setattr(budget_relaxation, "reduced_costs", too_wide)
    monkeypatch.setattr(budget_relaxation, "_OPTIONS_IN_FIRST_GAP", 0)
    free, random = wide_program(seed), np.random.default_rng(seed)
    loads = {choice: -np.sort(-random.random((OPTIONS, 1)), axis=0) for choice in free.costs}
    program = Program(free.costs, [*free.constraints, Constraint(loads, random.uniform(0.5, 1.2, 1))])
    solution = budget_relaxation.cheapest_within_budgets(program, NEVER)
    assert (solution.is_proven, solution.bound) == (True, every_cost(program).min())
