"""Which options of a decision in series could still be of use, judged by lower bounds on their points.

An option is of no use if no completion brings it into the archive. The completions are the sums of the other decisions'
points, without the dominated ones. Where they are many, each group of like ones is replaced by its best corner, which
only ever lets more options pass.

Nor is it of use if as many evaluated options as the archive has ranks can take its place in any design.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.search.archives import Archive, Front
from sispipe.search.dominance import non_dominated, reaches_rank
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.stage_options.mixes.type_groups import halved
from sispipe.search.tolerances import BOUND_MARGIN, CLEARLY_WORSE

_HALVINGS = (5, 9)  # so there are 32 to 512 completions; finer ones pay only where they prune many options
_MAX_REPLACEMENTS = 200
_ROWS_PER_STEP = 2_000


class Pruner:
    def __init__(self, archive: Archive) -> None:
        self._archive, problem = archive, archive.problem
        aims = problem.front_columns if isinstance(archive, Front) else problem.objective_columns
        aims = aims if archive.objective_column is None else [archive.objective_column]
        # The archive compares further columns, but only to break ties.
        self._columns = sorted({*aims, *np.flatnonzero(np.isfinite(archive.ceilings)).tolist()})

    def completions(self, by_decision: Sequence[Floats]) -> list[Floats]:
        """Return, for each decision, points such that any useful sum of the others is at or above one of them."""
        nothing = np.zeros((1, len(self._archive.ceilings)))
        halvings = int(np.clip(np.log2(1 + np.mean(list(map(len, by_decision)))) / 2 + 1, *_HALVINGS))

        def sums(first: Floats, second: Floats) -> Floats:
            return self._corners((first[:, None] + second).reshape(-1, first.shape[1]), halvings)

        corners, before, after = [self._corners(points, halvings) for points in by_decision], [nothing], [nothing]
        for first, last in zip(corners[:-1], corners[:0:-1], strict=True):
            before.append(sums(before[-1], first))
            after.append(sums(after[-1], last))
        return [sums(*pair) for pair in zip(before, after[::-1], strict=True)]

    def least_objectives(self, lower_bounds: Floats, completions: Floats) -> Floats:
        """Return, by row, the least objective with any completion that the archive admits, or else infinity."""
        archive, column = self._archive, self._archive.objective_column
        least = np.full(len(lower_bounds), np.inf)
        if not len(completions):
            return least
        completions = completions[np.argsort(completions[:, column or 0])]
        slack = archive.ceilings * (1 + BOUND_MARGIN) - completions
        hopeful = np.flatnonzero((lower_bounds <= slack.max(axis=0)).all(axis=1))
        for start in range(0, len(hopeful), _ROWS_PER_STEP):
            rows = hopeful[start : start + _ROWS_PER_STEP]
            fits = np.ones((len(rows), len(completions)), dtype=bool)
            for limited in np.flatnonzero(np.isfinite(archive.ceilings)):
                fits &= lower_bounds[rows, limited, None] <= slack[:, limited].copy()
            if column is not None:
                objectives = lower_bounds[rows, column] + completions[fits.argmax(axis=1), column]
                least[rows] = np.where(fits.any(axis=1), objectives, np.inf)
            else:
                own, others = np.nonzero(fits)
                points = (lower_bounds[rows[own]] + completions[others]) * (1 - 2 * BOUND_MARGIN)
                admitted = archive.admits(points)
                np.minimum.at(least, rows[own[admitted]], archive.problem.objective(points[admitted]))
        return least

    def is_replaceable(self, lower_bounds: Floats, evaluated: Floats) -> Mask:
        """Return, by row, whether `ranks` evaluated options dominate it. A row must not be one of those itself.

        Under a floor on the risk, only an option that reaches the floor by itself replaces another.
        """
        archive, column = self._archive, self._archive.objective_column
        evaluated = evaluated[evaluated[:, RISK_COLUMN] >= archive.risk_floor]
        if column is None or self._columns == archive.compared_columns:
            return self._is_dominated(lower_bounds, evaluated, archive.compared_columns)
        clearly_worse = lower_bounds.copy()  # the ties then need no breaking
        clearly_worse[:, column] = np.nextafter(lower_bounds[:, column] * (1 - CLEARLY_WORSE), -np.inf)
        replaceable = self._is_dominated(clearly_worse, evaluated, self._columns)
        rest = ~replaceable
        replaceable[rest] = self._is_dominated(lower_bounds[rest], evaluated, archive.compared_columns)
        return replaceable

    def _is_dominated(self, lower_bounds: Floats, evaluated: Floats, columns: list[int]) -> Mask:
        """A point of the last rank that is wanted has one of each earlier rank below it."""
        points, dominated = evaluated[:, columns], np.zeros(len(lower_bounds), dtype=bool)
        points = points[reaches_rank(points, self._archive.ranks)]
        points = points[non_dominated(points)]
        by_column = np.ascontiguousarray(points[:: len(points) // _MAX_REPLACEMENTS + 1].T)
        for start in range(0, len(lower_bounds), _ROWS_PER_STEP):
            rows = slice(start, start + _ROWS_PER_STEP)
            below = [
                lower_bounds[rows, column, None] >= values for column, values in zip(columns, by_column, strict=True)
            ]
            dominated[rows] = np.logical_and.reduce(below).any(axis=1)
        return dominated

    def _corners(self, points: Floats, halvings: int) -> Floats:
        points = points[(points <= self._archive.ceilings * (1 + BOUND_MARGIN)).all(axis=1)]
        if not len(points):
            return points
        best = points[non_dominated(points[:, self._columns])][:, self._columns]
        spread = np.ptp(best, axis=0)
        order, starts = halved(best / np.where(spread > 0, spread, 1.0), halvings)
        corners = np.tile(points.min(axis=0), (len(starts), 1))
        corners[:, self._columns] = np.minimum.reduceat(best[order], starts)
        return corners
