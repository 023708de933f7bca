"""Pareto dominance by non-dominated sorting, where lower is better in every column.

Rank 1 holds the points that no other dominates, rank 2 those that only rank 1 dominates, and so on. A point beyond rank
k has k others that are at least as good in every column. If a design can only get better when one of those takes its
place, the best k designs do not need it.
"""

import moocore
import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask

_MAX_RANKS = 24  # each takes a pass over the points, and so many ranks leave few to drop
_MAX_COLUMNS_FOR_SORTING = 6
_MAX_COMPARISONS = 600_000_000
_SIGNIFICANT_DIGITS = 13


def non_dominated(points: Floats, ranks: int = 1) -> Mask:
    """Which points to keep: each of the rest has at least `ranks` others that are as good in every column.

    Where finding such points would take too long, all are kept.
    """
    count, columns = points.shape
    if count <= ranks or ranks > _MAX_RANKS:
        return np.ones(count, dtype=bool)
    if columns > _MAX_COLUMNS_FOR_SORTING:
        return _with_few_dominators(points, ranks)
    kept = moocore.is_nondominated(points)
    for _ in range(ranks - 1):
        rest = np.flatnonzero(~kept)
        if len(rest) == 0:
            break
        kept[rest[moocore.is_nondominated(points[rest])]] = True
    return kept


def pairs_within(first: Floats, second: Floats, limits: Floats) -> tuple[Indices, ...]:
    """The rows of one and the rows of the other whose sums keep to the limit in every column."""
    fits = np.ones((len(first), len(second)), dtype=bool)
    for column in np.flatnonzero(np.isfinite(limits)):
        fits &= first[:, column, None] + second[:, column] <= limits[column]
    return np.nonzero(fits)


def rounded(values: Floats) -> Floats:
    """Without the last digits, so that one sum taken in two orders compares as equal."""
    with np.errstate(divide="ignore"):
        exponent = np.clip(np.floor(np.log10(np.abs(values))), -290, 300)
    scale = 10.0 ** (_SIGNIFICANT_DIGITS - 1 - exponent)
    return np.round(values * scale) / scale


def _with_few_dominators(points: Floats, ranks: int) -> Mask:
    """The points that fewer than `ranks` of the kept ones dominate."""
    kept = np.ones(len(points), dtype=bool)
    if len(points) * points.size > _MAX_COMPARISONS:
        return kept
    # Only an earlier point in this order can dominate, which also keeps equal points from dropping each other.
    order = np.argsort(points.sum(axis=1), kind="stable")
    survivors = np.empty_like(points)
    count = 0
    for row in order:
        kept[row] = (survivors[:count] <= points[row]).all(axis=1).sum() < ranks
        if kept[row]:
            survivors[count] = points[row]
            count += 1
    return kept
