"""Dominance in many columns, where only some of them are looked at first."""

import numpy as np
import pytest

from sispipe.search import dominance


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
