"""The table of one member of a voted subsystem, and which of its options can replace which.

A lower PFDavg is not enough for that. The vote is taken at each instant, the shocks between the stages follow their
worst rates and their upkeep, trips must coincide, and the route judges the whole. An option must be as good in each of
these. Nothing is replaced where a PFH counts, since a stage that is up more often also loses the vote more often.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch, distinct_rows
from sispipe.analysis.models.tested.exposure import REPAIR_COLUMN
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.analysis.stage_model import Voter
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import LIFECYCLE_COST, PFH, TRIPS
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import HIGHEST_USEFUL_TOLERANCE, Decision
from sispipe.search.space.structures import Structure
from sispipe.search.space.voted_block import MemberOptions, VotedBlock
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.mixes.best_first import IsNeeded
from sispipe.search.stage_options.mixes.enumerator import MixEnumerator
from sispipe.search.stage_options.multisets import Multisets
from sispipe.search.stage_options.requirements import Requirements


@dataclass(frozen=True)
class MemberTable:
    options: MemberOptions
    amounts: Floats  # by row and column: what it adds to the subsystem's point whatever the others are, twins included
    unit_counts: Indices
    stages: Callable[[int], Mapping[str, StageDesign]]  # of a row

    def __len__(self) -> int:
        return len(self.amounts)

    @property
    def voter(self) -> Voter:
        assert self.options.figures.voter is not None
        return self.options.figures.voter

    @cached_property
    def upkeep_without_repair(self) -> Floats:
        """Each row is the Upkeep that ends a shock between the stages, as if repairs took no time."""
        return np.where(np.arange(6) == REPAIR_COLUMN, 0.0, self.voter.as_channel.upkeep)

    @cached_property
    def first_of_like_upkeep(self) -> Indices:
        """It gives, for each row, the first whose tests, replacements and overhauls fall at the same times."""
        kinds = distinct_rows(self.upkeep_without_repair)[1]
        return np.unique(kinds, return_index=True)[1][kinds]


def irreplaceable_rows(
    structure: Structure, block: VotedBlock, table: MemberTable, ranks: int, deadline: Deadline
) -> Indices:
    """Return the rows to keep. Each of the rest has `ranks` others that are as good in any combination."""
    voted = block.voted
    # Among three stages or more, the order of their rates decides which of them a shock strikes.
    is_nested = voted.has_common_cause and len(voted.subsystem.stages) > 2
    if len(table) <= ranks or is_nested or (PFH in structure.figures and voted.grid is not None):
        return np.arange(len(table))
    options, channel, trips = table.options, table.voter.as_channel, table.voter.trips
    tolerance = np.minimum(options.fault_tolerance, HIGHEST_USEFUL_TOLERANCE) * (structure.study.target.route != "none")
    criteria = [table.amounts, options.figures.down, options.tolerance_needed, -tolerance, table.voter.device_beta]
    if trips is not None and not {TRIPS, LIFECYCLE_COST}.isdisjoint(structure.figures):
        for kind in (trips.safe, trips.shutdowns):
            criteria += [kind.per_hour, kind.restoration_hours, kind.as_channel_per_hour * voted.has_common_cause]
    # A shorter interval or life may end a shock later, as the tests and replacements then fall at other times.
    same = [table.upkeep_without_repair]
    if voted.has_dangerous_shocks:
        criteria += [channel.undetected_per_hour, channel.upkeep[:, REPAIR_COLUMN], -channel.partial_coverage]
        criteria += [channel.detected_per_hour, channel.mttr_hours, -channel.proof_coverage]
        # A lower constant PFD leaves more of a shock as a rate, which may be the worse of the two.
        same += [channel.constant_hazard, channel.proof_coverage * _is_overhauled_between_tests(structure, block)]
    columns, groups = np.column_stack(criteria), distinct_rows(np.column_stack(same))[1]
    kept = np.ones(len(table), dtype=bool)
    for group in range(groups.max() + 1):
        if deadline.has_passed:
            break
        alike = columns[groups == group]
        compared = np.ptp(alike, axis=0) > 0  # few columns are sorted far faster than many
        compared[:2] = True
        kept[groups == group] = non_dominated(alike[:, compared], ranks)
    return np.flatnonzero(kept)


def _is_overhauled_between_tests(structure: Structure, block: VotedBlock) -> bool:
    """A shock that the tests miss is then at times younger than one that they find."""
    model = structure.study.model
    intervals = (hours for member in block.members for hours in member.stage.proof_test_hours)
    return model.is_long_run and any(model.overhaul_hours % hours for hours in intervals)


class MemberLister:
    """The table holds options that could allow the SIL, and whose formulas do not overflow. It only gains rows."""

    table: MemberTable
    least: Floats  # of the amounts of all options, listed or not
    is_complete = False  # whether the table holds every option

    def __init__(self, structure: Structure, decision: Decision, sil: int) -> None:
        self._structure, self._decision, self._sil = structure, decision, sil
        self._batches: list[StageBatch] = []

    def extend(self, is_needed: IsNeeded, deadline: Deadline) -> Floats:
        """Add the options whose amounts are needed, and return lower bounds on those that are left out even so."""
        least = self.least[None]
        return least[:0] if self.is_complete else least[is_needed(least)]

    def _add(self, batches: Iterable[StageBatch], deadline: Deadline, max_rows: float = np.inf) -> bool:
        """Add the batches, and return whether time and memory sufficed. A table gets one batch in any case."""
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
        """Return what one stage adds to the subsystem's point, whatever the other members are."""
        values = options.own_values()
        for figure in self._structure.masked_figures(self._decision):
            values[figure] = np.zeros(len(options.fault_tolerance))
        return self._structure.points_of(values)


class ListedMember(MemberLister):
    def __init__(
        self, structure: Structure, decision: Decision, sil: int, multisets: Multisets, least: Floats, until: Deadline
    ) -> None:
        """`least` bounds the options that are left out, if any are."""
        super().__init__(structure, decision, sil)
        self.is_complete = self._add(batches_of(structure, decision, multisets), until) and multisets.complete
        self.least = self.table.amounts.min(axis=0) if self.is_complete and len(self.table) else least


class BoxedMember(MemberLister):
    def __init__(
        self, structure: Structure, decision: Decision, requirements: Requirements, max_rows: int, deadline: Deadline
    ) -> None:
        super().__init__(structure, decision, requirements.sil)
        self._enumerator, self._max_rows = MixEnumerator(structure, decision, requirements.sil), max_rows
        self.least = np.nan_to_num(self._enumerator.least, posinf=0.0)
        self._add(self._enumerator.promising(deadline, for_proof=requirements.for_proof), NEVER, max_rows)

    def extend(self, is_needed: IsNeeded, deadline: Deadline) -> Floats:
        self._add(self._enumerator.needed(is_needed, deadline), deadline, self._max_rows)
        return self._enumerator.missing


def _no_options(decision: Decision) -> MemberOptions:
    stage = decision.stage
    reliability = decision.reliability_bounds[0] if stage.reliability_range else None
    units = (stage.components[0].name,) * decision.unit_counts[0]
    option = StageDesign(units, 1, min(stage.proof_test_hours, default=None), reliability)
    return MemberOptions.of(decision, StageBatch.of(stage, [option]), 0)[:0]
