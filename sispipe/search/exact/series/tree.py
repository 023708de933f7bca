"""The branch-and-bound tree of stages in series: a level is a decision, and a node the sum of the options so far.

Both of its bounds rely on columns that are sums. In each column, a design below a node is at least the node plus the
least of each open decision. The same holds for any weighted sum of the columns, and with Lagrange multipliers as the
weights, a feasible design keeps that sum within the same sum of the limits (a surrogate constraint).
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.search.archives import Archive
from sispipe.search.dominance import non_dominated
from sispipe.search.exact.branch_and_bound import Nodes, State, sums_after
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import additive_criteria
from sispipe.search.stage_options.table import Picks
from sispipe.search.tolerances import BOUND_MARGIN

_MAX_NODES = 12_000_000  # in memory, over all levels
_LEVEL_CAPACITY = (5_000, 400_000)  # the least and the most that one level may hold
_NODES_WORTH_SORTING = 30  # for each rank; among fewer, dominance saves less time than it takes


def with_floor_column(points: Floats, archive: Archive) -> Floats:
    """A floor on the risk is a ceiling on one more column, which holds the negative of the risk."""
    return np.column_stack([points, -points[:, RISK_COLUMN]]) if archive.risk_floor else points


def limits_of(archive: Archive) -> Floats:
    """The ceilings of the columns that `with_floor_column` gives."""
    return np.append(archive.ceilings, -archive.risk_floor) if archive.risk_floor else archive.ceilings.copy()


class SeriesTree:
    def __init__(
        self,
        tables: Sequence[Floats],
        rows: Sequence[Indices],
        archive: Archive,
        order: Sequence[int] | None = None,
        multipliers: Floats | None = None,
        threshold: float = np.inf,
    ) -> None:
        """`rows` gives the pick that each row of `tables` stands for. `multipliers` is by column and variant, the main
        ones first. Designs with an objective above `threshold` are not sought.
        """
        order = range(len(tables)) if order is None else order
        self._order = [decision for decision in order if len(tables[decision]) > 1] or [0]
        self._tables, self._rows, self._archive, self._threshold = tables, rows, archive, threshold
        self._multipliers = np.zeros((tables[0].shape[1], 1)) if multipliers is None else multipliers
        is_open = set(self._order)
        settled = [table[0] for decision, table in enumerate(tables) if decision not in is_open]
        self.root: State = (sum(settled, np.zeros(tables[0].shape[1]))[None],)
        self.depth = len(self._order)
        self.capacity = int(np.clip(_MAX_NODES // self.depth, *_LEVEL_CAPACITY))
        by_level = [tables[decision] for decision in self._order]
        self._least_after = sums_after([table.min(axis=0) for table in by_level])
        self._least_weighted_after = sums_after([(table @ self._multipliers).min(axis=0) for table in by_level])
        self._cutoff = np.nan  # that of the limits in force; none are yet

    def cells_per_node(self, level: int) -> int:
        return 2 * len(self._tables[self._order[level]])

    def children(self, level: int, state: State) -> Nodes:
        self._follow_cutoff()
        sums, table = state[0], self._tables[self._order[level]]
        allowance = self._weighted_limits - self._least_weighted_after[level]  # by variant of the multipliers
        # The main multipliers rule out most pairs of a node and an option before any sum is formed.
        main = self._multipliers[:, 0]
        parents, branches = np.nonzero((sums @ main)[:, None] <= allowance[0] - table @ main)
        sums = sums[parents] + table[branches]
        if level == self.depth - 1:
            return Nodes((self._points(sums),), np.zeros(len(sums)), parents, branches)
        excess = (self._multipliers.T @ sums.T - allowance[:, None]).max(axis=0)
        admitted = (excess <= 0) & self._admits(sums + self._least_after[level])
        return Nodes((sums,), excess, parents, branches)[admitted]

    def without_dominated(self, nodes: Nodes) -> Nodes:
        archive = self._archive
        if len(nodes) < _NODES_WORTH_SORTING * archive.ranks:
            return nodes
        columns = sorted({RISK_COLUMN, *archive.compared_columns}) if archive.risk_floor else archive.compared_columns
        criteria = additive_criteria(nodes.state[0], columns, archive.problem.risk_floor)
        return nodes[non_dominated(criteria, archive.ranks)]

    def solution(self, branches: list[int]) -> Picks:
        chosen = dict(zip(self._order, branches, strict=True))
        return tuple(int(rows[chosen.get(decision, 0)]) for decision, rows in enumerate(self._rows))

    def _points(self, sums: Floats) -> Floats:
        """Without the floor's column."""
        return sums[:, : len(self._archive.ceilings)]

    def _admits(self, lower_bounds: Floats) -> Mask:
        admitted = np.all(lower_bounds <= self._limits, axis=1)
        if self._archive.objective_column is None:  # no limit stands for the incumbents of a product or a front
            admitted &= self._archive.admits(self._points(lower_bounds) * (1 - BOUND_MARGIN))
        return admitted

    def _follow_cutoff(self) -> None:
        """The cutoff is the objective's limit, and falls as the incumbents improve."""
        objective = self._archive.objective_column
        cutoff = np.inf if objective is None else min(self._threshold, self._archive.ceilings[objective])
        if cutoff != self._cutoff:
            limits = limits_of(self._archive)
            if objective is not None:
                limits[objective] = cutoff
            self._cutoff, self._limits = cutoff, limits + BOUND_MARGIN * np.abs(limits)
            self._weighted_limits = np.where(np.isfinite(limits), self._limits, 0.0) @ self._multipliers
