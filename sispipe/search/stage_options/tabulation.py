"""Tabulation of each decision's options: its multisets, with every vote, test interval and level of reliability.

An option is left out if it breaks the requirements, or if enough others dominate it by the structure's criteria. Any of
those can take its place in a design without making a figure worse, so the best designs do not need it.
"""

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Series, Structure, VotedSeries
from sispipe.search.space.subsystems import VotedBlock
from sispipe.search.stage_options.batches import StagesByNumber, batches_of
from sispipe.search.stage_options.budgets import Budgets
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.multisets import MultisetLister, Multisets
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.members import MemberTable, member_table
from sispipe.search.stage_options.subsystems.options import SubsystemOptions
from sispipe.search.stage_options.table import OptionTable, points_with_fewest_links

_MAX_ROWS_OF_TABLE = 400_000
_MAX_LISTED_MIXES = 1_000  # of a stage in series; more are sooner searched as boxes
_CHEAPER_WITHOUT_TESTS = 20  # how many times sooner the mission model evaluates a mix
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
        self._too_long: set[tuple[str, ...]] = set()  # the decisions whose listing was incomplete
        self._mixes: dict[tuple[str, ...], MixOptions] = {}
        self._complete: dict[tuple[str, ...], OptionTable] = {}  # the latest of each decision
        # By decision with boxes of mixes: lower bounds on the points of all the options that a search still needs.
        self.open_points: dict[tuple[str, ...], Floats] = {}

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
            if not table.complete:
                self._too_long.add(decision.names)
            if table.complete and not multisets.depends_on_ranks:
                self._unpruned[decision.names] = table
        risk_floor = self.requirements.risk_floor
        criteria = self.structure.dominance_criteria(table.points, table.down, table.unit_counts, risk_floor)
        table = table if criteria is None else table[non_dominated(criteria, ranks)]
        if table.complete:
            self._complete[decision.names] = table
        return table

    def complete_tables(self) -> list[OptionTable] | None:
        """By decision, if each has had one."""
        tables = [self._complete[one.names] for one in self.structure.decisions if one.names in self._complete]
        return tables if len(tables) == len(self.structure.decisions) else None

    def relaxed_points(self) -> list[Floats]:
        """By decision, from what has been listed so far. A best design is at or above a sum of one row of each."""
        if tables := self.complete_tables():
            return points_with_fewest_links(self.structure, tables)
        budgets = Budgets(self.structure, self.requirements)
        known = self.open_points | {names: table.points for names, table in self._complete.items()}
        for block, subsystem in self._subsystems.items():
            for decision, member in zip(block.members, subsystem.members, strict=True):
                if member.complete:
                    known[decision.names] = member.amounts
        return [known.get(one.names, budgets.least_point(one)[None]) for one in self.structure.decisions]

    @property
    def needs_boxes(self) -> bool:
        return any(map(self.has_too_many_mixes, self.structure.decisions))

    def has_too_many_mixes(self, decision: Decision) -> bool:
        """Whether it stands alone in series, and has many mixes that dominance cannot thin out unseen."""
        stage, model = decision.stage, self.structure.study.model
        most = _MAX_LISTED_MIXES * (1 if model.has_tests else _CHEAPER_WITHOUT_TESTS)
        has_many = decision.max_multisets > most and not decision.is_plain_parallel(model)
        return (
            (has_many or decision.names in self._too_long)
            and isinstance(self.structure, Series | VotedSeries)
            and decision.subsystem is None
            and stage.mix
            and self.requirements.may_mix
            and stage.max_units is not None
            and not decision.is_cut_short(decision.max_units)
            and stage.units is None
        )

    def mixes(self, decision: Decision) -> MixOptions:
        """Those that have been evaluated so far, of a decision that has too many to list."""
        if decision.names not in self._mixes:
            self._mixes[decision.names] = MixOptions(self.structure, decision, self.requirements.sil)
        return self._mixes[decision.names]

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
