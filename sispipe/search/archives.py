"""An archive holds a search's incumbents, the best solutions so far: a ranking of the best few, or a Pareto front.

It also prunes for the search. `admits` takes lower bounds on the points of unfinished designs, and refuses one only if
a design at that very point would break a limit or lose to the incumbents. Any design above it would then do so too.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from sispipe.analysis.batch import Floats, Mask
from sispipe.domain.deadline import NEVER
from sispipe.domain.sil import just_above
from sispipe.domain.system.design import Design
from sispipe.search.dominance import non_dominated, rounded
from sispipe.search.problem import Problem
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN

# A solution is a Design, or the picks that stand for one. It is built only for a row that is kept.
SolutionAt = Callable[[int], Any]

_MAX_FRONT_POINTS = 50_000
_MAX_FRONT_CELLS = 500_000  # points x stages: each must be evaluated and written
_FRONT_SAMPLE = 64  # with three axes, a bound is compared with about so many incumbents


def hardware_of(design: Design) -> Hashable:
    """Return what tells alternatives apart. Their links and their continuous reliabilities do not."""
    return tuple((stage.units, stage.vote, stage.proof_test_hours) for stage in design.stages.values())


class Archive:
    ranks = 1  # a partial design that so many others dominate cannot enter
    objective_column: int | None = None  # set where a single column is minimised
    is_thinned = False  # whether solutions were dropped for want of room

    def __init__(self, problem: Problem, objective_columns: list[int]) -> None:
        self.problem = problem
        self.ceilings = problem.ceilings.copy()  # the objective's falls as the incumbents improve
        self.risk_floor = problem.risk_floor
        limited = np.flatnonzero(np.isfinite(self.ceilings)).tolist()
        self.compared_columns = sorted({*objective_columns, *limited})  # no other bears on who enters
        self.points = np.empty((0, len(self.ceilings)))
        self.solutions: list[Any] = []

    def admits(self, lower_bounds: Floats) -> Mask:
        """Return, by row, whether a design that is at best as good as that point could still enter."""
        return np.all(lower_bounds <= self.ceilings, axis=1)

    def offer(self, points: Floats, solution_at: SolutionAt) -> None:
        """Keep those of the finished designs that are within the limits and good enough."""
        rows = np.flatnonzero(self.admits(points) & (points[:, RISK_COLUMN] >= self.risk_floor))
        if len(rows):
            self._insert(points[rows], lambda row: solution_at(rows[row]))

    def forget_solutions(self) -> None:
        """Drop the incumbents, but keep the cutoff that they have set."""
        self.points, self.solutions = self.points[:0], []

    def merge(self, other: "Archive") -> None:
        self.offer(other.points, other.solutions.__getitem__)

    def _insert(self, points: Floats, solution_at: SolutionAt) -> None:
        raise NotImplementedError


class Ranking(Archive):
    """A ranking keeps the best `count` designs by objective, then risk, then cost, and one for each `hardware_of`."""

    def __init__(self, problem: Problem, count: int, column: int | None = None) -> None:
        """`column` is minimised in place of the problem's objective."""
        objective_columns = problem.objective_columns if column is None else [column]
        super().__init__(problem, [RISK_COLUMN, COST_COLUMN, *objective_columns])
        self.ranks = count
        self.objective_column = objective_columns[0] if len(objective_columns) == 1 else None
        self.cutoff = np.inf  # a higher objective can no longer enter

    def objective(self, points: Floats) -> Floats:
        return self.problem.objective(points) if self.objective_column is None else points[:, self.objective_column]

    def admits(self, lower_bounds: Floats) -> Mask:
        admitted = super().admits(lower_bounds)
        if self.objective_column is None:
            admitted &= self.objective(lower_bounds) <= self.cutoff
        return admitted

    def cut_off_at(self, objective: float) -> None:
        self.cutoff = min(self.cutoff, objective)
        if self.objective_column is not None:
            self.ceilings[self.objective_column] = min(self.ceilings[self.objective_column], self.cutoff)

    def _insert(self, points: Floats, solution_at: SolutionAt) -> None:
        incumbents = len(self.solutions)
        points = np.concatenate([self.points, points])
        objective = self.objective(points)
        best: dict[Hashable, tuple[int, Any]] = {}
        for row in np.lexsort(rounded(np.array([points[:, COST_COLUMN], points[:, RISK_COLUMN], objective]))):
            solution = self.solutions[row] if row < incumbents else solution_at(row - incumbents)
            best.setdefault(hardware_of(solution) if isinstance(solution, Design) else solution, (row, solution))
            if len(best) == self.ranks:
                self.cut_off_at(just_above(objective[row]))
                break
        self.points = points[[row for row, _ in best.values()]]
        self.solutions = [solution for _, solution in best.values()]


class Front(Archive):
    """A front keeps one design for each point that no other dominates on the front's axes, sorted by the first."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.front_columns)
        self._axes = problem.front_columns
        self._capacity = min(_MAX_FRONT_POINTS, _MAX_FRONT_CELLS // len(problem.study.stages))

    def admits(self, lower_bounds: Floats) -> Mask:
        admitted = super().admits(lower_bounds)
        incumbents, candidates = self.points[:, self._axes], lower_bounds[:, self._axes]
        if len(incumbents) and len(self._axes) == 2:
            # The second axis falls as the first rises, so the nearest incumbent to the left is the one to beat.
            left = np.searchsorted(incumbents[:, 0], candidates[:, 0], side="right") - 1
            return admitted & ((left < 0) | (candidates[:, 1] < incumbents[left, 1]))
        for incumbent in incumbents[:: len(incumbents) // _FRONT_SAMPLE + 1]:
            admitted &= (candidates < incumbent).any(axis=1)
        return admitted

    def _insert(self, points: Floats, solution_at: SolutionAt) -> None:
        incumbents = len(self.solutions)
        points = np.concatenate([self.points, points])
        on_axes = rounded(points[:, self._axes])
        rows = np.flatnonzero(non_dominated(on_axes))
        rows = rows[np.lexsort(on_axes[rows].T[::-1])]
        if len(rows) > self._capacity:
            self.is_thinned = True
            rows = rows[np.linspace(0, len(rows) - 1, self._capacity).astype(int)]
        self.solutions = [
            self.solutions[row] if row < incumbents else solution_at(row - incumbents) for row in rows.tolist()
        ]
        self.points = points[rows]


def best_of(problem: Problem, designs: Sequence[Design], count: int) -> tuple[list[Design], list[Design]]:
    """Return the ranking of feasible designs from several searches, and their front if the target asks for one."""
    ranking, front = Ranking(problem, count), Front(problem)
    if designs:
        points = problem.evaluate(designs, NEVER)[0]
        for archive in (ranking, front) if problem.front_columns else (ranking,):
            archive.offer(points, designs.__getitem__)
    return ranking.solutions, front.solutions


def add_extremes(search: Callable[[Archive], None], archive: Archive) -> None:
    """Offer the safest and the cheapest design to an archive of a product or a front, which prunes nothing if empty."""
    for column in (RISK_COLUMN, COST_COLUMN) if archive.objective_column is None else ():
        extreme = Ranking(archive.problem, 1, column)
        try:
            search(extreme)
        finally:
            archive.merge(extreme)
