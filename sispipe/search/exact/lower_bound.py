"""How good a design could be at best, for a search that ended without a proof.

Each column of a design's point is at least the sum of its blocks' points, in every structure. A block is relaxed to its
table, together with lower bounds on the options that the table lacks. Weak duality then bounds each factor of the
objective. A network's risk is no sum, and is bounded by network/information_relaxation.py.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.search import time_shares
from sispipe.search.exact.network.information_relaxation import BudgetBound
from sispipe.search.lagrange import lagrange_multipliers
from sispipe.search.problem import Problem
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Network
from sispipe.search.stage_options.option_table import OptionTable
from sispipe.search.stage_options.tabulation import OptionTables
from sispipe.search.tolerances import BOUND_MARGIN

_BISECTIONS = 10


def least_objective(problem: Problem, option_tables: OptionTables) -> float:
    """Return a lower bound on the objective in the user's terms, or infinity if the search has seen every design."""
    relaxed = option_tables.relaxed_points()
    if not all(map(len, relaxed)):
        return np.inf
    least = np.zeros(len(problem.figures))
    for column in problem.objective_columns:
        least[column] = _lagrangian_bound(relaxed, problem.ceilings, column)
    if isinstance(problem.structure, Network) and (tables := option_tables.relaxed_tables()):
        with suppress(OutOfTimeError):
            _raise_by_diagram(least, problem, tables, Deadline(time_shares.NETWORK_BOUND_SECONDS))
    least[RISK_COLUMN] = max(least[RISK_COLUMN], problem.risk_floor, option_tables.least_risk)
    return float(problem.objective(least[None] * (1 - BOUND_MARGIN))[0])


def _lagrangian_bound(tables: Sequence[Floats], ceilings: Floats, column: int) -> float:
    multipliers = lagrange_multipliers(tables, ceilings, column)
    limits = np.where(np.isfinite(ceilings), ceilings, 0.0)
    limits[column] = 0.0
    weighted = sum((table @ multipliers).min() for table in tables)
    plain = sum(table[:, column].min() for table in tables)
    return float(max(plain, weighted * (1 - BOUND_MARGIN) - limits @ multipliers))


def _raise_by_diagram(least: Floats, problem: Problem, tables: Sequence[OptionTable], deadline: Deadline) -> None:
    """Raise `least` to the least risk that the budgets can buy, and to the least amount that meets the risk's limit."""
    network = problem.network
    # Twins may be chosen apart here, each at its share of the amounts, which only lets more designs in.
    by_stage = {
        name: (table.points / len(decision.names), table.down)
        for decision, table in zip(network.decisions, tables, strict=True)
        for name in decision.names
    }
    amounts, down = zip(*(by_stage[name] for name in network.diagram.order), strict=True)
    cheapest = np.sum([points.min(axis=0) for points in amounts], axis=0)

    def least_risk(ceilings: Floats) -> float:
        slack = ceilings * (1 + BOUND_MARGIN) - cheapest
        return BudgetBound(network.diagram, amounts, down, slack, deadline, from_root=True).least_risk(network.weights)

    for column in problem.objective_columns:
        if column == RISK_COLUMN:
            least[column] = least_risk(problem.ceilings)
        elif np.isfinite(problem.ceilings[RISK_COLUMN]):
            ceilings = problem.ceilings.copy()
            enough = min(ceilings[column], sum(points[:, column].max() for points in amounts))
            for _ in range(_BISECTIONS):
                ceilings[column] = (least[column] + enough) / 2
                if least_risk(ceilings) * (1 - BOUND_MARGIN) > problem.ceilings[RISK_COLUMN]:
                    least[column] = ceilings[column]
                else:
                    enough = ceilings[column]
