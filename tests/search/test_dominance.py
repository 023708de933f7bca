"""Dominance, against the comparison of all pairs."""

import numpy as np
import pytest

from sispipe.search import dominance


@pytest.mark.parametrize("columns", [2, 3, 4])
@pytest.mark.parametrize("seed", range(5))
def test_infinity_is_a_value_like_any_other(columns, seed):
    points = np.unique(np.random.default_rng(seed).choice([0.0, 1.0, 2.0, np.inf], (12, columns)), axis=0)
    points = np.vstack([points + 3, np.pad([[0, 1, 0], [np.inf, 0, 1]], ((0, 0), (0, 1)))[:, :columns]])
    is_front = (points <= points[:, None]).all(axis=2).sum(axis=1) == 1
    assert (
        dominance.non_dominated(points).tolist() == (dominance.pareto_ranks(points) == 0).tolist() == is_front.tolist()
    )


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_point_goes_only_if_enough_kept_ones_are_as_good_and_most_such_points_go(seed, ranks, monkeypatch):
    monkeypatch.setattr(dominance, "_ROWS_PER_STEP", 50)
    random, hours = np.random.default_rng(seed), np.linspace(0, 1, 60)
    curves = random.integers(1, 9, (300, 1)) * hours + random.integers(1, 9, (300, 1)) * (1 - hours)
    dips = (random.random(curves.shape) < 0.005) * 20  # each makes its point the best in one column
    points = np.column_stack([curves - dips, random.integers(1, 9, 300)])
    kept = dominance.non_dominated(points, ranks)
    dominators = (points[kept] <= points[:, None]).all(axis=2).sum(axis=1)
    assert (dominators[~kept] >= ranks).all()
    assert (dominators[kept] <= ranks).mean() > 0.8
