"""The exact search for stages in series, where every figure is a sum over the groups.

Priced at the shadow prices, each option costs its group's cheapest plus a surcharge, and a design's objective is at
least the Lagrangian bound plus its surcharges. So all designs within a gap of that bound can be listed from the few
options whose surcharge fits the gap. The gap grows until it holds the designs that are wanted.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline
from sispipe.domain.sil import just_above
from sispipe.search.dominance import undominated
from sispipe.search.exact.tree import NOISE, Nodes, State, explore, sums_after
from sispipe.search.goals import Goal
from sispipe.search.prices import shadow_prices
from sispipe.search.problem import RISK
from sispipe.search.stage_options.options import rivalry

_BEAM_WIDTHS = (300, 5_000, None)
_HELD_NODES = 12_000_000  # over all levels
_LEVEL_CAPACITY = (5_000, 400_000)  # the least and the most that one level may hold
_PRICE_STEPS = (0.01, 0.04, 0.15, 0.6, 2.0)


def search_series(tables: Sequence[Floats], goal: Goal, deadline: Deadline) -> None:
    """Offer the goal every design that it could want, as a tuple of rows of the tables."""
    tables = [np.column_stack([table, -table[:, RISK]]) for table in tables] if goal.risk_floor else tables
    rows = _affordable(tables, _ceilings(goal))
    if rows is None:
        return
    tables = [table[kept] for table, kept in zip(tables, rows, strict=True)]
    if goal.objective_column is None:
        explore(_SeriesTree(tables, rows, goal), goal, deadline)
    else:
        _GapSearch(tables, rows, goal, goal.objective_column).run(deadline)


def _ceilings(goal: Goal) -> Floats:
    """A floor on the risk is a ceiling on one more column, its negative."""
    return np.append(goal.ceilings, -goal.risk_floor) if goal.risk_floor else goal.ceilings.copy()


def _affordable(tables: Sequence[Floats], ceilings: Floats) -> list[Indices] | None:
    """The rows that fit when the other groups take the least they can; None if a group has none."""
    if not all(map(len, tables)):
        return None
    least = np.array([table.min(axis=0) for table in tables])
    slack = ceilings - least.sum(axis=0) + NOISE * np.abs(least).sum(axis=0)
    rows = [np.flatnonzero((table - lowest <= slack).all(axis=1)) for table, lowest in zip(tables, least, strict=True)]
    return rows if all(map(len, rows)) else None


class _GapSearch:
    def __init__(self, tables: Sequence[Floats], rows: Sequence[Indices], goal: Goal, objective: int) -> None:
        self._tables, self._rows, self._goal, self._objective = tables, rows, goal, objective
        limits = _ceilings(goal)
        self._prices = shadow_prices(tables, limits, objective)
        priced = [table @ self._prices for table in tables]
        cheapest = [values.min() for values in priced]
        self._surcharges = [values - lowest for values, lowest in zip(priced, cheapest, strict=True)]
        limits[objective] = 0.0
        limits[np.isinf(limits)] = 0.0
        self._bound = float(sum(cheapest) - limits @ self._prices)
        self._noise = NOISE * (np.abs(cheapest).sum() + np.abs(limits) @ self._prices)
        self._dearest = just_above(sum(table[:, objective].max() for table in tables))

    def run(self, deadline: Deadline) -> None:
        goal, gap = self._goal, self._first_gap()
        widths = iter(_BEAM_WIDTHS)
        width = next(widths)
        while True:
            cutoff = min(goal.ceilings[self._objective], self._dearest)
            threshold = min(cutoff, self._bound + gap)
            complete = self._explore_up_to(threshold, width, deadline)
            if complete and threshold >= min(goal.ceilings[self._objective], cutoff):
                return
            if not complete and (len(goal.items) >= goal.layers or threshold >= cutoff):
                width = next(widths)
            else:
                # Without a design in hand, a wider gap finds one sooner than a wider beam.
                gap = (gap * 2.5 or np.inf) if gap < 1e3 * abs(self._bound) else np.inf

    def _first_gap(self) -> float:
        """Wide enough for some rivals to the cheapest options."""
        surcharges = np.concatenate(self._surcharges)
        surcharges = np.sort(surcharges[surcharges > 1e3 * self._noise])
        return float(surcharges[min(len(surcharges) - 1, 10 + self._goal.layers)]) if len(surcharges) else np.inf

    def _explore_up_to(self, threshold: float, width: int | None, deadline: Deadline) -> bool:
        gap = threshold - self._bound + self._noise + NOISE * abs(threshold)
        if gap < 0:
            return True
        kept = [np.flatnonzero(surcharges <= gap) for surcharges in self._surcharges]
        # Groups with a clear favourite go first, so that the levels stay narrow for long.
        runner_up = [
            np.partition(values[rows], 1)[1] if len(rows) > 1 else np.inf
            for values, rows in zip(self._surcharges, kept, strict=True)
        ]
        tree = _SeriesTree(
            [table[rows] for table, rows in zip(self._tables, kept, strict=True)],
            [original[rows] for original, rows in zip(self._rows, kept, strict=True)],
            self._goal,
            order=np.argsort(runner_up, kind="stable")[::-1].tolist(),
            prices=_around(self._prices, self._objective),
            threshold=threshold,
        )
        return explore(tree, self._goal, deadline, width)


def _around(prices: Floats, objective: int) -> Floats:
    """By column and variant, the given prices first. Other prices bound a node better once it has strayed."""
    priced = [column for column in np.flatnonzero(prices) if column != objective]
    factors = np.ones((len(prices), len(_price_factors(len(priced)))))
    factors[priced] = _price_factors(len(priced)).T
    return prices[:, None] * factors


@lru_cache
def _price_factors(count: int) -> Floats:
    directions = (
        np.array(list(product((-1, 0, 1), repeat=count)))
        if count <= 2
        else np.vstack([np.eye(count), -np.eye(count), np.ones(count), -np.ones(count)])
    )
    moving = directions[directions.any(axis=1)]
    return np.vstack([np.ones(count), *(np.exp(step * moving) for step in _PRICE_STEPS)])


class _SeriesTree:
    """A node is the sum of the options picked so far."""

    def __init__(
        self,
        tables: Sequence[Floats],
        rows: Sequence[Indices],
        goal: Goal,
        order: Sequence[int] | None = None,
        prices: Floats | None = None,
        threshold: float = np.inf,
    ) -> None:
        order = range(len(tables)) if order is None else order
        self._order = [group for group in order if len(tables[group]) > 1] or [0]
        self._tables, self._rows, self._goal, self._threshold = tables, rows, goal, threshold
        self._prices = np.zeros((tables[0].shape[1], 1)) if prices is None else prices
        open_groups = set(self._order)
        settled = [table[0] for group, table in enumerate(tables) if group not in open_groups]
        self.root: State = (sum(settled, np.zeros(tables[0].shape[1]))[None],)
        self.depth = len(self._order)
        self.capacity = int(np.clip(_HELD_NODES // self.depth, *_LEVEL_CAPACITY))
        self._least_after = sums_after([tables[group].min(axis=0) for group in self._order])
        self._priced_after = sums_after([(tables[group] @ self._prices).min(axis=0) for group in self._order])
        self._cutoff = np.nan

    def cells_per_node(self, level: int) -> int:
        return 2 * len(self._tables[self._order[level]])

    def children(self, level: int, state: State) -> Nodes:
        self._update_limits()
        sums, table, main = state[0], self._tables[self._order[level]], self._prices[:, 0]
        room = self._priced_limits - self._priced_after[level]
        parents, choices = np.nonzero((sums @ main)[:, None] <= room[0] - table @ main)
        sums = sums[parents] + table[choices]
        columns = len(self._goal.ceilings)
        if level == self.depth - 1:
            return Nodes((sums[:, :columns],), np.zeros(len(sums)), parents, choices)
        ideals = sums + self._least_after[level]
        excess = (self._prices.T @ sums.T - room[:, None]).max(axis=0)
        admitted = (excess <= 0) & (ideals <= self._limits).all(axis=1)
        if self._goal.objective_column is None:
            admitted &= self._goal.admits(ideals[:, :columns] * (1 - NOISE))
        return Nodes((sums,), excess, parents, choices)[admitted]

    def without_dominated(self, nodes: Nodes) -> Nodes:
        goal = self._goal
        if len(nodes) < 30 * goal.layers:
            return nodes
        columns = sorted({RISK, *goal.columns}) if goal.risk_floor else goal.columns
        return nodes[undominated(rivalry(goal.problem, nodes.state[0], columns), goal.layers)]

    def item(self, choices: list[int]) -> tuple[int, ...]:
        chosen = dict(zip(self._order, choices, strict=True))
        return tuple(int(rows[chosen.get(group, 0)]) for group, rows in enumerate(self._rows))

    def _update_limits(self) -> None:
        objective = self._goal.objective_column
        cutoff = np.inf if objective is None else min(self._threshold, self._goal.ceilings[objective])
        if cutoff != self._cutoff:
            limits = _ceilings(self._goal)
            if objective is not None:
                limits[objective] = cutoff
            self._cutoff, self._limits = cutoff, limits + NOISE * np.abs(limits)
            self._priced_limits = np.where(np.isfinite(limits), self._limits, 0.0) @ self._prices
