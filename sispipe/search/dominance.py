"""Which points can matter when lower is better in every column."""

import moocore
import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask

_MOST_PEELED_LAYERS = 24
_MOST_SWEPT_COLUMNS = 6
_MOST_COMPARISONS = 600_000_000
_SNAP_DIGITS = 13


def undominated(points: Floats, layers: int = 1) -> Mask:
    """A point that is dropped has at least `layers` others that are as good in every column.

    So no design among the best `layers` needs it. Where finding such points would cost too much, all are kept.
    """
    count, columns = points.shape
    if count <= layers or layers > _MOST_PEELED_LAYERS:
        return np.ones(count, dtype=bool)
    if columns > _MOST_SWEPT_COLUMNS:
        return _by_counting(points, layers)
    kept = moocore.is_nondominated(points)
    for _ in range(layers - 1):
        rest = np.flatnonzero(~kept)
        if len(rest) == 0:
            break
        kept[rest[moocore.is_nondominated(points[rest])]] = True
    return kept


def pairs_within(first: Floats, second: Floats, room: Floats) -> tuple[Indices, ...]:
    """The rows of one and the rows of the other whose sums fit the room in every column."""
    fits = np.ones((len(first), len(second)), dtype=bool)
    for column in np.flatnonzero(np.isfinite(room)):
        fits &= first[:, column, None] + second[:, column] <= room[column]
    return np.nonzero(fits)


def snapped(values: Floats) -> Floats:
    """Without the last digits, so that one sum taken in two orders compares as equal."""
    with np.errstate(divide="ignore"):
        exponent = np.clip(np.floor(np.log10(np.abs(values))), -290, 300)
    scale = 10.0 ** (_SNAP_DIGITS - 1 - exponent)
    return np.round(values * scale) / scale


def _by_counting(points: Floats, layers: int) -> Mask:
    kept = np.ones(len(points), dtype=bool)
    if len(points) * points.size > _MOST_COMPARISONS:
        return kept
    # Only an earlier point in this order can dominate, which also keeps equal points from dropping each other.
    order = np.argsort(points.sum(axis=1), kind="stable")
    survivors = np.empty_like(points)
    count = 0
    for row in order:
        kept[row] = (survivors[:count] <= points[row]).all(axis=1).sum() < layers
        if kept[row]:
            survivors[count] = points[row]
            count += 1
    return kept
