"""Single boxes are evaluated by the model, each mix only once, and as if the stage stood alone in series."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Mask, StageBatch, distinct_rows
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.batches import StagesByNumber
from sispipe.search.stage_options.mixes.box_bounds import TypeFigures
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace
from sispipe.search.stage_options.option_table import OptionTable


class UnseenMixes:
    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self._seen: set[bytes] = set()

    def batches(self, space: MixSpace, singles: Boxes) -> Iterator[tuple[Boxes, StageBatch]]:
        """Yield the new mixes that the study allows. A batch counts as seen once the caller comes back for the next."""
        keys = space.identities(singles)
        unseen = {key: row for row, key in enumerate(map(bytes, keys)) if key not in self._seen}
        if not unseen:
            return
        rows, decision = np.array(list(unseen.values())), self._decision
        kinds = distinct_rows(keys[rows, :2])[1]
        for kind in range(kinds.max() + 1):
            alike = rows[kinds == kind]
            first = space.batch(singles[alike[:1]])
            step = self._structure.rows_per_batch(decision, first.proof_test_hours, int(first.unit_counts[0]))
            for part in (alike[start : start + step] for start in range(0, len(alike), step)):
                batch = space.batch(singles[part])
                allowed = decision.is_on_offer(batch) & decision.allows(batch, self._sil)
                allowed &= batch.counts.max(axis=1) <= decision.max_per_type
                if allowed.any():
                    yield singles[part[allowed]], batch[allowed]
                self._seen.update(map(bytes, keys[part]))


class EvaluatedMixes:
    """It holds each mix that has been evaluated once. Rows are only ever added, so a pick stays valid."""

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
        """Each row is a single box, whose point is exact."""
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
