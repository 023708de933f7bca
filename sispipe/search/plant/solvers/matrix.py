"""A presolved program as flat arrays, for HiGHS and for local search.

A row is one column of a constraint. It holds what each option loads beyond the least of its choice, divided by what
the limit leaves for that. So every row has the ceiling one, whether it limits a PFH of 1e-9 or a cost of millions.
"""

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.search.plant.solvers.program import Picks, Program


class Matrix:
    """A term is a choice within a row, and an entry is an option within a term. Genes are an option for each choice."""

    def __init__(self, program: Program) -> None:
        self.choices = list(program.costs)
        self.sizes = np.array([len(costs) for costs in program.costs.values()], dtype=np.intp)
        self.starts = np.cumsum(self.sizes) - self.sizes  # by choice: the number of its first option among all
        self.option_choice = np.repeat(np.arange(len(self.sizes)), self.sizes)
        self.costs = np.concatenate([np.zeros(0), *(costs - costs[0] for costs in program.costs.values())])

        places, self.row_count = {choice: place for place, choice in enumerate(self.choices)}, 0
        rows, choices, loads = [], [], [np.zeros(0)]
        for constraint in program.constraints:
            least, slack = constraint.least_and_slack()
            for column in np.flatnonzero(np.isfinite(slack) & (slack > 0)):  # without room, only least loads are left
                for choice, own in constraint.loads.items():
                    if (extra := own[:, column] - least[choice][column]).any():
                        rows.append(self.row_count)
                        choices.append(places[choice])
                        loads.append(extra / slack[column])
                self.row_count += 1
        self.term_row, self.term_choice = np.array(rows, dtype=np.intp), np.array(choices, dtype=np.intp)
        term_sizes = self.sizes[self.term_choice]
        self.term_starts = np.cumsum(term_sizes) - term_sizes
        self.entry_load, self.entry_term = np.concatenate(loads), np.repeat(np.arange(len(rows)), term_sizes)
        self.entry_row = self.term_row[self.entry_term]
        shifts = self.starts[self.term_choice] - self.term_starts
        self.entry_option = np.arange(len(self.entry_load)) + shifts[self.entry_term]

    def term_loads(self, genes: Indices) -> Floats:
        return self.entry_load[self.term_starts + genes[self.term_choice]]

    def by_option(self, by_entry: Floats) -> Floats:
        """Return the sum of each option's entries."""
        return np.bincount(self.entry_option, by_entry, len(self.costs)).astype(float)

    def excess(self, genes: Indices) -> Floats:
        """Return by how much each row exceeds its ceiling."""
        return np.maximum(np.bincount(self.term_row, self.term_loads(genes), self.row_count) - 1.0, 0.0)

    def choice_costs(self, genes: Indices) -> Floats:
        """Return what each choice costs beyond its cheapest option."""
        return self.costs[self.starts + genes]

    def lowest(self, by_option: Floats) -> Indices:
        """Return the genes with the lowest value in each choice, and of equal ones the earliest."""
        is_lowest = by_option == np.minimum.reduceat(by_option, self.starts)[self.option_choice]
        numbers = np.where(is_lowest, np.arange(len(by_option)), len(by_option))
        return np.minimum.reduceat(numbers, self.starts) - self.starts

    def picks(self, genes: Indices) -> Picks:
        return dict(zip(self.choices, genes.tolist(), strict=True))
