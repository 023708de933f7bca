"""The table of a decision with too many mixes to list, from its boxes. Each comes with bounds on what it lacks.

In series the table is the Pareto front. Elsewhere it holds what the ceilings leave room for when the other decisions
take the least they can.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.budgets import Budgets
from sispipe.search.stage_options.builder import TableBuilder
from sispipe.search.stage_options.mixes.front import front_of
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.mixes.supply import MixSupply
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.table import OptionTable

_SHARE_FOR_PROMISING = 0.3  # of a table's time
_WITH_ROUNDING = 1 + 1e-11


def front_table(mixes: MixOptions, ranks: int, deadline: Deadline) -> tuple[OptionTable, Floats]:
    rows, missing = front_of(mixes, list(range(mixes.rows.points.shape[1])), ranks, deadline)
    return replace(mixes.table()[rows], complete=not len(missing)), missing


class AffordableTables:
    def __init__(
        self, structure: Structure, requirements: Requirements, relaxed: Mapping[tuple[str, ...], OptionTable]
    ) -> None:
        """`relaxed` comes to hold, by decision, a table that no needed option is below."""
        self._structure, self._requirements, self._relaxed = structure, requirements, relaxed
        self._budgets = Budgets(structure, requirements)
        self._least_mixes: dict[tuple[str, ...], Floats] = {}

    def filled(
        self,
        builder: TableBuilder,
        decision: Decision,
        thinned: Callable[[OptionTable], OptionTable],
        max_rows: int,
        deadline: Deadline,
    ) -> tuple[OptionTable, Floats]:
        structure, requirements = self._structure, self._requirements
        supply = MixSupply(structure, decision, requirements.sil)
        builder.add(supply.promising(deadline.share(_SHARE_FOR_PROMISING)), NEVER)
        if requirements.for_proof:
            ceilings = np.array([requirements.ceiling(figure) for figure in structure.figures]) * _WITH_ROUNDING
            room = ceilings - sum(self._least(other) for other in structure.decisions if other is not decision)
            room[RISK_COLUMN] = np.inf
            batches = supply.needed(lambda points: (points <= room).all(axis=1), deadline)
            builder.add_thinning(batches, thinned, max_rows, deadline)
        return builder.table(complete=not len(supply.missing)), supply.missing

    def _least(self, decision: Decision) -> Floats:
        """No option that is needed is lower in any column."""
        if decision.names in self._relaxed:
            return self._relaxed[decision.names].points.min(axis=0, initial=UNAFFORDABLE)
        if not decision.has_bounded_mixes:
            return self._budgets.least_point(decision)
        if decision.names not in self._least_mixes:
            self._least_mixes[decision.names] = MixSupply(self._structure, decision, self._requirements.sil).least
        return np.minimum(self._least_mixes[decision.names], UNAFFORDABLE)
