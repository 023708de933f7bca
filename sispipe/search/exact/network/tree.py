"""The branch-and-bound tree of a network: a level chooses the block that the same level of the diagram asks about.

A node holds the amounts spent, the probability of reaching each vertex of the diagram's next level at each instant, and
the options of the blocks whose twins are still to come. The failure probability is the sum over those vertices of the
chance to reach one times the chance to fail from there. `BudgetBound` bounds the second from below, and so the sum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.structures.diagram import FAILS, WORKS, Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.archives import Archive
from sispipe.search.dominance import non_dominated
from sispipe.search.exact.branch_and_bound import Nodes, State, sums_after
from sispipe.search.exact.network.bound import BudgetBound
from sispipe.search.exact.network.reduction import Block
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.stage_options.table import Picks
from sispipe.search.tolerances import BOUND_MARGIN

_MAX_CELLS = 40_000_000  # in memory, over all levels
_TERMINALS = len((FAILS, WORKS))


@dataclass(frozen=True)
class Interval:
    """Only the designs whose amount in this column lies within it are sure to be offered."""

    column: int
    above: float = 0.0
    up_to: float = np.inf


class NetworkTree:
    def __init__(
        self, blocks: Sequence[Block], diagram: Diagram, archive: Archive, deadline: Deadline, interval: Interval
    ) -> None:
        self._blocks, self._diagram, self._archive, self._interval = blocks, diagram, archive, interval
        self._weights = archive.problem.network.weights
        self._interval_ceilings = np.full(len(archive.ceilings), np.inf)
        self._interval_ceilings[interval.column] = interval.up_to * (1 + BOUND_MARGIN)
        block_of = {name: index for index, block in enumerate(blocks) for name in block.names}
        self._block_at = [block_of[name] for name in diagram.order]  # by level
        self._first_level = [self._block_at.index(index) for index in range(len(blocks))]  # by block
        self._twinned = [index for index, block in enumerate(blocks) if len(block.names) > 1]

        # By level and option. A block's first level pays for its twins too.
        self._amounts = [
            blocks[index].points * (self._first_level[index] == level) for level, index in enumerate(self._block_at)
        ]
        least = [amounts.min(axis=0) for amounts in self._amounts]
        self._least_after = sums_after(least)
        down = [blocks[index].down for index in self._block_at]
        self._bound = BudgetBound(diagram, self._amounts, down, self._ceilings() - np.sum(least, axis=0), deadline)

        self.depth = len(self._block_at)
        self.capacity = self._capacity()
        reach = np.zeros((1, self._vertices(0), len(self._weights)))
        reach[0, diagram.root] = 1.0
        self.root: State = (np.zeros((1, len(archive.ceilings))), reach, np.zeros((1, len(self._twinned)), np.intp))

    def cells_per_node(self, level: int) -> int:
        return len(self._amounts[level]) * max(self._vertices(level + 1) * len(self._weights) // 2, 2)

    def children(self, level: int, state: State) -> Nodes:
        spent, reach, twin_options = state
        allowance = self._ceilings() * (1 + BOUND_MARGIN) - self._least_after[level]  # for this level and those above
        parents, branches = self._affordable_branches(level, spent, twin_options, allowance)
        spent = spent[parents] + self._amounts[level][branches]
        reach = self._next_reach(level, reach, parents, branches)
        if level == self.depth - 1:
            spent[:, RISK_COLUMN] = reach[:, FAILS] @ self._weights
            return Nodes((spent,), spent[:, RISK_COLUMN], parents, branches)
        least_failure = self._bound.least_failure(level + 1, allowance - spent)
        least_risk = np.einsum("int,int->it", reach, least_failure) @ self._weights
        rows = self._admitted(level, spent, least_risk)
        parents, branches = parents[rows], branches[rows]
        twin_options = twin_options[parents]
        if self._block_at[level] in self._twinned:
            twin_options[:, self._twinned.index(self._block_at[level])] = branches
        return Nodes((spent[rows], reach[rows], twin_options), least_risk[rows], parents, branches)

    def without_dominated(self, nodes: Nodes) -> Nodes:
        """Where the diagram narrows to one open vertex, as between parts in series, and there is one instant.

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
            for block, level in zip(self._blocks, self._first_level, strict=True)
            for decision, row in zip(block.decisions, block.picks[branches[level]], strict=True)
        }
        return tuple(picks[decision] for decision in range(len(picks)))

    def _affordable_branches(
        self, level: int, spent: Floats, twin_options: Indices, allowance: Floats
    ) -> tuple[Indices, ...]:
        """Pairs of a node and an option of this level's block. A twin has only the option that was chosen before."""
        block, amounts = self._block_at[level], self._amounts[level]
        if self._first_level[block] < level:
            return np.arange(len(spent)), twin_options[:, self._twinned.index(block)]
        fits = np.ones((len(spent), len(amounts)), dtype=bool)
        for column in np.flatnonzero(np.isfinite(allowance[COST_COLUMN:])) + COST_COLUMN:
            fits &= amounts[:, column] <= (allowance[column] - spent[:, column])[:, None]
        return np.nonzero(fits)

    def _next_reach(self, level: int, reach: Floats, parents: Indices, branches: Indices) -> Floats:
        """By child, vertex of the next level and instant."""
        edges, by_vertex = self._diagram.layers[level], reach.swapaxes(0, 1)
        if_down, if_up = np.zeros((2, self._vertices(level + 1), len(reach), reach.shape[2]))
        np.add.at(if_down, edges.if_down, by_vertex)
        np.add.at(if_up, edges.if_up, by_vertex)
        down = self._blocks[self._block_at[level]].down[branches][:, None, :]
        return if_down.swapaxes(0, 1)[parents] * down + if_up.swapaxes(0, 1)[parents] * (1 - down)

    def _admitted(self, level: int, spent: Floats, least_risk: Floats) -> Indices:
        rows = np.flatnonzero(least_risk * (1 - BOUND_MARGIN) <= self._archive.ceilings[RISK_COLUMN])
        if self._archive.objective_column is not None:  # the ceilings already hold the cutoff
            return rows
        lower_bounds, column = spent[rows] + self._least_after[level], self._interval.column
        lower_bounds[:, RISK_COLUMN] = least_risk[rows]
        lower_bounds[:, column] = np.maximum(lower_bounds[:, column], self._interval.above)
        return rows[self._archive.admits(lower_bounds * (1 - BOUND_MARGIN))]

    def _ceilings(self) -> Floats:
        return np.minimum(self._archive.ceilings, self._interval_ceilings)

    def _vertices(self, level: int) -> int:
        return len(self._diagram.layers[level].if_up) if level < self.depth else _TERMINALS

    def _capacity(self) -> int:
        """Large batches pay only where dominance can prune them. Small ones reach the first incumbents sooner."""
        node_cells = max(map(self._vertices, range(self.depth))) * len(self._weights) + 8
        return int(np.clip(_MAX_CELLS // (self.depth * node_cells), 10, 100_000 if self._diagram.narrows else 5_000))
