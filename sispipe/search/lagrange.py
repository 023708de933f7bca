"""Lagrange multipliers for a multiple-choice knapsack: pick one row of each table, under limits on the sums.

They are the duals of its linear relaxation, found by Dantzig-Wolfe column generation with the revised simplex method. A
column of the master problem is a whole design, and the best next one takes each table's row of least Lagrangian value.

By weak duality any multipliers that are not negative give a valid bound, so a poor solve costs time and never a proof.
The master has one row for each limit. SciPy's HiGHS takes longer to import than most searches take to run.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats

_MAX_PIVOTS = 300
_PENALTY = 1e6  # for exceeding a limit by all its slack, in units of the objective's range
_TOLERANCE = 1e-10


def lagrange_multipliers(tables: Sequence[Floats], ceilings: Floats, objective: int) -> Floats:
    """Return a multiplier for each column: one for the objective, and zero for a column without a ceiling."""
    multipliers = np.zeros(len(ceilings))
    multipliers[objective] = 1.0
    limited = [int(column) for column in np.flatnonzero(np.isfinite(ceilings)) if column != objective]
    if limited:
        knapsack = _ScaledKnapsack(tables, objective, limited, ceilings[limited])
        multipliers[limited] = _Master(knapsack).solve() * knapsack.scales[0] / knapsack.scales[1:]
    return multipliers


class _ScaledKnapsack:
    """A row is the objective, then the limited columns. Each counts from its table's least, scaled to about one."""

    def __init__(self, tables: Sequence[Floats], objective: int, limited: list[int], ceilings: Floats) -> None:
        self._sizes = [len(table) for table in tables]
        self._starts = np.cumsum([0, *self._sizes[:-1]])
        rows = np.concatenate(tables)[:, [objective, *limited]]
        least = np.minimum.reduceat(rows, self._starts)
        rows = rows - np.repeat(least, self._sizes, axis=0)
        slack = ceilings - least[:, 1:].sum(axis=0)
        self.scales = np.concatenate([[np.maximum.reduceat(rows[:, 0], self._starts).sum()], slack])
        self.scales[self.scales <= 0] = 1.0
        rows /= self.scales
        self._rows, self._row_numbers = rows, np.arange(len(rows))
        self.limits = slack / self.scales[1:]

    def best_design(self, multipliers: Floats) -> Floats:
        """Solve the subproblem: sum each table's row of least Lagrangian value."""
        values = self._rows[:, 0] + self._rows[:, 1:] @ multipliers
        is_best = values == np.repeat(np.minimum.reduceat(values, self._starts), self._sizes)
        return self._rows[np.maximum.reduceat(self._row_numbers * is_best, self._starts)].sum(axis=0)


class _Master:
    """The master finds the best weighted mean of the designs so far. Its last constraint sums their weights to one.

    The variables are a slack for each limit, a penalised excess for each limit, and then the designs' weights. The
    excesses give it a feasible basis to start from, whatever the first design.
    """

    def __init__(self, knapsack: _ScaledKnapsack) -> None:
        count = len(knapsack.limits)
        self._knapsack, self._right_side = knapsack, np.append(knapsack.limits, 1.0)
        self._matrix = np.zeros((count + 1, 2 * count + 1 + _MAX_PIVOTS))
        self._matrix[:count, : 2 * count] = np.hstack([np.eye(count), -np.eye(count)])
        self._costs = np.zeros(self._matrix.shape[1])
        self._costs[count : 2 * count] = _PENALTY
        self._variables = 2 * count
        first = knapsack.best_design(np.zeros(count))
        self._basis = np.append(np.arange(count) + count * (first[1:] > knapsack.limits), self._add(first))

    def solve(self) -> Floats:
        """Return the optimal multipliers, or the last ones if the pivots run out or the basis breaks down."""
        multipliers = np.zeros(len(self._knapsack.limits))
        for _ in range(_MAX_PIVOTS):
            try:
                inverse = np.linalg.inv(self._matrix[:, self._basis])
            except np.linalg.LinAlgError:
                break
            duals = self._costs[self._basis] @ inverse
            multipliers = np.clip(np.nan_to_num(-duals[:-1]), 0.0, _PENALTY)
            entering = self._entering(duals, multipliers)
            leaving = None if entering is None else self._leaving(inverse, entering)
            if leaving is None:
                break
            self._basis[leaving] = entering
        return multipliers

    def _add(self, design: Floats) -> int:
        variable = self._variables
        self._matrix[:, variable], self._costs[variable] = np.append(design[1:], 1.0), design[0]
        self._variables += 1
        return variable

    def _entering(self, duals: Floats, multipliers: Floats) -> int | None:
        """Return a variable that would lower the objective, be it a new design, or None at the optimum."""
        tolerance = _TOLERANCE * (abs(duals[-1]) + 1e-30)
        gains = duals @ self._matrix[:, : self._variables] - self._costs[: self._variables]
        gains[self._basis] = 0.0
        known = int(gains.argmax())
        if gains[known] > tolerance:
            return known
        new = self._add(self._knapsack.best_design(multipliers))
        return new if duals @ self._matrix[:, new] - self._costs[new] > tolerance else None

    def _leaving(self, inverse: np.ndarray, entering: int) -> int | None:
        """Return the variable of the basis that reaches zero first, by the ratio test."""
        direction, values = inverse @ self._matrix[:, entering], inverse @ self._right_side
        blocking = np.flatnonzero(direction > 1e-12)
        return int(blocking[np.argmin(values[blocking] / direction[blocking])]) if len(blocking) else None
