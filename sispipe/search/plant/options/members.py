"""A stage that a subsystem ties to others, and the cap on the objective up to which its options are listed."""

import math
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.search.plant.options.figures import Use
from sispipe.search.stage_options.subsystems.listing import MemberListing
from sispipe.search.stage_options.subsystems.members import irreplaceable_rows


class Cap:
    """Admits totals whose objective is within it, and remembers the least that it has refused."""

    def __init__(self, highest: float) -> None:
        self._highest, self._least_refused = highest, math.inf

    def admits(self, totals: Floats) -> Mask:
        admitted = totals[:, 0] <= self._highest
        self._least_refused = min(self._least_refused, totals[~admitted, 0].min(initial=math.inf))
        return admitted

    def unlisted(self, least: Floats, missing: Floats) -> Floats | None:
        """`missing` bounds what it admitted, but was left out even so."""
        objective = min(self._least_refused, missing[:, 0].min(initial=math.inf))
        return None if math.isinf(objective) else np.append(max(objective, least[0]), least[1:])


@dataclass(frozen=True)
class Member:
    stage: str
    use: Use  # in a subsystem
    listing: MemberListing
    ranks: int | None  # options replace each other only in a stage that is always used alike

    @property
    def least(self) -> Floats:
        return self.use.totals_of(self.listing.least)

    def extend(self, cap: Cap, others: Floats, deadline: Deadline) -> Floats:
        """As far as the cap allows beside these totals of the other stages. Returns bounds on what is left out."""
        totals_of = self.use.totals_of
        return (
            totals_of(self.listing.extend(lambda amounts: cap.admits(totals_of(amounts) + others), deadline)) + others
        )

    def useful_rows(self, deadline: Deadline) -> Indices:
        table, use = self.listing.table, self.use
        return irreplaceable_rows(use.structure, use.voted_block, table, self.ranks or len(table), deadline)

    def totals(self, rows: Indices) -> Floats:
        return self.use.totals_of(self.listing.table.amounts[rows])

    def designs(self, rows: Indices) -> list[StageDesign]:
        return [self.listing.table.stages(row)[self.stage] for row in rows.tolist()]
