"""The combinations that a subsystem's table needs so far, and a quick test of whether another could join them.

A combination is not needed if the rest of the design leaves no room for it, or if enough others dominate it. The
subsystem is one term of a sum, so any of those can take its place. Both tests hold for every point above one that fails
them, so they may be made on a lower bound, before the combination is evaluated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.dominance import non_dominated
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import additive_criteria

_MAX_GRID_CELLS = 250_000
_SAME_SUM = 1 + 4e-15  # the same terms, added in another order
_GROWTH_BEFORE_PRUNING = 1.25


def _admit_all(lower_bounds: Floats) -> Mask:
    return np.ones(len(lower_bounds), dtype=bool)


@dataclass(frozen=True)
class Allowance:
    """What the rest of a design leaves to one subsystem. The defaults rule out only the dominated."""

    ranks: int = 1  # how many of the best designs are wanted
    admits: Callable[[Floats], Mask] = _admit_all  # by row: whether a point at or above that one could be of use
    risk_floor: float = 0.0  # a risk below this may leave the design too safe
    least_risk: float = 0.0  # one below this is sure to


class Frontier:
    def __init__(self, allowance: Allowance, picks: Indices, points: Floats) -> None:
        """It starts from these evaluated combinations, which must all differ."""
        self.allowance, self.picks, self.points = allowance, picks[:0], points[:0]
        self._size_after_pruning = 0
        self._barrier = _Staircase(self.points)
        self.add(picks, points)

    def __len__(self) -> int:
        return len(self.points)

    def could_enter(self, lower_bounds: Floats) -> Indices:
        """The rows that are worth evaluating."""
        rows = np.flatnonzero(self.allowance.admits(lower_bounds))
        return rows[~self._barrier.covers(lower_bounds[rows])]

    def add(self, picks: Indices, points: Floats) -> None:
        rows = self.could_enter(points)
        rows = rows[points[rows, RISK_COLUMN] >= self.allowance.least_risk]
        self.picks, self.points = np.concatenate([self.picks, picks[rows]]), np.concatenate([self.points, points[rows]])
        if len(self) > _GROWTH_BEFORE_PRUNING * self._size_after_pruning:
            self.prune()

    def prune(self) -> None:
        """A point of the last rank that is kept, with those that dominate it, is enough to replace any above it."""
        ranks, floor = self.allowance.ranks, self.allowance.risk_floor
        criteria = additive_criteria(self.points, range(self.points.shape[1]), floor)
        kept = non_dominated(criteria, ranks)
        self.picks, self.points, self._size_after_pruning = self.picks[kept], self.points[kept], int(kept.sum())
        is_barrier = self.points[:, RISK_COLUMN] >= floor
        if ranks > 1:
            is_barrier &= ~non_dominated(criteria[kept], ranks - 1)
        self._barrier = _Staircase(self.points[is_barrier])


class _Staircase:
    """For each cell of a grid over the other columns, the least risk of the points that lie at or below the cell."""

    def __init__(self, points: Floats) -> None:
        self._columns = [column for column in range(points.shape[1]) if column != RISK_COLUMN]
        most_edges = max(int(_MAX_GRID_CELLS ** (1 / len(self._columns))) - 1, 0)
        self._edges = [_edges(points[:, column], most_edges) for column in self._columns]
        self._least_risk = np.full([len(edges) + 1 for edges in self._edges], np.inf)  # cell 0 is below every edge
        if most_edges:
            by_column = zip(self._edges, self._columns, strict=True)
            cells = tuple(np.searchsorted(edges, points[:, column]) + 1 for edges, column in by_column)
            np.minimum.at(self._least_risk, cells, points[:, RISK_COLUMN])
        for axis in range(len(self._columns)):
            np.minimum.accumulate(self._least_risk, axis=axis, out=self._least_risk)

    def covers(self, points: Floats) -> Mask:
        """By row: true only if one of its own points is as good in every column. A coarse grid misses some."""
        by_column = zip(self._edges, self._columns, strict=True)
        cells = tuple(np.searchsorted(edges, points[:, at] * _SAME_SUM, side="right") for edges, at in by_column)
        return self._least_risk[cells] <= points[:, RISK_COLUMN]


def _edges(values: Floats, most: int) -> Floats:
    """Some of the values, evenly spread in their order, and the highest among them."""
    distinct = np.unique(values)
    return distinct if len(distinct) <= most else distinct[np.linspace(len(distinct) - 1, 0, most).astype(int)[::-1]]
