"""The mixes of a stage whose risk is no term of a sum: one in a network, a wiring or a voted subsystem.

A box's risk rules it out only where the function is lost with that one stage, but its amounts still add up. So the
options that would be good for a stage alone come first, to give good designs. Their cutoff makes most others too dear.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.mixes.best_first import BestFirstSearch, IsNeeded, front_of, least_point
from sispipe.search.stage_options.mixes.box_bounds import TypeFigures
from sispipe.search.stage_options.mixes.boxes import MixSpace
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes, UnseenMixes

_PROMISING_RANKS = 2


class MixEnumerator:
    """No mix comes twice. Its points are those of the stage alone, with zero for the figures that others mask."""

    def __init__(self, structure: Structure, decision: Decision, sil: int, highest_risk: float = np.inf) -> None:
        """No option is needed whose risk column is above `highest_risk`."""
        self._structure, self._decision, self._sil, self._highest_risk = structure, decision, sil, highest_risk
        self._space = MixSpace(TypeFigures(structure, decision, structure.masked_figures(decision)), sil)
        self._unseen = UnseenMixes(structure, decision, sil)
        self._search = BestFirstSearch(self._space)

    @cached_property
    def least(self) -> Floats:
        """No option that is needed is lower in any column. It is infinite if there is none."""
        return least_point(self._space, lambda points: points[:, RISK_COLUMN] <= self._highest_risk)

    @property
    def missing(self) -> Floats:
        """These are lower bounds on the mixes that were last `needed` and have not come."""
        return np.maximum(self._search.open.points, self.least)

    def promising(self, deadline: Deadline, *, for_proof: bool) -> Iterator[StageBatch]:
        """Yield the options that few others would dominate if the stage stood alone.

        A heuristic never asks for the `needed` ones, so while time lasts it gets the other unmixed ones too.
        """
        alone = EvaluatedMixes(self._structure, self._decision, self._sil)
        front, _ = front_of(alone, list(range(len(self._structure.figures))), _PROMISING_RANKS, deadline)
        yield from (batch for _, batch in self._unseen.batches(alone.space, alone.rows[front]))
        if for_proof:
            return
        for _, batch in self._unseen.batches(self._space, self._space.unmixed()):
            if deadline.has_passed:
                return
            yield batch

    def needed(self, is_needed: IsNeeded, deadline: Deadline, *, goes_on: bool = False) -> Iterator[StageBatch]:
        """Yield the needed mixes, the cheapest first. A batch after which the caller stops still counts as `missing`.

        It `goes_on` where the last call stopped if that one needed all that this one does.
        """
        self._search = self._search if goes_on else BestFirstSearch(self._space)
        for singles in self._search.singles(is_needed, deadline):
            yield from (batch for _, batch in self._unseen.batches(self._space, singles))
