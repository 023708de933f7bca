"""What the function that uses a stage asks of its options, and what its budgets leave for them.

A decision can spend no more than a budget less the least that all other decisions take.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.domain.target import COST, LIFECYCLE_COST
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure


@dataclass(frozen=True)
class Requirements:
    """This is all that decides which options may be left out of a table. The defaults ask for nothing."""

    sil: int = 0  # what the route and the systematic capability must allow
    has_route: bool = False  # whether fault tolerance counts
    risk_floor: float = 0.0  # as the risk column holds it. Under a floor, a safer option is not always a better one
    ceilings: Mapping[str, float] = field(default_factory=dict)  # by figure, for all decisions together
    may_mix: bool = True  # False: one type to a stage, even where the study allows more
    for_proof: bool = False  # whether the search will come back with ceilings for the mixes that it needs

    def ceiling(self, figure: str) -> float:
        return self.ceilings.get(figure, math.inf)


class Budgets:
    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self._structure = structure
        self._resources = [figure for figure in structure.figures if figure in (COST, *structure.study.resources)]
        ceilings = {name: requirements.ceiling(name) for name in self._resources}
        ceilings[COST] = min(ceilings[COST], requirements.ceiling(LIFECYCLE_COST))  # which includes the cost
        self._ceilings = np.array(list(ceilings.values()))

    def amounts(self, decision: Decision, types: Indices, counts: Indices) -> Floats:
        """Return the amounts by multiset and resource, twins included. An open reliability is at its cheaper end."""
        stage, resources = decision.stage, decision.model.resources
        if stage.reliability_range is None:
            totals = resources.totals(StageBatch(stage, types, counts))
        else:
            low, high = (
                resources.totals(StageBatch(stage, types, counts, reliability=np.full(len(types), end)))
                for end in decision.reliability_bounds
            )
            totals = {name: np.minimum(low[name], high[name]) for name in self._resources}
        return np.column_stack([totals[name] for name in self._resources]) * len(decision.names)

    def left_for(self, decision: Decision) -> Floats:
        if np.isinf(self._ceilings).all():
            return self._ceilings
        return self._ceilings - (self._least_total - self._least[decision.names])

    def least_point(self, decision: Decision) -> Floats:
        """Return a point that no option is below. Of the lifecycle cost it holds the purchase, and its risk is zero."""
        least = dict(zip(self._resources, self._least[decision.names], strict=True))
        least[LIFECYCLE_COST] = least[COST]
        return np.array([least.get(figure, 0.0) for figure in self._structure.figures])

    @cached_property
    def _least(self) -> dict[tuple[str, ...], Floats]:
        least = {}
        for decision in self._structure.decisions:
            # One unit takes the least, unless a formula gives the amount: that need not grow with the count.
            max_units = decision.max_units if self._structure.study.architecture.formulas else 1
            types, counts = np.arange(len(decision.stage.components)), np.arange(1, max_units + 1)
            least[decision.names] = self.amounts(decision, *unmixed(types, counts)).min(axis=0)
        return least

    @cached_property
    def _least_total(self) -> Floats:
        return np.sum(list(self._least.values()), axis=0)


def unmixed(types: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """Return the multisets of each type alone at each count, laid out as in a StageBatch."""
    return np.repeat(types, len(counts))[:, None], np.tile(counts, len(types))[:, None]
