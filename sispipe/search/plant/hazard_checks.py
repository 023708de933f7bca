"""Whether a plant's options keep a hazard: by the real evaluation, and for many plants at once by a lower bound.

The bound follows every option on one grid of instants. It takes blocks that only share some stages to be independent,
which understates how often they fail together.
"""

from collections.abc import Callable, Mapping
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.analysis.hazards import HazardFigures, chance_of_failing
from sispipe.analysis.joint_failure import with_independent
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import either
from sispipe.analysis.what_if import WhatIf
from sispipe.domain.hazard import Condition, Functions
from sispipe.domain.study import Study
from sispipe.search.plant.credits import Credit
from sispipe.search.tolerances import QUADRATURE_ERROR, SAMPLING_ERROR

_CELLS_AT_ONCE = 100_000


class HazardCheck:
    def __init__(
        self,
        study: Study,
        condition: Condition,
        credits: Mapping[str, Credit],
        built: Callable[[str, tuple[int, ...]], WhatIf],
        grid: TimeGrid,
        down: Callable[[int, int, TimeGrid], Floats],
    ) -> None:
        """`built` takes a function and its picks. `down` gives a block's chances by option and instant."""
        self._study, self.condition, self._built, self._grid, self._down = study, condition, built, grid, down
        self._credits = {name: credits[name] for name in condition.functions}
        self.choices = tuple(dict.fromkeys(at for credit in self._credits.values() for at in credit.loads))
        self.rows_at_once = _CELLS_AT_ONCE // len(grid.hours) + 1

    def excess(self, picks: Mapping[int, int]) -> float | None:
        """Return the factor by which the plant exceeds the condition's room, or None if it keeps it."""
        designed = {
            name: self._built(name, tuple(picks[at] for at in own.loads)) for name, own in self._credits.items()
        }
        hazard = self.condition.hazard
        excess = HazardFigures(self._study, hazard, designed).frequency_per_year - hazard.ceiling_per_year
        return 1 + excess / self.condition.room_per_year if excess > 0 else None

    def passes(self, picks: Mapping[int, int]) -> bool:
        return self.excess(picks) is None

    def may_pass(self, rows: Mapping[int, Indices], open_options: Mapping[int, Indices]) -> Mask:
        """`rows` holds options by choice and row. Each other choice has the best of its `open_options` in every way."""

        def taken(values: Floats, at: int, best: Callable[..., Floats] = np.min) -> Floats:
            return values[rows[at]] if at in rows else best(values[open_options[at]], axis=0, keepdims=True)

        credits = {
            name: own.credit_of(
                reduce(np.add, (taken(loads, at) for at, loads in own.loads.items())),
                reduce(np.minimum, (taken(sils, at, np.max) for at, sils in own.sils.items())),
            )
            for name, own in self._credits.items()
        }
        frequency = np.zeros(1)
        for names, demands in self.condition.demands_per_year.items():
            together = self._together(names, taken) if len(names) > 1 else 0.0
            chance = chance_of_failing([credits[name] for name in names], together, self.condition.hazard.beta)
            frequency = frequency + demands * chance
        error = SAMPLING_ERROR if self._grid.calendar.is_sample else QUADRATURE_ERROR
        return frequency * (1 - error) <= self.condition.room_per_year

    def _together(self, names: Functions, taken: Callable[[Floats, int], Floats]) -> Floats:
        by_users: dict[int, Floats] = {}
        for at, block in dict.fromkeys(block for name in names for block in self._credits[name].by_block):
            users = sum(1 << place for place, name in enumerate(names) if (at, block) in self._credits[name].by_block)
            down = taken(self._down(at, block, self._grid), at)
            by_users[users] = either(by_users[users], down) if users in by_users else down
        chances = reduce(with_independent, ({0: 1 - down, users: down} for users, down in by_users.items()))
        return (chances[2 ** len(names) - 1] * self._grid.weights).sum(axis=1)
