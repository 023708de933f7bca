"""Tabulation of each decision's options: its multisets, with every vote, test interval and level of reliability.

An option is left out if it breaks the requirements, or if enough others dominate it by the structure's criteria. Any of
those can take its place in a design without making a figure worse, so the best designs do not need it.
"""

import numpy as np

from sispipe.analysis.batch import StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.space.subsystems import VotedBlock
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.multisets import MultisetLister, Multisets
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.members import MemberTable, member_table
from sispipe.search.stage_options.subsystems.options import SubsystemOptions
from sispipe.search.stage_options.table import OptionTable

_MAX_ROWS_OF_TABLE = 400_000
_MIN_MULTISETS = 50
_MAX_CELLS = 40_000_000  # of all tables together
_MAX_CELLS_OF_MEMBERS = 60_000_000  # of all the stages in voted subsystems together
_SHARE_OF_TIME = 0.7  # the rest is left for the search


class OptionTables:
    """Builds tables on demand. If time or memory is short, they come back incomplete rather than late."""

    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self.structure, self.requirements = structure, requirements
        self._lister = MultisetLister(structure, requirements)
        self._unpruned: dict[tuple[str, ...], OptionTable] = {}  # those that serve any number of ranks
        self._subsystems: dict[VotedBlock, SubsystemOptions] = {}

    def build(self, ranks: int, deadline: Deadline) -> list[OptionTable]:
        """By decision that stands alone. Each may take twice as much of the time as it leaves to each later one."""
        deadline, decisions = deadline.share(_SHARE_OF_TIME), self.structure.lone_decisions
        return [
            self.table(decision, ranks, deadline.share(2 / (len(decisions) - done + 1)))
            for done, decision in enumerate(decisions)
        ]

    def table(self, decision: Decision, ranks: int, deadline: Deadline) -> OptionTable:
        """Enough of one decision's options for the best `ranks` designs."""
        table = self._unpruned.get(decision.names)
        if table is None:
            structure = self.structure
            cells, row_cells = _MAX_CELLS // len(structure.decisions), len(structure.figures) + structure.instants
            most = max(_max_multisets(decision, cells, row_cells), _MIN_MULTISETS)
            multisets = self._lister.multisets(decision, ranks, most, deadline)
            table = self._evaluated(decision, multisets, deadline)
            if table.complete and not multisets.depends_on_ranks:
                self._unpruned[decision.names] = table
        risk_floor = self.requirements.risk_floor
        criteria = self.structure.dominance_criteria(table.points, table.down, table.unit_counts, risk_floor)
        return table if criteria is None else table[non_dominated(criteria, ranks)]

    def subsystem(self, block: VotedBlock, deadline: Deadline) -> SubsystemOptions:
        """Those of a voted subsystem that have been found so far. The first call starts them with a sample."""
        if block not in self._subsystems:
            members = [
                self._member_table(block, decision, deadline.share(1 / (len(block.members) - done + 0.5)))
                for done, decision in enumerate(block.members)
            ]
            self._subsystems[block] = SubsystemOptions(self.structure, block, members)
            self._subsystems[block].sample(self.requirements.risk_floor, deadline)
        return self._subsystems[block]

    def _member_table(self, block: VotedBlock, decision: Decision, deadline: Deadline) -> MemberTable:
        structure = self.structure
        cells = _MAX_CELLS_OF_MEMBERS // (len(structure.decisions) - len(structure.lone_decisions))
        most = max(_max_multisets(decision, cells, block.cells_per_option), decision.max_units)
        multisets = self._lister.at_most(decision, most, deadline)
        return member_table(structure, decision, multisets, self.requirements.sil, deadline)

    def _evaluated(self, decision: Decision, multisets: Multisets, deadline: Deadline) -> OptionTable:
        structure, sil, complete = self.structure, self.requirements.sil, multisets.complete
        batches: list[StageBatch] = []
        points, down = [np.empty((0, len(structure.figures)))], [np.empty((0, structure.instants))]
        for batch in batches_of(structure, decision, multisets):
            if batches and deadline.has_passed:
                complete = False
                break
            if sil and not len(batch := batch[decision.allows(batch, sil)]):
                continue
            contribution = structure.contribution(decision, batch)
            fits = contribution.points < UNAFFORDABLE  # no formula overflows
            usable = slice(None) if fits.all() else np.flatnonzero(fits.all(axis=1))  # a slice spares a copy
            batches.append(batch[usable])
            points.append(contribution.points[usable])
            down.append(contribution.down[usable])
        unit_counts = np.concatenate([np.zeros(0, int), *(batch.unit_counts for batch in batches)])
        numbers, stages_by_number = np.arange(len(unit_counts)), StagesByNumber(decision.names, batches)
        return OptionTable(
            np.concatenate(points), np.concatenate(down), unit_counts, complete, numbers, stages_by_number
        )


def _max_multisets(decision: Decision, cells: int, cells_of_figures: int) -> int:
    """How many fit the decision's share of the memory, as each gives a row for every vote and interval."""
    stage = decision.stage
    max_rows = min(_MAX_ROWS_OF_TABLE, cells // (cells_of_figures + 2 * min(decision.max_units, len(stage.components))))
    return max_rows // (len(stage.votes) * max(len(stage.proof_test_hours), 1))
