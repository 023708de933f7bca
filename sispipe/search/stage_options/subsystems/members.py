"""The options of one member of a voted subsystem, and which of them can replace which.

A lower PFDavg is not enough for that. The vote is taken at each instant, the shock between the stages follows their
worst rates and their upkeep, trips must coincide, and the route judges the whole. An option must be as good in each of
these. Nothing is replaced where a PFH counts, since a stage that is up more often also loses the vote more often.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from sispipe.analysis.batch import Floats, Indices, distinct_rows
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
    def first_of_like_upkeep(self) -> Indices:
        """By row: the first row that does the same to end a shock between the stages."""
        hidden = self.voter.hidden_rate
        sizes = ("per_hour", "constant_hazard")
        upkeep = [getattr(hidden, field.name) for field in fields(hidden) if field.name not in sizes]
        kinds = distinct_rows(np.column_stack(upkeep))[1]
        return np.unique(kinds, return_index=True)[1][kinds]


def irreplaceable_rows(
    structure: Structure, block: VotedBlock, table: MemberTable, ranks: int, deadline: Deadline
) -> Indices:
    """Each of the rest has `ranks` others that can take its place in any combination, and make no figure worse."""
    if len(table) <= ranks or (PFH in structure.figures and block.voted.grid is not None):
        return np.arange(len(table))
    options, hidden, trips = table.options, table.voter.hidden_rate, table.voter.trips
    tolerance = np.minimum(options.fault_tolerance, HIGHEST_USEFUL_TOLERANCE) * (structure.study.target.route != "none")
    criteria = [table.amounts, options.figures.down, options.tolerance_needed, -tolerance]
    if trips is not None and not {TRIPS, LIFECYCLE_COST}.isdisjoint(structure.figures):
        criteria += [trips.safe_per_hour, trips.shutdowns_per_hour, trips.restoration_hours]
    if block.voted.beta:
        criteria += [hidden.per_hour, hidden.repair_hours, -hidden.proof_coverage, -hidden.partial_coverage]
    columns = np.column_stack(criteria)
    # A shorter interval or life may end a shock later, as the tests and replacements then fall at other times.
    times = [hidden.proof_hours, hidden.shortest_life_hours, hidden.longest_life_hours]
    # A lower constant PFD leaves more of a shock as a rate, which may be the worse of the two.
    groups = distinct_rows(np.column_stack([*times, hidden.constant_hazard * bool(block.voted.beta)]))[1]
    kept = np.ones(len(table), dtype=bool)
    for group in range(groups.max() + 1):
        if deadline.has_passed:
            break
        alike = columns[groups == group]
        compared = np.ptp(alike, axis=0) > 0  # few columns are sorted far faster than many
        compared[:2] = True
        kept[groups == group] = non_dominated(alike[:, compared], ranks)
    return np.flatnonzero(kept)
