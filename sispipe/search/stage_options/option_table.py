"""The options of one block as a table. A search picks one row of each, and needs nothing else of the block."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.batches import StagesByNumber
from sispipe.search.stage_options.requirements import Requirements

Picks = tuple[int, ...]  # a design, as one row of each block's table

_FULL = 0.8  # of the memory: with more left after thinning, it would soon be needed again


@dataclass(frozen=True)
class OptionTable:
    points: Floats  # `points` and `down` are as in a Contribution
    down: Floats
    unit_counts: Indices
    complete: bool  # False: options that might be needed were left out, for want of time or memory
    numbers: Indices  # each row's number before any row was dropped
    stages_by_number: Callable[[int], Mapping[str, StageDesign]]

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray | slice) -> "OptionTable":
        points, down, unit_counts = self.points[rows], self.down[rows], self.unit_counts[rows]
        return OptionTable(points, down, unit_counts, self.complete, self.numbers[rows], self.stages_by_number)

    def with_imaginary_option(self, point: Floats) -> "OptionTable":
        """Add an option for the sake of a bound. It has one unit, is never down, and stands for no design."""
        return replace(
            self,
            points=np.vstack([self.points, point]),
            down=np.pad(self.down, ((0, 1), (0, 0))),
            unit_counts=np.append(self.unit_counts, 1),
            numbers=np.append(self.numbers, -1),
        )

    def stages(self, row: int) -> Mapping[str, StageDesign]:
        return self.stages_by_number(int(self.numbers[row]))


def design_of(structure: Structure, tables: Sequence[OptionTable], picks: Picks) -> Design:
    """Return the design that the picks stand for, without links."""
    options = (table.stages(pick) for table, pick in zip(tables, picks, strict=True))
    return structure.design_of_stages({name: stage for option in options for name, stage in option.items()})


def point_of(tables: Sequence[OptionTable], picks: Picks) -> Floats:
    """Return the sum of the picked rows. With wiring, it pays for no link, and its risk is a lower bound."""
    return np.sum([table.points[pick] for table, pick in zip(tables, picks, strict=True)], axis=0)


def points_with_fewest_links(structure: Structure, tables: Sequence[OptionTable]) -> list[Floats]:
    """Return each table's points, with half a link for each side on which a unit must be linked.

    A link has two ends, so no wiring costs less. Where no links are chosen, these are the tables' own points.
    """
    if not structure.linked_stages:
        return [table.points for table in tables]
    points = []
    for decision, table in zip(structure.decisions, tables, strict=True):
        sides = sum(name in pair for name in decision.names for pair in structure.linked_stages)
        points.append(table.points + np.outer(table.unit_counts * sides / 2, structure.link_point))
    return points


class TableBuilder:
    def __init__(self, structure: Structure, decision: Decision, requirements: Requirements) -> None:
        self._structure, self._decision, self._sil = structure, decision, requirements.sil
        self._risk_floor = requirements.risk_floor
        self.ranks = math.inf  # how many of the best designs its options still serve
        self._batches: list[StageBatch] = []
        self._parts: list[tuple[Floats, Floats, Indices, Indices]] = []  # points, down, unit counts and numbers
        self._numbered = self._rows = 0

    def add(self, batches: Iterable[StageBatch], deadline: Deadline) -> bool:
        """Add the batches, and return whether the time sufficed. A table gets one batch in any case."""
        for batch in batches:
            if self._batches and deadline.has_passed:
                return False
            self._add(batch)
        return True

    def add_thinning(self, batches: Iterable[StageBatch], ranks: int, max_rows: int, deadline: Deadline) -> None:
        """Add as many batches as time and memory allow, and drop the dominated options whenever memory is short."""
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
