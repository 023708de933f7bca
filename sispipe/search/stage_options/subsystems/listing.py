"""A member's table, which grows on demand where the member has too many mixes to list."""

from collections.abc import Iterable

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.space.subsystems import MemberOptions
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.mixes.supply import MixSupply
from sispipe.search.stage_options.mixes.walk import IsNeeded
from sispipe.search.stage_options.multisets import Multisets
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.members import MemberTable


class MemberListing:
    """The table holds options that could allow the SIL, and whose formulas do not overflow. It only gains rows."""

    table: MemberTable
    least: Floats  # of the amounts of all options, listed or not
    is_complete = False  # whether the table holds every option

    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self._batches: list[StageBatch] = []

    def extend(self, is_needed: IsNeeded, deadline: Deadline) -> Floats:
        """Add the options whose amounts are needed. Returns lower bounds on those that are left out even so."""
        least = self.least[None]
        return least[:0] if self.is_complete else least[is_needed(least)]

    def _add(self, batches: Iterable[StageBatch], deadline: Deadline, max_rows: float = np.inf) -> bool:
        """Returns whether time and memory sufficed. A table gets one batch in any case."""
        known = len(self._batches)
        parts, rows, has_all = [self.table.options] if known else [], sum(map(len, self._batches)), True
        for batch in batches:
            if rows and (deadline.has_passed or rows >= max_rows):
                has_all = False
                break
            if len(batch := batch[self._decision.allows(batch, self._sil)]):
                options = MemberOptions.of(self._decision, batch, self._sil)
                usable = np.flatnonzero((self._amounts(options) < UNAFFORDABLE).all(axis=1))
                self._batches.append(batch[usable])
                parts.append(options[usable])
                rows += len(usable)
        if not known or len(self._batches) > known:
            self._tabulate(MemberOptions.joined(parts) if parts else _no_options(self._decision))
        return has_all

    def _tabulate(self, options: MemberOptions) -> None:
        names = self._decision.names
        unit_counts = np.concatenate([np.zeros(0, int), *(batch.unit_counts for batch in self._batches)])
        stages = StagesByNumber(names, list(self._batches))
        self.table = MemberTable(options, self._amounts(options) * len(names), unit_counts, stages)

    def _amounts(self, options: MemberOptions) -> Floats:
        """Of one stage."""
        values = options.own_values()
        for figure in self._structure.masked_figures(self._decision):
            values[figure] = np.zeros(len(options.fault_tolerance))
        return self._structure.points_of(values)


class ListedMember(MemberListing):
    def __init__(
        self, structure: Structure, decision: Decision, sil: int, multisets: Multisets, least: Floats, until: Deadline
    ) -> None:
        """`least` bounds the options that are left out, if any are."""
        super().__init__(structure, decision, sil)
        self.is_complete = self._add(batches_of(structure, decision, multisets), until) and multisets.complete
        self.least = self.table.amounts.min(axis=0) if self.is_complete and len(self.table) else least


class BoxedMember(MemberListing):
    def __init__(
        self, structure: Structure, decision: Decision, requirements: Requirements, max_rows: int, deadline: Deadline
    ) -> None:
        super().__init__(structure, decision, requirements.sil)
        self._supply, self._max_rows = MixSupply(structure, decision, requirements.sil), max_rows
        self.least = np.nan_to_num(self._supply.least, posinf=0.0)
        self._add(self._supply.promising(deadline, for_proof=requirements.for_proof), NEVER, max_rows)

    def extend(self, is_needed: IsNeeded, deadline: Deadline) -> Floats:
        self._add(self._supply.needed(is_needed, deadline), deadline, self._max_rows)
        return self._supply.missing


def _no_options(decision: Decision) -> MemberOptions:
    """Arrays of the right shapes, without a row."""
    stage = decision.stage
    reliability = decision.reliability_bounds[0] if stage.reliability_range else None
    units = (stage.components[0].name,) * decision.unit_counts[0]
    option = StageDesign(units, 1, min(stage.proof_test_hours, default=None), reliability)
    return MemberOptions.of(decision, StageBatch.of(stage, [option]), 0)[:0]
