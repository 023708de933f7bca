"""The mixes of one decision that have been evaluated so far."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import StageBatch, distinct_rows
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.batches import StagesByNumber
from sispipe.search.stage_options.mixes.bounds import TypeFigures
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace
from sispipe.search.stage_options.table import OptionTable


class MixOptions:
    """Rows are only ever added, so a pick stays valid. No mix stands twice."""

    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self.space = MixSpace(TypeFigures(structure, decision), sil)
        self._seen: set[bytes] = set()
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
        keys = np.column_stack([singles.voting, singles.interval, np.sort(singles.groups, axis=1)])
        unseen = {key: row for row, key in enumerate(map(bytes, keys)) if key not in self._seen}
        if not unseen:
            return
        rows = np.array(list(unseen.values()))
        kinds = distinct_rows(keys[rows, :2])[1]
        for kind in range(kinds.max() + 1):
            alike = rows[kinds == kind]
            first = self.space.batch(singles[alike[:1]])
            step = self._structure.rows_per_batch(self._decision, first.proof_test_hours, int(first.unit_counts[0]))
            for start, end in pairwise([*range(0, len(alike), step), len(alike)]):
                deadline.check()
                self._add(singles[alike[start:end]])
                self._seen.update(map(bytes, keys[alike[start:end]]))

    def _add(self, singles: Boxes) -> None:
        decision, batch = self._decision, self.space.batch(singles)
        rows = np.flatnonzero(decision.allows(batch, self._sil) & (batch.counts.max(axis=1) <= decision.max_per_type))
        if len(rows):
            points = self._structure.contribution(decision, batch[rows]).points
            fits = (points < UNAFFORDABLE).all(axis=1)  # no formula overflows
            self._batches.append(batch[rows[fits]])
            self._rows.append(replace(singles[rows[fits]], points=points[fits]))
