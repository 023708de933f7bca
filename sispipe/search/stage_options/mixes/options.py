"""The mixes of one decision that have been evaluated so far, as if it stood alone in series."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Mask, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.batches import StagesByNumber
from sispipe.search.stage_options.mixes.bounds import TypeFigures
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace
from sispipe.search.stage_options.mixes.unseen import UnseenMixes
from sispipe.search.stage_options.table import OptionTable


class MixOptions:
    """Rows are only ever added, so a pick stays valid. No mix stands twice."""

    def __init__(
        self, structure: Structure, decision: Decision, sil: int, suits: Callable[[StageBatch], Mask] | None = None
    ) -> None:
        """Where other functions use the stage too, `suits` tells which options they allow."""
        self._structure, self._decision, self._suits = structure, decision, suits
        self._unseen = UnseenMixes(structure, decision, sil)
        self.space = MixSpace(TypeFigures(structure, decision), sil)
        self._batches: list[StageBatch] = []
        self._rows = [self.space.none]

    @property
    def rows(self) -> Boxes:
        """With their exact points."""
        if len(self._rows) > 1:
            self._rows = [Boxes.joined(self._rows)]
        return self._rows[0]

    def table(self) -> OptionTable:
        points, units = self.rows.points, np.array([one.units for one in self.space.votings], dtype=np.intp)
        stages = StagesByNumber(self._decision.names, list(self._batches))
        return OptionTable(points, points[:, :0], units[self.rows.voting], False, np.arange(len(points)), stages)

    def evaluate(self, singles: Boxes, deadline: Deadline) -> None:
        for boxes, batch in self._unseen.batches(self.space, singles):
            deadline.check()
            points = self._structure.points_alone(self._decision, batch)
            fits = (points < UNAFFORDABLE).all(axis=1)  # no formula overflows
            if self._suits is not None:
                fits &= self._suits(batch)
            rows = np.flatnonzero(fits)
            self._batches.append(batch[rows])
            self._rows.append(replace(boxes[rows], points=points[rows]))
