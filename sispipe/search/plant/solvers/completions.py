"""The Pareto list of the choices that only one constraint holds, by dynamic programming with dominance.

Costs and loads both add up, so a way to take some of them that another beats in every figure can never catch up.
"""

import math
from collections.abc import Mapping

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.search.plant.solvers.presolve import undominated
from sispipe.search.plant.solvers.program import Constraint, Picks, Program

_MAX_MERGED = 250_000
_MAX_GRID_CELLS = 4_000_000
_MAX_COMPARISONS = 50_000_000  # for the table of a constraint with several columns


class TooWideError(Exception):
    """The choices are tied so closely that the tables would be too large."""


class Completions:
    """The ways to take the choices that only this constraint holds: the cheapest first, and none dominated."""

    def __init__(self, program: Program, constraint: Constraint, shared: tuple[int, ...]) -> None:
        self.constraint, self._shared = constraint, shared
        self.own = [choice for choice in constraint.loads if choice not in shared]
        self._costs, self._loads = np.zeros(1), np.zeros((1, len(constraint.ceilings)))
        self._picks = np.zeros((1, 0), dtype=np.intp)
        for choice in self.own:
            self._extend(program.costs[choice], constraint.loads[choice])

    def costs(self) -> Floats:
        """Of the cheapest that fits, with an axis for each shared choice. Infinite where none does."""
        room = self.constraint.ceilings
        for choice in self._shared:
            room = room[..., None, :] - self.constraint.loads[choice]
        return np.append(self._costs, np.inf)[self._first_that_fits(room)]

    def cheapest(self, picks: Mapping[int, int]) -> Picks:
        room = self.constraint.ceilings
        for choice in self._shared:
            room = room - self.constraint.loads[choice][picks[choice]]
        return dict(zip(self.own, self._picks[(self._loads <= room).all(axis=1).argmax()].tolist(), strict=True))

    def _extend(self, costs: Floats, loads: Floats) -> None:
        if len(self._costs) * len(costs) > _MAX_MERGED:
            raise TooWideError
        sums = (self._costs[:, None] + costs).ravel()
        summed_loads = (self._loads[:, None] + loads).reshape(len(sums), -1)
        order = np.lexsort((summed_loads[:, 0], sums))
        order = order[undominated(summed_loads[order])]
        self._costs, self._loads = sums[order], summed_loads[order]
        self._picks = np.column_stack([self._picks[order // len(costs)], order % len(costs)])

    def _first_that_fits(self, room: Floats) -> Indices:
        """One past the last where none does."""
        if room.shape[-1] == 1:  # the loads then descend
            return np.asarray(np.searchsorted(-self._loads[:, 0], -room[..., 0]))
        edges = [np.unique(column) for column in self._loads.T]
        if math.prod(len(own) + 1 for own in edges) <= min(room.size * len(self._costs), _MAX_GRID_CELLS):
            return self._looked_up(room, edges)
        if room.size * len(self._costs) > _MAX_COMPARISONS:
            raise TooWideError
        first = np.full(room.shape[:-1], len(self._costs))
        for entry in reversed(range(len(self._costs))):
            first[(self._loads[entry] <= room).all(axis=-1)] = entry
        return first

    def _looked_up(self, room: Floats, edges: list[Floats]) -> Indices:
        """In a grid over the distinct loads of each column, whose cells hold the first entry at or below them."""

        def cells(values: Floats) -> tuple[Indices, ...]:
            return tuple(np.searchsorted(own, values[..., column], "right") for column, own in enumerate(edges))

        first = np.full([len(own) + 1 for own in edges], len(self._costs))
        np.minimum.at(first, cells(self._loads), np.arange(len(self._costs)))
        for axis in range(len(edges)):
            np.minimum.accumulate(first, axis=axis, out=first)
        return np.asarray(first[cells(room)])
