"""The mixes of a stage whose risk is no term of a sum: one in a network, a wiring or a voted subsystem.

No box can be ruled out by its risk there, but it can by its amounts, which still add up. So the options that would be
good for a stage alone come first, to give good designs. Their cutoff then makes most other mixes too dear.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.mixes.bounds import TypeFigures
from sispipe.search.stage_options.mixes.boxes import MixSpace
from sispipe.search.stage_options.mixes.front import front_of
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.mixes.unseen import UnseenMixes
from sispipe.search.stage_options.mixes.walk import IsNeeded, Walk, least_point

_PROMISING_RANKS = 2


class MixSupply:
    """No mix comes twice. Its points hold only the figures that the structure adds up over its stages."""

    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self._space = MixSpace(TypeFigures(structure, decision, structure.unsummed_figures(decision)), sil)
        self._unseen = UnseenMixes(structure, decision, sil)
        self._walk = Walk(self._space)

    @cached_property
    def least(self) -> Floats:
        """No option is lower in any column. It is infinite if there is none."""
        return least_point(self._space)

    @property
    def missing(self) -> Floats:
        """Lower bounds on the mixes that were last `needed` and have not come."""
        return np.maximum(self._walk.open.points, self.least)

    def promising(self, deadline: Deadline) -> Iterator[StageBatch]:
        """The unmixed options, and the mixes that few others dominate in a stage alone."""
        alone = MixOptions(self._structure, self._decision, self._sil)
        front, _ = front_of(alone, list(range(len(self._structure.figures))), _PROMISING_RANKS, deadline)
        for singles in (alone.space.unmixed(), alone.rows[front]):
            yield from (batch for _, batch in self._unseen.batches(alone.space, singles))

    def needed(self, is_needed: IsNeeded, deadline: Deadline) -> Iterator[StageBatch]:
        """The cheapest first. The caller may stop before it takes in a batch, which is then `missing`."""
        self._walk = Walk(self._space)
        for singles in self._walk.singles(is_needed, deadline):
            yield from (batch for _, batch in self._unseen.batches(self._space, singles))
