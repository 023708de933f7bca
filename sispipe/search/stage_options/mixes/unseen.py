"""Single mixes as batches for the model, each mix only the first time that it comes."""

from collections.abc import Iterator

import numpy as np

from sispipe.analysis.batch import StageBatch, distinct_rows
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.mixes.boxes import Boxes, MixSpace


class UnseenMixes:
    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self._seen: set[bytes] = set()

    def batches(self, space: MixSpace, singles: Boxes) -> Iterator[tuple[Boxes, StageBatch]]:
        """Of those that the study allows. A batch counts as seen once the caller comes back for the next."""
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
                allowed = decision.allows(batch, self._sil) & (batch.counts.max(axis=1) <= decision.max_per_type)
                if allowed.any():
                    yield singles[part[allowed]], batch[allowed]
                self._seen.update(map(bytes, keys[part]))
