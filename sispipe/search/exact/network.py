"""The exact search for networks: branch and bound down the layers of the decision diagram."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.structures.diagram import FAILS, WORKS, Diagram
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import undominated
from sispipe.search.exact.blocks import Block, reduced_network
from sispipe.search.exact.network_bound import BudgetBound
from sispipe.search.exact.tree import NOISE, Nodes, State, explore, sums_after
from sispipe.search.goals import Goal
from sispipe.search.problem import PRICE, RISK
from sispipe.search.stage_options.options import Options

_BEAM_WIDTH = 60
_BISECTIONS = 7
_SLABS = 24
_BUDGET_CELLS = 256
_HELD_CELLS = 40_000_000
_OUTCOMES = len((FAILS, WORKS))


def search_network(tables: Sequence[Options], goal: Goal, deadline: Deadline) -> None:
    """Offer the goal every design that it could want, as a tuple of rows of the tables."""
    if not all(map(len, tables)):
        return
    blocks, diagram = reduced_network(tables, goal, deadline)
    least, most = (np.sum([extreme(block.points, axis=0) for block in blocks], axis=0) for extreme in (np.min, np.max))
    if (least > goal.ceilings).any():
        return

    def tree(column: int = PRICE, above: float = 0.0, up_to: float = np.inf) -> _NetworkTree:
        return _NetworkTree(blocks, diagram, goal, deadline, column, above, up_to)

    column = goal.objective_column
    if column == RISK:
        whole = tree()
        if not explore(whole, goal, deadline, _BEAM_WIDTH):
            explore(whole, goal, deadline)
    elif column is not None:
        # The bound needs a budget, so first narrow down what the cheapest design costs.
        low, high = least[column], min(most[column], goal.ceilings[column])
        explore(tree(), goal, deadline, _BEAM_WIDTH)
        for _ in range(_BISECTIONS):
            trial = (low + min(high, goal.ceilings[column])) / 2
            explore(tree(column, up_to=trial), goal, deadline, _BEAM_WIDTH)
            low = low if goal.ceilings[column] <= trial else trial
        explore(tree(), goal, deadline)
    else:
        # Within a thin slab of one amount, the designs found in the slabs below say how safe a new one must be.
        column = next(
            column for column in [*goal.problem.front_columns, PRICE] if column != RISK and column in goal.columns
        )
        top = min(most[column], goal.ceilings[column])
        edges = [0.0, *(least[column] + (top - least[column]) * np.linspace(0, 1, _SLABS + 1)[1:-1] ** 1.5), np.inf]
        for width in (_BEAM_WIDTH, None):
            for above, up_to in pairwise(edges):
                explore(tree(column, above, up_to), goal, deadline, width)


class _NetworkTree:
    """A node holds the amounts spent, and by instant the probability of each node of the diagram's next layer.

    Only designs with `column` above `above` and up to `up_to` are sure to be offered.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        diagram: Diagram,
        goal: Goal,
        deadline: Deadline,
        column: int,
        above: float,
        up_to: float,
    ) -> None:
        self._goal, self._diagram, self._weights = goal, diagram, goal.problem.evaluator.weights
        self._column, self._above = column, above
        self._slab_ceilings = np.where(np.arange(len(goal.ceilings)) == column, up_to * (1 + NOISE), np.inf)
        self._blocks = list(blocks)
        place_of = {name: place for place, block in enumerate(blocks) for name in block.names}
        self._places = [place_of[name] for name in diagram.order]
        self._first_layer = {place: self._places.index(place) for place in range(len(blocks))}
        # A twin's amounts were paid with the first of its block.
        self._amounts = [
            blocks[place].points * (self._first_layer[place] == layer) for layer, place in enumerate(self._places)
        ]
        least = [amounts.min(axis=0) for amounts in self._amounts]
        self._least_after = sums_after(least)
        down = [blocks[place].down for place in self._places]
        self._bound = BudgetBound(
            diagram, self._amounts, down, self._ceilings() - np.sum(least, axis=0), _BUDGET_CELLS, deadline
        )
        self.depth = len(self._places)
        widest = max(len(layer.if_up) for layer in diagram.layers) * len(self._weights)
        self.capacity = int(
            np.clip(_HELD_CELLS // (self.depth * (widest + 8)), 10, 100_000 if diagram.narrows else 5_000)
        )
        reach = np.zeros((1, len(diagram.layers[0].if_up), len(self._weights)))
        reach[0, diagram.root] = 1.0
        self._twinned = [place for place, block in enumerate(blocks) if len(block.names) > 1]
        self.root: State = (np.zeros((1, len(goal.ceilings))), reach, np.zeros((1, len(self._twinned)), dtype=np.intp))

    def cells_per_node(self, level: int) -> int:
        return len(self._amounts[level]) * max(self._width(level + 1) * len(self._weights) // 2, 2)

    def children(self, level: int, state: State) -> Nodes:
        spent, reach, twin_picks = state
        place, amounts = self._places[level], self._amounts[level]
        room = self._ceilings() * (1 + NOISE) - self._least_after[level]
        if self._first_layer[place] < level:
            parents, choices = np.arange(len(spent)), twin_picks[:, self._twinned.index(place)]
        else:
            fits = np.ones((len(spent), len(amounts)), dtype=bool)
            for column in np.flatnonzero(np.isfinite(room[RISK + 1 :])) + RISK + 1:
                fits &= amounts[:, column] <= (room[column] - spent[:, column])[:, None]
            parents, choices = np.nonzero(fits)
        spent = spent[parents] + amounts[choices]
        if_down, if_up = self._onward(level, reach)
        down = self._blocks[place].down[choices][:, None, :]
        reach = if_down[parents] * down + if_up[parents] * (1 - down)
        if level == self.depth - 1:
            spent[:, RISK] = reach[:, FAILS] @ self._weights
            return Nodes((spent,), spent[:, RISK], parents, choices)
        risk = np.einsum("int,int->it", reach, self._bound.least_failure(level + 1, room - spent)) @ self._weights
        rows = np.flatnonzero(risk * (1 - NOISE) <= self._goal.ceilings[RISK])
        if self._goal.objective_column is None:
            ideals = spent[rows] + self._least_after[level]
            ideals[:, RISK] = risk[rows]
            ideals[:, self._column] = np.maximum(ideals[:, self._column], self._above)
            rows = rows[self._goal.admits(ideals * (1 - NOISE))]
        parents, choices = parents[rows], choices[rows]
        twin_picks = twin_picks[parents]
        if place in self._twinned:
            twin_picks[:, self._twinned.index(place)] = choices
        return Nodes((spent[rows], reach[rows], twin_picks), risk[rows], parents, choices)

    def without_dominated(self, nodes: Nodes) -> Nodes:
        """Where the diagram narrows to one open node, as between parts in series, two probabilities tell all."""
        spent, reach, twin_picks = nodes.state
        if reach.shape[1:] != (_OUTCOMES + 1, 1) or twin_picks.size or self._goal.risk_floor:
            return nodes
        amounts = spent[:, [column for column in self._goal.columns if column != RISK]]
        rivals = np.column_stack([reach[:, FAILS], -reach[:, WORKS], amounts])
        return nodes[undominated(rivals, self._goal.layers)]

    def item(self, choices: list[int]) -> tuple[int, ...]:
        picks = {
            group: int(row)
            for place, block in enumerate(self._blocks)
            for group, row in zip(block.groups, block.picks[choices[self._first_layer[place]]], strict=True)
        }
        return tuple(picks[group] for group in range(len(picks)))

    def _ceilings(self) -> Floats:
        return np.minimum(self._goal.ceilings, self._slab_ceilings)

    def _width(self, level: int) -> int:
        return len(self._diagram.layers[level].if_up) if level < self.depth else _OUTCOMES

    def _onward(self, level: int, reach: Floats) -> tuple[Floats, Floats]:
        """The probabilities of the next layer's nodes if this layer's block is down, and if it is up."""
        layer = self._diagram.layers[level]
        onward = np.zeros((2, self._width(level + 1), len(reach), reach.shape[2]))
        by_node = reach.swapaxes(0, 1)
        np.add.at(onward[0], layer.if_down, by_node)
        np.add.at(onward[1], layer.if_up, by_node)
        return onward[0].swapaxes(0, 1), onward[1].swapaxes(0, 1)
