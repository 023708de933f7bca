"""Lagrangian relaxation with reduced-cost fixing, for the multiple-choice knapsack that stages in series pose.

It relies on every column being a sum over the decisions. Weighted by the Lagrange multipliers, a point has one value,
and an option's reduced cost is by how much its value exceeds the least in its table. The multipliers are not negative,
so a feasible design's objective is at least the Lagrangian bound plus the reduced costs of its options.

All designs within a gap of that bound therefore consist of the few options whose reduced cost fits the gap, and branch
and bound lists them. The gap grows until it reaches the archive's cutoff, which proves the incumbents. See Kellerer,
Pferschy and Pisinger, Knapsack Problems (2004), on the multiple-choice knapsack.

A level of the tree is a decision, and a node is the sum of the options so far. In each column, a design below a node is
at least the node plus the least of each open decision. The same holds for the sum of the columns weighted by the
multipliers, which a feasible design keeps within the same sum of the limits (a surrogate constraint).
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.domain.deadline import Deadline
from sispipe.domain.sil import just_above
from sispipe.search.archives import Archive
from sispipe.search.dominance import non_dominated
from sispipe.search.exact.branch_and_bound import Nodes, State, branch_and_bound, sums_after
from sispipe.search.lagrange import lagrange_multipliers
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import additive_criteria
from sispipe.search.stage_options.option_table import Picks
from sispipe.search.tolerances import BOUND_MARGIN

_BEAM_WIDTHS = (300, 5_000, None)
_OPTIONS_IN_FIRST_GAP = 10
_GAP_GROWTH = 2.5
_MAX_GAP_OVER_BOUND = 1e3  # a wider gap rules out so little that it may as well be infinite
_LOG_MULTIPLIER_STEPS = (0.01, 0.04, 0.15, 0.6, 2.0)
_MAX_NODES = 12_000_000  # in memory, over all levels
_LEVEL_CAPACITY = (5_000, 400_000)  # the least and the most that one level may hold
_NODES_WORTH_SORTING = 30  # for each rank; among fewer, dominance saves less time than it takes


def search_series(
    tables: Sequence[Floats], archive: Archive, deadline: Deadline, picks: Sequence[Indices] | None = None
) -> None:
    """Offer the archive every design that could enter it, as picks. `tables` holds the points of each decision.

    `picks` gives the pick that each of their rows stands for, where that is not its number.
    """
    tables = [with_floor_column(table, archive) for table in tables]
    rows = _rows_within_limits(tables, limits_of(archive))
    if rows is None:
        return
    tables = [table[kept] for table, kept in zip(tables, rows, strict=True)]
    if picks is not None:
        rows = [own[kept] for own, kept in zip(picks, rows, strict=True)]
    if archive.objective_column is None:  # a product or a front has no Lagrangian bound
        branch_and_bound(SeriesTree(tables, rows, archive), archive, deadline)
    else:
        _GapSearch(tables, rows, archive, archive.objective_column).run(deadline)


def _rows_within_limits(tables: Sequence[Floats], limits: Floats) -> list[Indices] | None:
    """Return, by table, the rows that fit when the other decisions take their least, or None if a table has none."""
    if not all(map(len, tables)):
        return None
    least = np.array([table.min(axis=0) for table in tables])
    slack = limits - least.sum(axis=0) + BOUND_MARGIN * np.abs(least).sum(axis=0)
    rows = [np.flatnonzero((table - lowest <= slack).all(axis=1)) for table, lowest in zip(tables, least, strict=True)]
    return rows if all(map(len, rows)) else None


class _GapSearch:
    def __init__(self, tables: Sequence[Floats], rows: Sequence[Indices], archive: Archive, objective: int) -> None:
        self._tables, self._rows, self._archive, self._objective = tables, rows, archive, objective
        limits = limits_of(archive)
        self._multipliers = lagrange_multipliers(tables, limits, objective)
        values = [table @ self._multipliers for table in tables]
        least = [by_option.min() for by_option in values]
        self._reduced_costs = [by_option - lowest for by_option, lowest in zip(values, least, strict=True)]
        limits[objective] = 0.0
        limits[np.isinf(limits)] = 0.0
        self._bound = float(sum(least) - limits @ self._multipliers)
        self._rounding = BOUND_MARGIN * (np.abs(least).sum() + np.abs(limits) @ self._multipliers)
        self._worst_objective = just_above(sum(table[:, objective].max() for table in tables))

    def run(self, deadline: Deadline) -> None:
        """Widen the gap or the beam until a complete search has reached the cutoff."""
        archive, gap = self._archive, self._first_gap()
        beam_widths = iter(_BEAM_WIDTHS)
        beam_width = next(beam_widths)
        while True:
            threshold = min(self._cutoff, self._bound + gap)
            covers_all = threshold >= self._cutoff
            complete = self._search_up_to(threshold, beam_width, deadline)
            if complete and threshold >= self._cutoff:  # new incumbents may have lowered it
                return
            if not complete and (len(archive.solutions) >= archive.ranks or covers_all):
                beam_width = next(beam_widths)
            else:
                # While incumbents are missing, a wider gap finds them sooner than a wider beam.
                gap = (gap * _GAP_GROWTH or np.inf) if gap < _MAX_GAP_OVER_BOUND * abs(self._bound) else np.inf

    @property
    def _cutoff(self) -> float:
        return min(self._archive.ceilings[self._objective], self._worst_objective)

    def _first_gap(self) -> float:
        """The first gap lets in about ten options besides each table's best, and one more for each design wanted."""
        reduced_costs = np.concatenate(self._reduced_costs)
        positive = np.sort(reduced_costs[reduced_costs > 1e3 * self._rounding])
        if not len(positive):
            return np.inf
        return float(positive[min(len(positive) - 1, _OPTIONS_IN_FIRST_GAP + self._archive.ranks)])

    def _search_up_to(self, threshold: float, beam_width: int | None, deadline: Deadline) -> bool:
        """Offer the designs whose objective is at most the threshold, and return whether the beam held them all."""
        gap = threshold - self._bound + self._rounding + BOUND_MARGIN * abs(threshold)
        if gap < 0:
            return True
        kept = [np.flatnonzero(reduced_costs <= gap) for reduced_costs in self._reduced_costs]
        tree = SeriesTree(
            [table[rows] for table, rows in zip(self._tables, kept, strict=True)],
            [original[rows] for original, rows in zip(self._rows, kept, strict=True)],
            self._archive,
            order=self._branching_order(kept),
            multipliers=_with_perturbations(self._multipliers, self._objective),
            threshold=threshold,
        )
        return branch_and_bound(tree, self._archive, deadline, beam_width)

    def _branching_order(self, kept: Sequence[Indices]) -> list[int]:
        """Decisions whose second-best option is far behind the best go first, which keeps the tree narrow for long."""
        second_best = [
            np.partition(reduced_costs[rows], 1)[1] if len(rows) > 1 else np.inf
            for reduced_costs, rows in zip(self._reduced_costs, kept, strict=True)
        ]
        return np.argsort(second_best, kind="stable")[::-1].tolist()


