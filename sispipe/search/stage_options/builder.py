"""Batches of a decision's options become a table, which is thinned by dominance whenever it outgrows its memory."""

import math
from collections.abc import Iterable

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.batches import StagesByNumber
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.table import OptionTable

_FULL = 0.8  # of the memory: with more left after thinning, it would soon be needed again


class TableBuilder:
    def __init__(self, structure: Structure, decision: Decision, requirements: Requirements) -> None:
        self._structure, self._decision, self._sil = structure, decision, requirements.sil
        self._risk_floor = requirements.risk_floor
        self.ranks = math.inf  # how many of the best designs its options still serve
        self._batches: list[StageBatch] = []
        self._parts: list[tuple[Floats, Floats, Indices, Indices]] = []  # points, down, unit counts and numbers
        self._numbered = self._rows = 0

    def add(self, batches: Iterable[StageBatch], deadline: Deadline) -> bool:
        """Returns whether the time sufficed. A table gets one batch in any case."""
        for batch in batches:
            if self._batches and deadline.has_passed:
                return False
            self._add(batch)
        return True

    def add_thinning(self, batches: Iterable[StageBatch], ranks: int, max_rows: int, deadline: Deadline) -> None:
        """As many as time and memory allow."""
        for batch in batches:
            if self._rows > max_rows:
                kept = undominated(self._structure, self.table(complete=False), ranks, self._risk_floor)
                self.ranks = min(self.ranks, ranks) if len(kept) < self._rows else self.ranks
                self._parts, self._rows = [(kept.points, kept.down, kept.unit_counts, kept.numbers)], len(kept)
                if self._rows > _FULL * max_rows:
                    return
            if deadline.has_passed:
                return
            self._add(batch)

    def table(self, *, complete: bool) -> OptionTable:
        if len(self._parts) != 1:
            structure, none = self._structure, np.zeros(0, dtype=np.intp)
            empty = np.empty((0, len(structure.figures))), np.empty((0, structure.instants)), none, none
            points, down, unit_counts, numbers = map(np.concatenate, zip(empty, *self._parts, strict=True))
            self._parts = [(points, down, unit_counts, numbers)]
        points, down, unit_counts, numbers = self._parts[0]
        stages = StagesByNumber(self._decision.names, list(self._batches))
        return OptionTable(points, down, unit_counts, complete, numbers, stages)

    def _add(self, batch: StageBatch) -> None:
        if self._sil and not len(batch := batch[self._decision.allows(batch, self._sil)]):
            return
        contribution = self._structure.contribution(self._decision, batch)
        fits = contribution.points < UNAFFORDABLE  # no formula overflows
        points, down = contribution.points, contribution.down
        if not fits.all():
            usable = np.flatnonzero(fits.all(axis=1))
            batch, points, down = batch[usable], points[usable], down[usable]
        self._batches.append(batch)
        self._parts.append((points, down, batch.unit_counts, np.arange(self._numbered, self._numbered + len(batch))))
        self._numbered, self._rows = self._numbered + len(batch), self._rows + len(batch)


def undominated(structure: Structure, table: OptionTable, ranks: int, risk_floor: float) -> OptionTable:
    criteria = structure.dominance_criteria(table.points, table.down, table.unit_counts, risk_floor)
    return table if criteria is None else table[non_dominated(criteria, ranks)]
