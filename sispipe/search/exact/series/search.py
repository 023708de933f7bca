"""Lagrangian relaxation with reduced-cost fixing, for the multiple-choice knapsack that stages in series pose.

It relies on every column being a sum over the decisions. Weighted by the Lagrange multipliers, a point has one value,
and an option's reduced cost is by how much its value exceeds the least in its table. The multipliers are not negative,
so a feasible design's objective is at least the Lagrangian bound plus the reduced costs of its options.

All designs within a gap of that bound therefore consist of the few options whose reduced cost fits the gap, and branch
and bound lists them. The gap grows until it reaches the archive's cutoff, which proves the incumbents.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.domain.sil import just_above
from sispipe.search.archives import Archive
from sispipe.search.exact.branch_and_bound import branch_and_bound
from sispipe.search.exact.series.tree import SeriesTree, limits_of, with_floor_column
from sispipe.search.lagrange import lagrange_multipliers
from sispipe.search.tolerances import BOUND_MARGIN

_BEAM_WIDTHS = (300, 5_000, None)
_OPTIONS_IN_FIRST_GAP = 10
_GAP_GROWTH = 2.5
_MAX_GAP_OVER_BOUND = 1e3  # a wider gap rules out so little that it may as well be infinite
_LOG_MULTIPLIER_STEPS = (0.01, 0.04, 0.15, 0.6, 2.0)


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
    """By table, the rows that fit when the other decisions take the least they can. None if a table has none."""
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
        """Widens the gap or the beam, until a complete search has reached the cutoff."""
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
        """One that lets in about ten options besides each table's best, and one more for each design that is wanted."""
        reduced_costs = np.concatenate(self._reduced_costs)
        positive = np.sort(reduced_costs[reduced_costs > 1e3 * self._rounding])
        if not len(positive):
            return np.inf
        return float(positive[min(len(positive) - 1, _OPTIONS_IN_FIRST_GAP + self._archive.ranks)])

    def _search_up_to(self, threshold: float, beam_width: int | None, deadline: Deadline) -> bool:
        """Offer the designs whose objective is at most the threshold. Returns whether the beam held them all."""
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
    """By column and variant, the given multipliers first.

    Those are the best for the root. A node that has spent more or less of a limit is bounded better by others.
    """
    binding = [column for column in np.flatnonzero(multipliers) if column != objective]
    factors = np.ones((len(multipliers), len(_perturbation_factors(len(binding)))))
    factors[binding] = _perturbation_factors(len(binding)).T
    return multipliers[:, None] * factors


@lru_cache
def _perturbation_factors(count: int) -> Floats:
    """By variant and multiplier. Two multipliers move in every direction; more move one at a time, or all together."""
    directions = (
        np.array(list(product((-1, 0, 1), repeat=count)))
        if count <= 2
        else np.vstack([np.eye(count), -np.eye(count), np.ones(count), -np.ones(count)])
    )
    moving = directions[directions.any(axis=1)]
    return np.vstack([np.ones(count), *(np.exp(step * moving) for step in _LOG_MULTIPLIER_STEPS)])
