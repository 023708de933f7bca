"""What a search collects: the best few designs, or a front."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.domain.design import Design
from sispipe.domain.sil import just_above
from sispipe.search.dominance import snapped, undominated
from sispipe.search.problem import PRICE, RISK, Problem

ItemAt = Callable[[int], Any]  # builds the item of a row only when that row is kept

_MOST_FRONT_POINTS = 50_000
_MOST_FRONT_CELLS = 500_000  # points x stages: each must be evaluated and written
_FRONT_SAMPLE = 64


def choice_of_units(design: Design) -> Hashable:
    """Designs that differ only in links or in a continuous reliability are no alternatives to each other."""
    return tuple((stage.units, stage.vote, stage.proof_test_hours) for stage in design.stages.values())


class Goal:
    layers = 1  # how many better rivals make a partial design useless
    objective_column: int | None = None  # where the goal is to minimise a single column

    def __init__(self, problem: Problem, columns: list[int]) -> None:
        self.problem = problem
        self.ceilings = problem.ceilings.copy()
        self.risk_floor = problem.risk_floor
        self.columns = sorted({*columns, *np.flatnonzero(np.isfinite(self.ceilings)).tolist()})  # those that matter
        self.points = np.empty((0, len(self.ceilings)))
        self.items: list[Any] = []

    def admits(self, ideals: Floats) -> Mask:
        """Whether a design that is at best as good as the point could still be wanted."""
        return np.all(ideals <= self.ceilings, axis=1)

    def offer(self, points: Floats, item_at: ItemAt) -> None:
        rows = np.flatnonzero(self.admits(points) & (points[:, RISK] >= self.risk_floor))
        if len(rows):
            self._take(points[rows], lambda row: item_at(rows[row]))

    def _take(self, points: Floats, item_at: ItemAt) -> None:
        raise NotImplementedError


class Ranking(Goal):
    """The best `count` by objective, then risk, then cost. Of designs with one choice of units, the best."""

    def __init__(
        self,
        problem: Problem,
        count: int,
        column: int | None = None,
    ) -> None:
        """`column` is minimised in place of the problem's objective."""
        objective_columns = problem.objective_columns if column is None else [column]
        super().__init__(problem, [RISK, PRICE, *objective_columns])
        self.layers = count
        self.objective_column = objective_columns[0] if len(objective_columns) == 1 else None
        self.cutoff = np.inf  # a higher objective can no longer enter

    def objective(self, points: Floats) -> Floats:
        return self.problem.objective(points) if self.objective_column is None else points[:, self.objective_column]

    def admits(self, ideals: Floats) -> Mask:
        admitted = super().admits(ideals)
        if self.objective_column is None:
            admitted &= self.objective(ideals) <= self.cutoff
        return admitted

    def cut_off_at(self, objective: float) -> None:
        self.cutoff = min(self.cutoff, objective)
        if self.objective_column is not None:
            self.ceilings[self.objective_column] = min(self.ceilings[self.objective_column], self.cutoff)

    def _take(self, points: Floats, item_at: ItemAt) -> None:
        held = len(self.items)
        points = np.concatenate([self.points, points])
        objective = self.objective(points)
        best: dict[Hashable, tuple[int, Any]] = {}
        for row in np.lexsort(snapped(np.array([points[:, PRICE], points[:, RISK], objective]))):
            item = self.items[row] if row < held else item_at(row - held)
            best.setdefault(choice_of_units(item) if isinstance(item, Design) else item, (row, item))
            if len(best) == self.layers:
                self.cut_off_at(just_above(objective[row]))
                break
        self.points = points[[row for row, _ in best.values()]]
        self.items = [item for _, item in best.values()]


class Front(Goal):
    """One design for each point that no other beats on the problem's front columns, sorted by the first."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.front_columns)
        self.axes = problem.front_columns
        self.is_thinned = False
        self._most = min(_MOST_FRONT_POINTS, _MOST_FRONT_CELLS // len(problem.study.stages))

    def admits(self, ideals: Floats) -> Mask:
        admitted = super().admits(ideals)
        held, candidates = self.points[:, self.axes], ideals[:, self.axes]
        if len(held) and len(self.axes) == 2:
            below = np.searchsorted(held[:, 0], candidates[:, 0], side="right") - 1
            return admitted & ((below < 0) | (candidates[:, 1] < held[below, 1]))
        for rival in held[:: len(held) // _FRONT_SAMPLE + 1]:
            admitted &= (candidates < rival).any(axis=1)
        return admitted

    def _take(self, points: Floats, item_at: ItemAt) -> None:
        held = len(self.items)
        points = np.concatenate([self.points, points])
        on_axes = snapped(points[:, self.axes])
        rows = np.flatnonzero(undominated(on_axes))
        rows = rows[np.lexsort(on_axes[rows].T[::-1])]
        if len(rows) > self._most:
            self.is_thinned = True
            rows = rows[np.linspace(0, len(rows) - 1, self._most).astype(int)]
        self.items = [self.items[row] if row < held else item_at(row - held) for row in rows.tolist()]
        self.points = points[rows]
