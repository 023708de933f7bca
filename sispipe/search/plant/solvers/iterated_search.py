"""Iterated local search: greedy repair, descent, and kicks that are kept wherever they gain. It proves nothing.

Each step weighs every change of one choice at once, and makes all that are the best in each row that they touch. Such
changes share no row, so they do not disturb each other, and a large plant takes few more steps than a small one. See
Lourenço, Martin and Stützle (2003).
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.domain.deadline import Deadline
from sispipe.search.plant.solvers.matrix import Matrix

_NOISE = 1e-12
_KICKED_SHARE = 0.08  # of the choices


class IteratedSearch:
    def __init__(self, matrix: Matrix, random: np.random.Generator) -> None:
        self.matrix, self._random = matrix, random

    def safest(self) -> Indices:
        matrix = self.matrix
        return matrix.lowest(matrix.by_option(matrix.entry_load))

    def improved(self, genes: Indices, held: Mask | None = None) -> Indices:
        """Repair the genes as far as single changes can, and then make them cheaper. `held` choices change last."""
        if held is not None:
            genes = self._descended(self._repaired(genes, ~held), ~held)
        free = np.ones(len(genes), dtype=bool)
        return self._descended(self._repaired(genes, free), free)

    def kicked(self, genes: Indices, kicks: int, deadline: Deadline) -> Indices:
        """A kick moves some choices to nearby options, and lets the others make up for it."""
        for _ in range(kicks):
            if deadline.has_passed:
                break
            held = self._random.random(len(genes)) < _KICKED_SHARE
            held[self._random.integers(len(genes))] = True
            steps = self._random.geometric(0.4, len(genes)) * self._random.choice([-1, 1], len(genes))
            moved = np.clip(genes + steps * held, 0, self.matrix.sizes - 1)
            genes = self.recombined(genes, self.improved(moved, held))
        return genes

    def recombined(self, first: Indices, second: Indices) -> Indices:
        """Apply partition crossover: the choices that differ form sets that share no row, and each takes the better."""
        matrix, count = self.matrix, len(first)
        terms = np.flatnonzero((first != second)[matrix.term_choice])
        links = np.ones(len(terms)), (matrix.term_choice[terms], count + matrix.term_row[terms])
        sets, labels = connected_components(coo_array(links, (count + matrix.row_count,) * 2), directed=False)
        excess = np.bincount(labels[count:], matrix.excess(second) - matrix.excess(first), sets)
        cost = np.bincount(labels[:count], matrix.choice_costs(second) - matrix.choice_costs(first), sets)
        return np.where(((excess < 0) | ((excess == 0) & (cost < 0)))[labels[:count]], second, first)

    def _repaired(self, genes: Indices, free: Mask) -> Indices:
        """Make the changes that cost the least for the excess that they remove."""
        while self.matrix.excess(genes).any():
            excess, cost = self._changes(genes)
            helps = (excess < -_NOISE) & free[self.matrix.option_choice]
            if not helps.any():
                break
            genes = self._stepped(genes, np.where(helps, cost / np.maximum(-excess, _NOISE), np.inf))
        return genes

    def _descended(self, genes: Indices, free: Mask) -> Indices:
        matrix = self.matrix
        while True:
            excess, cost = self._changes(genes)
            is_earlier = np.arange(len(cost)) < (matrix.starts + genes)[matrix.option_choice]
            helps = (excess <= 0) & is_earlier & free[matrix.option_choice]
            if not helps.any():
                return genes
            genes = self._stepped(genes, np.where(helps, cost, np.inf))

    def _changes(self, genes: Indices) -> tuple[Floats, Floats]:
        """Return, by option, what taking it would add to the excess of all rows, and to the cost."""
        matrix, loads = self.matrix, self.matrix.term_loads(genes)
        over = np.bincount(matrix.term_row, loads, matrix.row_count)[matrix.entry_row] - 1.0
        added = np.maximum(over + (matrix.entry_load - loads[matrix.entry_term]), 0.0) - np.maximum(over, 0.0)
        cost = matrix.costs - matrix.choice_costs(genes)[matrix.option_choice]
        return matrix.by_option(added), cost

    def _stepped(self, genes: Indices, scores: Floats) -> Indices:
        """A lower score is better, and an infinite one is no move."""
        matrix = self.matrix
        best = matrix.lowest(scores)
        best_scores = scores[matrix.starts + best]
        ranks = np.argsort(np.argsort(best_scores, kind="stable"))[matrix.term_choice]
        first_in_row = np.full(matrix.row_count, len(genes))
        np.minimum.at(first_in_row, matrix.term_row, ranks)
        must_wait = np.bincount(matrix.term_choice, ranks > first_in_row[matrix.term_row], len(genes)) > 0
        return np.where(np.isfinite(best_scores) & ~must_wait, best, genes)
