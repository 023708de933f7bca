"""Branch and bound down the levels of a network's binary decision diagram (Bryant, 1986).

A level chooses the module that the same level of the diagram asks about. A node holds the amounts spent, the
probability of reaching each vertex of the diagram's next level at each instant, and the options of the modules whose
twins are still to come. The failure probability is the sum over those vertices of the chance to reach one times the
chance to fail from there. `BudgetBound` bounds the second from below, and so the sum.

That bound is the least risk that a budget can buy, so it is only as tight as the budget. Where the target sets none on
what is minimised, the search sets its own. Beam searches only give incumbents: each way of searching ends with complete
passes that together cover every design.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.structures.diagram import FAILS, WORKS, Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive
from sispipe.search.dominance import non_dominated, pairs_within
from sispipe.search.exact.branch_and_bound import Nodes, State, branch_and_bound, sums_after
from sispipe.search.exact.network.information_relaxation import BudgetBound
from sispipe.search.exact.network.series_parallel import Module, reduced_network
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.stage_options.option_table import OptionTable, Picks
from sispipe.search.tolerances import BOUND_MARGIN

_BEAM_WIDTH = 60
_BISECTIONS = 7
_RANGES = 24
_MAX_CELLS = 40_000_000  # in memory, over all levels
_TERMINALS = len((FAILS, WORKS))


@dataclass(frozen=True)
class AmountRange:
    """Only the designs whose amount in this column lies within it are sure to be offered."""

    column: int
    above: float = 0.0
    up_to: float = np.inf


class NetworkTree:
    def __init__(
        self, modules: Sequence[Module], diagram: Diagram, archive: Archive, deadline: Deadline, within: AmountRange
    ) -> None:
        self._modules, self._diagram, self._archive, self._range = modules, diagram, archive, within
        self._weights = archive.problem.network.weights
        self._range_ceilings = np.full(len(archive.ceilings), np.inf)
        self._range_ceilings[within.column] = within.up_to * (1 + BOUND_MARGIN)
        module_of = {name: index for index, module in enumerate(modules) for name in module.names}
        self._module_at = [module_of[name] for name in diagram.order]  # by level
        self._first_level = [self._module_at.index(index) for index in range(len(modules))]  # by module
        self._twinned = [index for index, module in enumerate(modules) if len(module.names) > 1]

        # By level and option. A module's first level pays for its twins too.
        self._amounts = [
            modules[index].points * (self._first_level[index] == level) for level, index in enumerate(self._module_at)
        ]
        least = [amounts.min(axis=0) for amounts in self._amounts]
        self._least_after = sums_after(least)
        down = [modules[index].down for index in self._module_at]
        self._bound = BudgetBound(diagram, self._amounts, down, self._ceilings() - np.sum(least, axis=0), deadline)

        self.depth = len(self._module_at)
        self.capacity = self._capacity()
        reach = np.zeros((1, self._vertices(0), len(self._weights)))
        reach[0, diagram.root] = 1.0
        self.root: State = (np.zeros((1, len(archive.ceilings))), reach, np.zeros((1, len(self._twinned)), np.intp))

    def cells_per_node(self, level: int) -> int:
        return len(self._amounts[level]) * max(self._vertices(level + 1) * len(self._weights) // 2, 2)

    def children(self, level: int, state: State) -> Nodes:
        spent, reach, twin_options = state
        available = self._ceilings() * (1 + BOUND_MARGIN) - self._least_after[level]  # for this level and those above
        parents, branches = self._affordable_branches(level, spent, twin_options, available)
        spent = spent[parents] + self._amounts[level][branches]
        reach = self._next_reach(level, reach, parents, branches)
        if level == self.depth - 1:
            spent[:, RISK_COLUMN] = reach[:, FAILS] @ self._weights
            return Nodes((spent,), spent[:, RISK_COLUMN], parents, branches)
        least_failure = self._bound.least_failure(level + 1, available - spent)
        least_risk = np.einsum("int,int->it", reach, least_failure) @ self._weights
        rows = self._admitted(level, spent, least_risk)
        parents, branches = parents[rows], branches[rows]
        twin_options = twin_options[parents]
        if self._module_at[level] in self._twinned:
            twin_options[:, self._twinned.index(self._module_at[level])] = branches
        return Nodes((spent[rows], reach[rows], twin_options), least_risk[rows], parents, branches)

    def without_dominated(self, nodes: Nodes) -> Nodes:
        """Dominance applies where there is one instant and the diagram narrows to one open vertex, as in a series.

        A node is then no worse than another if it has failed no more often, worked no less often, and spent no more.
        """
        spent, reach, twin_options = nodes.state
        if reach.shape[1:] != (_TERMINALS + 1, 1) or twin_options.size or self._archive.risk_floor:
            return nodes
        amounts = spent[:, [column for column in self._archive.compared_columns if column != RISK_COLUMN]]
        criteria = np.column_stack([reach[:, FAILS], -reach[:, WORKS], amounts])
        return nodes[non_dominated(criteria, self._archive.ranks)]

    def solution(self, branches: list[int]) -> Picks:
        picks = {
            decision: int(row)
            for module, level in zip(self._modules, self._first_level, strict=True)
            for decision, row in zip(module.decisions, module.picks[branches[level]], strict=True)
        }
        return tuple(picks[decision] for decision in range(len(picks)))

    def _affordable_branches(
        self, level: int, spent: Floats, twin_options: Indices, available: Floats
    ) -> tuple[Indices, ...]:
        """Return pairs of a node and an option of this level's module. A twin repeats the earlier option."""
        module, amounts = self._module_at[level], self._amounts[level]
        if self._first_level[module] < level:
            return np.arange(len(spent)), twin_options[:, self._twinned.index(module)]
        return pairs_within(spent[:, COST_COLUMN:], amounts[:, COST_COLUMN:], available[COST_COLUMN:])

    def _next_reach(self, level: int, reach: Floats, parents: Indices, branches: Indices) -> Floats:
        """Return the probability of reaching each vertex of the next level, by child, vertex and instant."""
        edges, by_vertex = self._diagram.layers[level], reach.swapaxes(0, 1)
        if_down, if_up = np.zeros((2, self._vertices(level + 1), len(reach), reach.shape[2]))
        np.add.at(if_down, edges.if_down, by_vertex)
        np.add.at(if_up, edges.if_up, by_vertex)
        down = self._modules[self._module_at[level]].down[branches][:, None, :]
        return if_down.swapaxes(0, 1)[parents] * down + if_up.swapaxes(0, 1)[parents] * (1 - down)

    def _admitted(self, level: int, spent: Floats, least_risk: Floats) -> Indices:
        rows = np.flatnonzero(least_risk * (1 - BOUND_MARGIN) <= self._archive.ceilings[RISK_COLUMN])
        if self._archive.objective_column is not None:  # the ceilings already hold the cutoff
            return rows
        lower_bounds, column = spent[rows] + self._least_after[level], self._range.column
        lower_bounds[:, RISK_COLUMN] = least_risk[rows]
        lower_bounds[:, column] = np.maximum(lower_bounds[:, column], self._range.above)
        return rows[self._archive.admits(lower_bounds * (1 - BOUND_MARGIN))]

    def _ceilings(self) -> Floats:
        return np.minimum(self._archive.ceilings, self._range_ceilings)

    def _vertices(self, level: int) -> int:
        return len(self._diagram.layers[level].if_up) if level < self.depth else _TERMINALS

    def _capacity(self) -> int:
        """Large batches pay only where dominance can prune them. Small ones reach the first incumbents sooner."""
        node_cells = max(map(self._vertices, range(self.depth))) * len(self._weights) + 8
        return int(np.clip(_MAX_CELLS // (self.depth * node_cells), 10, 100_000 if self._diagram.narrows else 5_000))


_EVERY_DESIGN = AmountRange(COST_COLUMN)


def search_network(tables: Sequence[OptionTable], archive: Archive, deadline: Deadline) -> None:
    """Offer the archive every design that could enter it, as picks."""
    if all(map(len, tables)):
        _NetworkSearch(*reduced_network(tables, archive, deadline), archive, deadline).run()


class _NetworkSearch:
    def __init__(self, modules: Sequence[Module], diagram: Diagram, archive: Archive, deadline: Deadline) -> None:
        self._modules, self._diagram, self._archive, self._deadline = modules, diagram, archive, deadline
        self._least = np.sum([module.points.min(axis=0) for module in modules], axis=0)
        self._most = np.sum([module.points.max(axis=0) for module in modules], axis=0)

    def run(self) -> None:
        column = self._archive.objective_column
        if (self._least > self._archive.ceilings).any():
            return
        if column is None:
            self._search_by_ranges()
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
            self._search(self._tree(AmountRange(column, up_to=trial)), _BEAM_WIDTH)
            if self._archive.ceilings[column] > trial:
                too_low = trial
        self._search(self._tree(_EVERY_DESIGN))

    def _search_by_ranges(self) -> None:
        """Search for a front or a product by the epsilon-constraint method: one amount is held to rising ranges.

        The incumbents of the lower ranges say how safe a design must be to enter from the next.
        """
        archive = self._archive
        amounts = [column for column in [*archive.problem.front_columns, COST_COLUMN] if column != RISK_COLUMN]
        column = next(column for column in amounts if column in archive.compared_columns)
        low, high = self._least[column], self._highest_useful(column)
        shares = np.linspace(0, 1, _RANGES + 1)[1:-1] ** 1.5  # narrower at the cheap end, where the risk falls fast
        edges = [0.0, *(low + (high - low) * shares), np.inf]
        for beam_width in (_BEAM_WIDTH, None):
            for above, up_to in pairwise(edges):
                self._search(self._tree(AmountRange(column, above, up_to)), beam_width)

    def _highest_useful(self, column: int) -> float:
        return min(self._most[column], self._archive.ceilings[column])

    def _tree(self, amount_range: AmountRange) -> NetworkTree:
        return NetworkTree(self._modules, self._diagram, self._archive, self._deadline, amount_range)

    def _search(self, tree: NetworkTree, beam_width: int | None = None) -> bool:
        return branch_and_bound(tree, self._archive, self._deadline, beam_width)
