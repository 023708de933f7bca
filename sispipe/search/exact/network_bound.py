"""A lower bound on the failure probability that the undecided part of a network can reach on a budget.

It is the optimum of an easier problem, in which each block may be chosen after seeing which earlier blocks have
failed. That is a dynamic programme over the nodes of the diagram and the budget left. Amounts are rounded down to
cells, which can only lower the bound, so no design is lost to the rounding.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.structures.diagram import Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.problem import RISK

_MOST_TABLE_CELLS = 20_000_000


class BudgetBound:
    def __init__(
        self,
        diagram: Diagram,
        points: Sequence[Floats],
        down: Sequence[Floats],
        slack: Floats,
        cells: int,
        deadline: Deadline,
    ) -> None:
        """`points` and `down` are by layer and option; `slack` is what the budgets leave above the least."""
        instants = down[0].shape[1]
        directions = _directions(slack)
        self._cells = max(1, min(cells, _MOST_TABLE_CELLS // (diagram.size * instants * directions.shape[1])))
        self._scale = directions * (self._cells - 1)
        self._tables = [self._table(diagram, points, down, scale, deadline) for scale in self._scale.T]

    def least_failure(self, layer: int, budget_left: Floats) -> Floats:
        """By row, node of that layer and instant. `budget_left` is above the least that the later layers take."""
        spare = np.where(np.isfinite(budget_left), budget_left, 0.0) @ self._scale
        cells = np.clip(spare + 1e-6, 0, self._cells - 1).astype(np.intp)
        least = self._tables[0][layer][cells[:, 0]]
        for tables, column in zip(self._tables[1:], cells.T[1:], strict=True):
            np.maximum(least, tables[layer][column], out=least)
        return least

    def _table(
        self, diagram: Diagram, points: Sequence[Floats], down: Sequence[Floats], scale: Floats, deadline: Deadline
    ) -> list[Floats]:
        """By layer, then budget cell, node and instant."""
        failure = np.zeros((self._cells, 2, down[0].shape[1]))
        failure[:, 0] = 1.0
        tables = [failure]
        for layer, amounts, curves in zip(diagram.layers[:0:-1], points[:0:-1], down[:0:-1], strict=True):
            deadline.check()
            costs, curves = _staircase(
                ((amounts - amounts.min(axis=0)) @ scale - 1e-9).clip(0, self._cells).astype(np.intp), curves
            )
            if_up = failure[:, layer.if_up]
            if_down_more = failure[:, layer.if_down] - if_up
            failure = np.ones_like(if_up)
            for cost, curve in zip(costs.tolist(), curves, strict=True):
                if cost < self._cells:
                    end = self._cells - cost
                    np.minimum(failure[cost:], if_up[:end] + if_down_more[:end] * curve, out=failure[cost:])
            tables.append(failure)
        return [failure, *tables[::-1]]  # the first layer is never asked for


def _staircase(costs: np.ndarray, curves: Floats) -> tuple[np.ndarray, Floats]:
    """For each cost at which it falls, the least failure probability at each instant."""
    order = np.argsort(costs, kind="stable")
    costs, least = costs[order], np.minimum.accumulate(curves[order])
    is_last = np.append(costs[1:] != costs[:-1], True)
    costs, least = costs[is_last], least[is_last]
    falls = np.append(True, (least[1:] < least[:-1]).any(axis=1))
    return costs[falls], least[falls]


def _directions(slack: Floats) -> Floats:
    """By column and direction: weighted sums of the budgets, each scaled so that all the slack is one."""
    budgets = [column for column in np.flatnonzero(np.isfinite(slack) & (slack > 0)) if column != RISK]
    shares = (
        np.eye(len(budgets))
        if len(budgets) == 1
        else np.column_stack([np.ones(len(budgets)), np.eye(len(budgets)) + 0.3])
    )
    directions = np.zeros((len(slack), shares.shape[1]))
    directions[budgets] = shares / shares.sum(axis=0).clip(1e-300) / slack[budgets, None]
    return directions
