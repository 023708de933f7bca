"""Pareto dominance by non-dominated sorting, where lower is better in every column.

Rank 1 holds the points that no other dominates, rank 2 those that only rank 1 dominates, and so on. A point beyond rank
k has k others that are at least as good in every column. If a design can only get better when one of those takes its
place, the best k designs do not need it.
"""

import moocore
import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.tolerances import SAME_SUM, SIGNIFICANT_DIGITS

_MAX_RANKS = 24  # each takes a pass over the points, and so many ranks leave few to drop
_MAX_COLUMNS_FOR_SORTING = 6
_ROWS_PER_STEP = 400
_MAX_RIVALS = 5_000
_PROBED_COLUMNS = 12
_TRIES_PER_RANK = 3
_MAX_GRID_CELLS = 250_000
_LARGE = 1e308


def non_dominated(points: Floats, ranks: int = 1) -> Mask:
    """Return which points to keep. Each of the rest has at least `ranks` others that are as good in every column.

    Where finding all such points would take too long, more are kept.
    """
    count, columns = points.shape
    if count <= ranks or ranks > _MAX_RANKS:
        return np.ones(count, dtype=bool)
    if columns > _MAX_COLUMNS_FOR_SORTING:
        return _with_few_dominators(points, ranks)
    points = _finite(points)
    kept = moocore.is_nondominated(points)
    for _ in range(ranks - 1):
        rest = np.flatnonzero(~kept)
        if len(rest) == 0:
            break
        kept[rest[moocore.is_nondominated(points[rest])]] = True
    return kept


def pareto_ranks(points: Floats) -> Indices:
    return moocore.pareto_rank(_finite(points))


def _finite(points: Floats) -> Floats:
    """In three columns moocore takes infinity for one of its own sentinels, and drops points that nothing dominates."""
    if np.abs(points).max(initial=0.0) < _LARGE:
        return points
    return np.column_stack([np.unique(values, return_inverse=True)[1] for values in points.T]).astype(float)


def reaches_rank(points: Floats, rank: int) -> Mask:
    """Return which points lie in that rank or beyond. Such a point is dominated by one of each earlier rank."""
    return np.ones(len(points), dtype=bool) if rank == 1 else ~non_dominated(points, rank - 1)


def pairs_within(first: Floats, second: Floats, limits: Floats) -> tuple[Indices, ...]:
    """Return the rows of one and the rows of the other whose sums keep to the limit in every column."""
    fits = np.ones((len(first), len(second)), dtype=bool)
    for column in np.flatnonzero(np.isfinite(limits)):
        fits &= first[:, column, None] + second[:, column] <= limits[column]
    return np.nonzero(fits)


def rounded(values: Floats) -> Floats:
    """Drop the last digits, so that one sum taken in two orders compares as equal."""
    with np.errstate(divide="ignore"):
        exponent = np.clip(np.floor(np.log10(np.abs(values))), -290, 300)
    scale = 10.0 ** (SIGNIFICANT_DIGITS - 1 - exponent)
    return np.round(values * scale) / scale


class Staircase:
    """A grid over all columns but the first answers dominance queries. A cell holds the least first column below it."""

    def __init__(self, points: Floats) -> None:
        later = points.T[1:]
        most_edges = max(int(_MAX_GRID_CELLS ** (1 / len(later))) - 1, 0)
        self._edges = [_edges(values, most_edges) for values in later]
        self._least = np.full([len(edges) + 1 for edges in self._edges], np.inf)  # cell 0 is below every edge
        if most_edges:
            cells = tuple(np.searchsorted(edges, values) + 1 for edges, values in zip(self._edges, later, strict=True))
            np.minimum.at(self._least, cells, points[:, 0])
        for axis in range(len(later)):
            np.minimum.accumulate(self._least, axis=axis, out=self._least)

    def covers(self, points: Floats) -> Mask:
        """Return which points are dominated by one of the staircase's. A coarse grid misses some, but invents none."""
        by_column = zip(self._edges, points.T[1:] * (1 + SAME_SUM), strict=True)
        cells = tuple(np.searchsorted(edges, values, side="right") for edges, values in by_column)
        return self._least[cells] <= points[:, 0]


def _edges(values: Floats, most: int) -> Floats:
    """Return some of the values, evenly spread in their order, and the highest among them."""
    distinct = np.unique(values)
    return distinct if len(distinct) <= most else distinct[np.linspace(len(distinct) - 1, 0, most).astype(int)[::-1]]


def _with_few_dominators(points: Floats, ranks: int) -> Mask:
    """Do the work of `non_dominated` for many columns. A few name the likely dominators, and all then check them.

    Only an earlier point in the order may dominate, which also keeps equal points from dropping each other.
    """
    last = points.shape[1] - 1
    ends = [0, 1, 2, last - 2, last - 1, last]  # where callers put what is not part of a curve
    probed = np.union1d(ends, np.random.default_rng(0).permutation(last)[:_PROBED_COLUMNS])
    probes = np.ascontiguousarray(points[:, probed].T)
    order = np.argsort(sum(np.searchsorted(np.sort(values), values) for values in probes), kind="stable")
    kept, rivals = np.zeros(len(points), dtype=bool), order[:0]
    for start in range(0, len(order), _ROWS_PER_STEP):
        rows = order[start : start + _ROWS_PER_STEP]
        candidates = np.concatenate([rivals, rows])
        is_likely = np.tri(len(rows), len(candidates), len(rivals) - 1, dtype=bool)
        for values in probes:
            is_likely &= values[candidates] <= values[rows, None]
        dominators, open_rows = np.zeros(len(rows), dtype=int), np.arange(len(rows))
        for _ in range(_TRIES_PER_RANK * (ranks + 2)):
            first = is_likely[open_rows].argmax(axis=1)
            is_open = is_likely[open_rows, first] & (dominators[open_rows] < ranks)
            open_rows, first = open_rows[is_open], first[is_open]
            is_likely[open_rows, first] = False
            dominators[open_rows] += (points[candidates[first]] <= points[rows[open_rows]]).all(axis=1)
        kept[rows] = dominators < ranks
        rivals = np.concatenate([rivals, rows[kept[rows]]])[:_MAX_RIVALS]
    return kept
