import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog

from sispipe.search.lagrange import lagrange_multipliers
from tests.support import close


@pytest.mark.parametrize("seed", range(10))
def test_the_lagrangian_bound_is_the_optimum_of_the_linear_relaxation(seed):
    random = np.random.default_rng(seed)
    tables = [random.uniform(1, 10, (random.integers(2, 9), 4)) for _ in range(12)]
    ceilings = np.array([np.inf, 0, 0, np.inf])
    ceilings[1:3] = sum(table[table[:, 1:3].sum(axis=1).argmin(), 1:3] for table in tables) + 3
    rows, one_of_each = np.concatenate(tables), block_diag(*(np.ones(len(table)) for table in tables))
    relaxed = linprog(rows[:, 0], rows[:, 1:3].T, ceilings[1:3], one_of_each, np.ones(len(tables)))

    multipliers = lagrange_multipliers(tables, ceilings, objective=0)

    assert (multipliers[0], multipliers[3], multipliers.min()) == (1, 0, 0)
    bound = sum((table @ multipliers).min() for table in tables) - ceilings[1:3] @ multipliers[1:3]
    assert bound == close(relaxed.fun, 1e-9)