def _with_perturbations(multipliers: Floats, objective: int) -> Floats:
    """Return multipliers by column and variant, with the given ones first.

    Those are the best for the root. A node that has spent more or less of a limit is bounded better by others.
    """
    binding = [column for column in np.flatnonzero(multipliers) if column != objective]
    factors = np.ones((len(multipliers), len(_perturbation_factors(len(binding)))))
    factors[binding] = _perturbation_factors(len(binding)).T
    return multipliers[:, None] * factors


@lru_cache
def _perturbation_factors(count: int) -> Floats:
    """Return factors by variant and multiplier. Two move in every direction; more move singly or all together."""
    directions = (
        np.array(list(product((-1, 0, 1), repeat=count)))
        if count <= 2
        else np.vstack([np.eye(count), -np.eye(count), np.ones(count), -np.ones(count)])
    )
    moving = directions[directions.any(axis=1)]
    return np.vstack([np.ones(count), *(np.exp(step * moving) for step in _LOG_MULTIPLIER_STEPS)])


def with_floor_column(points: Floats, archive: Archive) -> Floats:
    """A floor on the risk is a ceiling on one more column, which holds the negative of the risk."""
    return np.column_stack([points, -points[:, RISK_COLUMN]]) if archive.risk_floor else points


def limits_of(archive: Archive) -> Floats:
    """Return the ceilings of the columns that `with_floor_column` gives."""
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
        available = self._weighted_limits - self._least_weighted_after[level]  # by variant of the multipliers
        # The main multipliers rule out most pairs of a node and an option before any sum is formed.
        main = self._multipliers[:, 0]
        parents, branches = np.nonzero((sums @ main)[:, None] <= available[0] - table @ main)
        sums = sums[parents] + table[branches]
        if level == self.depth - 1:
            return Nodes((self._points(sums),), np.zeros(len(sums)), parents, branches)
        excess = (self._multipliers.T @ sums.T - available[:, None]).max(axis=0)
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
