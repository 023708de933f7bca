"""The options of one block as a table. A search picks one row of each, and needs nothing else of the block."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.space.structures import Structure

Picks = tuple[int, ...]  # a design, as one row of each block's table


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

    def with_perfect_option(self, point: Floats) -> "OptionTable":
        """For a bound: the further option has one unit, is never down, and stands for no design."""
        return replace(
            self,
            points=np.vstack([self.points, point]),
            down=np.pad(self.down, ((0, 1), (0, 0))),
            unit_counts=np.append(self.unit_counts, 1),
            numbers=np.append(self.numbers, -1),
        )

    def stages(self, row: int) -> Mapping[str, StageDesign]:
        """The design of each stage that this option settles."""
        return self.stages_by_number(int(self.numbers[row]))


def design_of(structure: Structure, tables: Sequence[OptionTable], picks: Picks) -> Design:
    """Without links."""
    options = (table.stages(pick) for table, pick in zip(tables, picks, strict=True))
    return structure.design_of_stages({name: stage for option in options for name, stage in option.items()})


def point_of(tables: Sequence[OptionTable], picks: Picks) -> Floats:
    """The sum of the picked rows. With wiring, it pays for no link, and its risk is a lower bound."""
    return np.sum([table.points[pick] for table, pick in zip(tables, picks, strict=True)], axis=0)


def points_with_fewest_links(structure: Structure, tables: Sequence[OptionTable]) -> list[Floats]:
    """Each table's points, with half a link for each side on which a unit must be linked.

    A link has two ends, so no wiring costs less. Where no links are chosen, these are the tables' own points.
    """
    if not structure.linked_stages:
        return [table.points for table in tables]
    points = []
    for decision, table in zip(structure.decisions, tables, strict=True):
        sides = sum(name in pair for name in decision.names for pair in structure.linked_stages)
        points.append(table.points + np.outer(table.unit_counts * sides / 2, structure.link_point))
    return points
