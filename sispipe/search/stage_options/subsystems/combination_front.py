"""The combinations that a subsystem's table needs so far, and a quick test of whether another could join them.

A combination is not needed if the rest of the design leaves no room for it, or if enough others dominate it. The
subsystem is one term of a sum, so any of those can take its place. Both tests hold for every point above one that fails
them, so they may be made on a lower bound, before the combination is evaluated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.dominance import Staircase, non_dominated, reaches_rank
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import additive_criteria

_GROWTH_BEFORE_PRUNING = 1.25


def _admit_all(lower_bounds: Floats) -> Mask:
    return np.ones(len(lower_bounds), dtype=bool)


@dataclass(frozen=True)
class SubsystemLimits:
    """This is what the rest of a design leaves to one subsystem. The defaults rule out only the dominated."""

    ranks: int = 1  # how many of the best designs are wanted
    admits: Callable[[Floats], Mask] = _admit_all  # by row: whether a point at or above that one could be of use
    risk_floor: float = 0.0  # a risk below this may leave the design too safe
    least_risk: float = 0.0  # one below this is sure to


class CombinationFront:
    def __init__(self, limits: SubsystemLimits, picks: Indices, points: Floats) -> None:
        """It starts from these evaluated combinations, which must all differ."""
        self.limits, self.picks, self.points = limits, picks[:0], points[:0]
        self._size_after_pruning = 0
        self._staircase = Staircase(self.points)
        self.add(picks, points)

    def __len__(self) -> int:
        return len(self.points)

    def could_enter(self, lower_bounds: Floats) -> Indices:
        rows = np.flatnonzero(self.limits.admits(lower_bounds))
        return rows[~self._staircase.covers(lower_bounds[rows])]

    def add(self, picks: Indices, points: Floats) -> None:
        rows = self.could_enter(points)
        rows = rows[points[rows, RISK_COLUMN] >= self.limits.least_risk]
        self.picks, self.points = np.concatenate([self.picks, picks[rows]]), np.concatenate([self.points, points[rows]])
        if len(self) > _GROWTH_BEFORE_PRUNING * self._size_after_pruning:
            self.prune()

    def prune(self) -> None:
        """A point of the last rank that is kept, with those that dominate it, is enough to replace any above it."""
        ranks, floor = self.limits.ranks, self.limits.risk_floor
        criteria = additive_criteria(self.points, range(self.points.shape[1]), floor)
        kept = non_dominated(criteria, ranks)
        self.picks, self.points, self._size_after_pruning = self.picks[kept], self.points[kept], int(kept.sum())
        is_last_rank = (self.points[:, RISK_COLUMN] >= floor) & reaches_rank(criteria[kept], ranks)
        self._staircase = Staircase(self.points[is_last_rank])
