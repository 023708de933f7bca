"""An information relaxation (Brown, Smith and Sun, 2010) bounds the failure probability that a budget can buy.

It is the optimum of an easier problem, in which each module may be chosen after seeing which earlier ones have failed.
Every real design is such a policy, one that ignores what it sees, so none does better. That optimum is found by dynamic
programming over the vertices of the diagram and the budget left.

Several budgets are replaced by weighted sums of them (surrogate constraints), and amounts are rounded down to whole
steps. Both only let more designs in, so the bound stays valid.
"""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.structures.diagram import FAILS, Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.tolerances import STEPS_OFF_AMOUNT, STEPS_ONTO_BUDGET

_BUDGET_STEPS = 256
_MAX_TABLE_CELLS = 20_000_000
_WEIGHT_OF_OTHER_BUDGETS = 0.3


class BudgetBound:
    def __init__(
        self,
        diagram: Diagram,
        amounts: Sequence[Floats],
        down: Sequence[Floats],
        slack: Floats,
        deadline: Deadline,
        *,
        from_root: bool = False,
    ) -> None:
        """`amounts` and `down` are by level and option. `slack` is what the budgets leave above the least.

        A search never asks for the first level, so that is only worked out `from_root`.
        """
        self._root, self._first_level = diagram.root, 0 if from_root else 1
        instants = down[0].shape[1]
        weights = _surrogate_weights(slack)
        self._steps = max(1, min(_BUDGET_STEPS, _MAX_TABLE_CELLS // (diagram.size * instants * weights.shape[1])))
        self._scales = weights * (self._steps - 1)  # from amounts to steps, by column and surrogate
        self._tables = [self._tabulate(diagram, amounts, down, scale, deadline) for scale in self._scales.T]

    def least_failure(self, level: int, slack: Floats) -> Floats:
        """Return the bound by row, vertex and instant. `slack` is a row's budget above the least of the rest."""
        steps = np.where(np.isfinite(slack), slack, 0.0) @ self._scales
        steps = np.clip(steps + STEPS_ONTO_BUDGET, 0, self._steps - 1).astype(np.intp)
        least = self._tables[0][level][steps[:, 0]]
        for tables, of_surrogate in zip(self._tables[1:], steps.T[1:], strict=True):
            np.maximum(least, tables[level][of_surrogate], out=least)
        return least

    def least_risk(self, weights: Floats) -> float:
        """Return the bound for the whole network with all the slack. It needs `from_root`."""
        return max(float(tables[0][-1, self._root] @ weights) for tables in self._tables)

    def _tabulate(
        self, diagram: Diagram, amounts: Sequence[Floats], down: Sequence[Floats], scale: Floats, deadline: Deadline
    ) -> list[Floats]:
        """Return the bounds by level, steps of budget, vertex and instant. They are filled from the terminals up."""
        failure = np.zeros((self._steps, 2, down[0].shape[1]))
        failure[:, FAILS] = 1.0
        tables = [failure]
        for level in range(len(amounts) - 1, self._first_level - 1, -1):
            deadline.check()
            above_least = amounts[level] - amounts[level].min(axis=0)
            costs = (above_least @ scale - STEPS_OFF_AMOUNT).clip(0, self._steps).astype(np.intp)
            edges = diagram.layers[level]
            failure = self._with_best_option(failure[:, edges.if_up], failure[:, edges.if_down], costs, down[level])
            tables.append(failure)
        return [failure] * self._first_level + tables[::-1]

    def _with_best_option(self, if_up: Floats, if_down: Floats, costs: Indices, down: Floats) -> Floats:
        """Solve Bellman's equation for one level: take the least over its options, each with the budget it leaves."""
        rise_if_down = if_down - if_up
        failure = np.ones_like(if_up)
        for cost, chance in zip(*_efficient_options(costs, down), strict=True):
            if cost < self._steps:
                left = self._steps - cost
                np.minimum(failure[cost:], if_up[:left] + rise_if_down[:left] * chance, out=failure[cost:])
        return failure


def _efficient_options(costs: Indices, down: Floats) -> tuple[list[int], Floats]:
    """Return the costs at which the least chance of being down falls at some instant, and that chance by instant."""
    order = np.argsort(costs, kind="stable")
    costs, least = costs[order], np.minimum.accumulate(down[order])
    is_last = np.append(costs[1:] != costs[:-1], True)
    costs, least = costs[is_last], least[is_last]
    falls = np.append(True, (least[1:] < least[:-1]).any(axis=1))
    return costs[falls].tolist(), least[falls]


def _surrogate_weights(slack: Floats) -> Floats:
    """Return weights by column and surrogate, which scale the slack to one. Each but the first stresses one budget."""
    budgets = [column for column in np.flatnonzero(np.isfinite(slack) & (slack > 0)) if column != RISK_COLUMN]
    shares = np.eye(len(budgets))
    if len(budgets) != 1:
        shares = np.column_stack([np.ones(len(budgets)), shares + _WEIGHT_OF_OTHER_BUDGETS])
    weights = np.zeros((len(slack), shares.shape[1]))
    weights[budgets] = shares / shares.sum(axis=0).clip(1e-300) / slack[budgets, None]
    return weights
