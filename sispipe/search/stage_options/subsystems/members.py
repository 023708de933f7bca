"""The options of one member of a voted subsystem, and which of them can replace which.

A lower PFDavg is not enough for that. The vote is taken at each instant, the shocks between the stages follow their
worst rates and their upkeep, trips must coincide, and the route judges the whole. An option must be as good in each of
these. Nothing is replaced where a PFH counts, since a stage that is up more often also loses the vote more often.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
from sispipe.analysis.models.tested.exposure import REPAIR_COLUMN
from sispipe.analysis.stage_model import Voter
from sispipe.domain.deadline import Deadline
from sispipe.domain.system.design import StageDesign
from sispipe.domain.target import LIFECYCLE_COST, PFH, TRIPS
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import HIGHEST_USEFUL_TOLERANCE
from sispipe.search.space.structures import Structure
from sispipe.search.space.subsystems import MemberOptions, VotedBlock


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
        """By row: the row of the Upkeep that ends a shock between the stages, if repairs took no time."""
        return np.where(np.arange(6) == REPAIR_COLUMN, 0.0, self.voter.as_channel.upkeep)

    @cached_property
    def first_of_like_upkeep(self) -> Indices:
        """By row: the first row whose tests, replacements and overhauls fall at the same times."""
        kinds = distinct_rows(self.upkeep_without_repair)[1]
        return np.unique(kinds, return_index=True)[1][kinds]


def irreplaceable_rows(
    structure: Structure, block: VotedBlock, table: MemberTable, ranks: int, deadline: Deadline
) -> Indices:
    """Each of the rest has `ranks` others that can take its place in any combination, and make no figure worse."""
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
