"""Branch and bound down the levels of a network's binary decision diagram, after series-parallel reduction.

Its bound (bound.py) is the least risk that a budget can buy, so it is only as tight as the budget. Where the target
sets none on what is minimised, the search sets its own. Beam searches only supply incumbents: each way of searching
ends with complete passes that together cover every design.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sispipe.analysis.structures.diagram import Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive
from sispipe.search.exact.branch_and_bound import branch_and_bound
from sispipe.search.exact.network.reduction import Block, reduced_network
from sispipe.search.exact.network.tree import Interval, NetworkTree
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.stage_options.table import OptionTable

_BEAM_WIDTH = 60
_BISECTIONS = 7
_INTERVALS = 24
_EVERY_DESIGN = Interval(COST_COLUMN)


def search_network(tables: Sequence[OptionTable], archive: Archive, deadline: Deadline) -> None:
    """Offer the archive every design that could enter it, as picks."""
    if all(map(len, tables)):
        _NetworkSearch(*reduced_network(tables, archive, deadline), archive, deadline).run()


class _NetworkSearch:
    def __init__(self, blocks: Sequence[Block], diagram: Diagram, archive: Archive, deadline: Deadline) -> None:
        self._blocks, self._diagram, self._archive, self._deadline = blocks, diagram, archive, deadline
        self._least = np.sum([block.points.min(axis=0) for block in blocks], axis=0)
        self._most = np.sum([block.points.max(axis=0) for block in blocks], axis=0)

    def run(self) -> None:
        column = self._archive.objective_column
        if (self._least > self._archive.ceilings).any():
            return
        if column is None:
            self._sweep_intervals()
        elif column == RISK_COLUMN:
            self._minimise_risk()
        else:
            self._minimise_amount(column)

    def _minimise_risk(self) -> None:
        tree = self._tree(_EVERY_DESIGN)
        if not self._search(tree, _BEAM_WIDTH):
            self._search(tree)

    def _minimise_amount(self, column: int) -> None:
        """Bisection on a trial budget finds a cheap incumbent, whose cost is then the budget of the complete search."""
        too_low = self._least[column]
        self._search(self._tree(_EVERY_DESIGN), _BEAM_WIDTH)
        for _ in range(_BISECTIONS):
            trial = (too_low + self._highest_useful(column)) / 2
            self._search(self._tree(Interval(column, up_to=trial)), _BEAM_WIDTH)
            if self._archive.ceilings[column] > trial:
                too_low = trial
        self._search(self._tree(_EVERY_DESIGN))

    def _sweep_intervals(self) -> None:
        """The epsilon-constraint method, for a front or a product: one amount is held to rising, narrow intervals.

        The incumbents of the lower intervals say how safe a design must be to enter from the next.
        """
        archive = self._archive
        amounts = [column for column in [*archive.problem.front_columns, COST_COLUMN] if column != RISK_COLUMN]
        column = next(column for column in amounts if column in archive.compared_columns)
        low, high = self._least[column], self._highest_useful(column)
        shares = np.linspace(0, 1, _INTERVALS + 1)[1:-1] ** 1.5  # narrower at the cheap end, where the risk falls fast
        edges = [0.0, *(low + (high - low) * shares), np.inf]
        for beam_width in (_BEAM_WIDTH, None):
            for above, up_to in pairwise(edges):
                self._search(self._tree(Interval(column, above, up_to)), beam_width)

    def _highest_useful(self, column: int) -> float:
        return min(self._most[column], self._archive.ceilings[column])

    def _tree(self, interval: Interval) -> NetworkTree:
        return NetworkTree(self._blocks, self._diagram, self._archive, self._deadline, interval)

    def _search(self, tree: NetworkTree, beam_width: int | None = None) -> bool:
        return branch_and_bound(tree, self._archive, self._deadline, beam_width)
