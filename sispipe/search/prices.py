"""Shadow prices: the Lagrange multipliers of picking one row from each table under limits on the sums."""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats

_MAX_PIVOTS = 300
_PENALTY = 1e6  # for exceeding a limit by all its slack, in units of the objective's range
_TOLERANCE = 1e-10


def shadow_prices(tables: Sequence[Floats], ceilings: Floats, objective: int) -> Floats:
    """By column; the objective's is one. Any prices give a valid bound, so a poor solve costs time and nothing else.

    This is the linear relaxation, by column generation: a column of the master is a whole design.
    """
    prices = np.zeros(len(ceilings))
    prices[objective] = 1.0
    limited = [int(column) for column in np.flatnonzero(np.isfinite(ceilings)) if column != objective]
    if not limited:
        return prices
    rows = np.concatenate(tables)[:, [objective, *limited]]
    sizes = [len(table) for table in tables]
    starts = np.cumsum([0, *sizes[:-1]])
    least = np.minimum.reduceat(rows, starts)
    rows = rows - np.repeat(least, sizes, axis=0)
    slack = ceilings[limited] - least[:, 1:].sum(axis=0)
    scales = np.concatenate([[np.maximum.reduceat(rows[:, 0], starts).sum()], slack])
    scales[scales <= 0] = 1.0
    rows /= scales
    numbers = np.arange(len(rows))

    def cheapest_design(multipliers: Floats) -> Floats:
        priced = rows[:, 0] + rows[:, 1:] @ multipliers
        is_best = priced == np.repeat(np.minimum.reduceat(priced, starts), sizes)
        return rows[np.maximum.reduceat(numbers * is_best, starts)].sum(axis=0)

    count = len(limited)
    limits = np.append(slack / scales[1:], 1.0)
    first = cheapest_design(np.zeros(count))
    # Columns: a slack and a penalised excess for each limit, then designs, whose weights add up to one.
    columns = np.zeros((count + 1, 2 * count + 1 + _MAX_PIVOTS))
    costs = np.zeros(columns.shape[1])
    columns[:count, : 2 * count] = np.hstack([np.eye(count), -np.eye(count)])
    costs[count : 2 * count] = _PENALTY
    columns[:, 2 * count], costs[2 * count] = np.append(first[1:], 1.0), first[0]
    used = 2 * count + 1
    basis = np.append(np.arange(count) + count * (first[1:] > limits[:-1]), 2 * count)
    multipliers = np.zeros(count)
    for _ in range(_MAX_PIVOTS):
        try:
            inverse = np.linalg.inv(columns[:, basis])
        except np.linalg.LinAlgError:
            break
        duals = costs[basis] @ inverse
        multipliers = np.clip(np.nan_to_num(-duals[:-1]), 0.0, _PENALTY)
        tolerance = _TOLERANCE * (abs(duals[-1]) + 1e-30)
        gains = duals @ columns[:, :used] - costs[:used]
        gains[basis] = 0.0
        entering = int(gains.argmax())
        if gains[entering] <= tolerance:
            design = cheapest_design(multipliers)
            columns[:, used], costs[used] = np.append(design[1:], 1.0), design[0]
            if duals @ columns[:, used] - costs[used] <= tolerance:
                break
            entering, used = used, used + 1
        direction, weights = inverse @ columns[:, entering], inverse @ limits
        blocking = np.flatnonzero(direction > 1e-12)
        if len(blocking) == 0:
            break
        basis[blocking[np.argmin(weights[blocking] / direction[blocking])]] = entering
    prices[limited] = multipliers * scales[0] / scales[1:]
    return prices
