"""Tabulation of each decision's options: its multisets, with every vote, test interval and level of reliability.

An option is left out if it breaks the requirements, or if enough others dominate it by the structure's criteria. Any of
those can take its place in a design without making a figure worse, so the best designs do not need it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline
from sispipe.search import time_shares
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Series, Structure, VotedSeries
from sispipe.search.space.subsystems import VotedBlock
from sispipe.search.stage_options.batches import batches_of
from sispipe.search.stage_options.builder import TableBuilder, undominated
from sispipe.search.stage_options.mixes.options import MixOptions
from sispipe.search.stage_options.multisets import MultisetLister
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.listing import BoxedMember, ListedMember, MemberListing
from sispipe.search.stage_options.subsystems.options import SubsystemOptions
from sispipe.search.stage_options.table import OptionTable, points_with_fewest_links
from sispipe.search.stage_options.wide import AffordableTables, front_table

_MAX_ROWS_OF_TABLE = 400_000
_MAX_LISTED_MIXES = 1_000  # of one stage; more are sooner searched as boxes
_CHEAPER_WITHOUT_TESTS = 20  # how many times sooner the mission model evaluates a mix
_MIN_MULTISETS = 50
_MAX_CELLS = 40_000_000  # of all tables together
_CELLS_OF_NODE_PER_ROW = 3
_MAX_CELLS_OF_MEMBERS = 60_000_000  # of all the stages in voted subsystems together


class OptionTables:
    """Builds tables on demand. If time or memory is short, they come back incomplete rather than late."""

    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self.structure, self.requirements = structure, requirements
        self._lister = MultisetLister(structure, requirements)
        self._budgets = self._lister.budgets
        self._unpruned: dict[tuple[str, ...], OptionTable] = {}  # those that serve any number of ranks
        self._subsystems: dict[VotedBlock, SubsystemOptions] = {}
        self._too_long: set[tuple[str, ...]] = set()  # the decisions whose listing was incomplete
        self._mixes: dict[tuple[str, ...], MixOptions] = {}
        self._relaxed: dict[tuple[str, ...], OptionTable] = {}  # with an imaginary option for those that it lacks
        self._affordable = AffordableTables(structure, requirements, self._relaxed)
        # By decision with boxes of mixes: lower bounds on the points of all the options that a search still needs.
        self.open_points: dict[tuple[str, ...], Floats] = {}

    def build(self, ranks: int, deadline: Deadline, ceilings: Floats | None = None) -> list[OptionTable]:
        """By decision that stands alone. Each may take twice as much of the time as it leaves to each later one."""
        deadline, decisions = deadline.share(time_shares.LONE_TABLES), self.structure.lone_decisions
        tables = [
            self.table(decision, ranks, deadline.share(2 / (len(decisions) - done + 1)), ceilings)
            for done, decision in enumerate(decisions)
        ]
        has_no_design = any(table.complete and not len(table) for table in tables)  # so no other option is needed
        return [replace(table, complete=True) for table in tables] if has_no_design else tables

    def table(self, decision: Decision, ranks: int, deadline: Deadline, ceilings: Floats | None = None) -> OptionTable:
        """Enough of one decision's options for the best `ranks` designs.

        With too many mixes in a network or a wiring, that takes the `ceilings` of the search, and holds only for them.
        """
        table, missing = self._with_missing(decision, ranks, deadline, ceilings)
        if not table.complete and not self.is_wide(decision):
            self._too_long.add(decision.names)
            if self.is_wide(decision) and not (deadline.has_passed or self.has_too_many_mixes(decision)):
                table, missing = self._with_missing(decision, ranks, deadline, ceilings)
        table = undominated(self.structure, table, ranks, self.requirements.risk_floor)
        if table.complete:
            self._relaxed[decision.names] = table
        elif decision.names not in self._relaxed or self._affordable.has_listed(decision):
            self._relaxed[decision.names] = table.with_perfect_option(missing.min(axis=0))
        return table

    def may_grow(self, tables: Sequence[OptionTable]) -> bool:
        """Whether another `build` with ceilings could add to one of these tables that is incomplete."""
        by_decision = zip(self.structure.lone_decisions, tables, strict=True)
        return any(self._affordable.may_grow(decision) for decision, table in by_decision if not table.complete)

    def relaxed_tables(self) -> list[OptionTable] | None:
        """By decision, if each has had a table. Any option that is needed is no better than one of their rows."""
        tables = [self._relaxed[one.names] for one in self.structure.decisions if one.names in self._relaxed]
        return tables if len(tables) == len(self.structure.decisions) else None

    def relaxed_points(self) -> list[Floats]:
        """From what has been listed so far. A best design is at or above a sum of one row of each."""
        if tables := self.relaxed_tables():
            return points_with_fewest_links(self.structure, tables)
        known = {names: table.points for names, table in self._relaxed.items()} | self.open_points
        listed = self._subsystems.items()
        decisions = [one for one in self.structure.decisions if all(one not in block.members for block, _ in listed)]
        points = [known.get(one.names, self._budgets.least_point(one)[None]) for one in decisions]
        return points + [np.concatenate([subsystem.points, subsystem.missing]) for _, subsystem in listed]

    @property
    def least_risk(self) -> float:
        """A further bound, as the risk column holds it."""
        return self._affordable.least_risk

    @property
    def needs_boxes(self) -> bool:
        return any(map(self.has_too_many_mixes, self.structure.decisions))

    def has_too_many_mixes(self, decision: Decision) -> bool:
        """Whether it stands alone in series, and has many mixes that dominance cannot thin out unseen."""
        is_alone = isinstance(self.structure, Series | VotedSeries) and decision.subsystem is None
        return is_alone and self.is_wide(decision)

    def mixes(self, decision: Decision) -> MixOptions:
        """Those that have been evaluated so far, of a decision that has too many to list."""
        if decision.names not in self._mixes:
            self._mixes[decision.names] = MixOptions(self.structure, decision, self.requirements.sil)
        return self._mixes[decision.names]

    def subsystem(self, block: VotedBlock, deadline: Deadline) -> SubsystemOptions:
        """Those of a voted subsystem that have been found so far. The first call starts them with a sample."""
        if block not in self._subsystems:
            members = [
                self.member(block, decision, deadline.share(1 / (len(block.members) - done + 0.5)))
                for done, decision in enumerate(block.members)
            ]
            self._subsystems[block] = SubsystemOptions(self.structure, block, members)
            self._subsystems[block].sample(self.requirements.risk_floor, deadline)
        return self._subsystems[block]

    def member(self, block: VotedBlock, decision: Decision, deadline: Deadline) -> MemberListing:
        """A new one."""
        structure, sil = self.structure, self.requirements.sil
        cells = _MAX_CELLS_OF_MEMBERS // (len(structure.decisions) - len(structure.lone_decisions))
        max_rows = _rows_within(decision, cells, block.cells_per_option)
        if self._takes_supply(decision, max_rows):
            return BoxedMember(structure, decision, self.requirements, max_rows, deadline)
        multisets = self._lister.at_most(decision, max(decision.multisets_in(max_rows), decision.max_units), deadline)
        return ListedMember(structure, decision, sil, multisets, self._budgets.least_point(decision), deadline)

    def is_wide(self, decision: Decision) -> bool:
        """Whether its mixes are sooner searched as boxes than listed."""
        if not self._may_outgrow_a_list(decision):
            return False
        most = _MAX_LISTED_MIXES * (1 if self.structure.study.model.has_tests else _CHEAPER_WITHOUT_TESTS)
        return self._has_more_mixes(decision, min(most, decision.multisets_in(self._max_rows(decision))))

    def _takes_supply(self, decision: Decision, max_rows: int) -> bool:
        """A heuristic takes only the promising mixes of a supply, so it does better with a list that fits."""
        if self.requirements.for_proof and self.is_wide(decision):
            return True
        return self._may_outgrow_a_list(decision) and self._has_more_mixes(decision, decision.multisets_in(max_rows))

    def _may_outgrow_a_list(self, decision: Decision) -> bool:
        """The mixes of a plain parallel stage are thinned out unseen, so only a try tells whether they are too many."""
        is_thinned = decision.is_plain_parallel(self.structure.study.model) and decision.names not in self._too_long
        return not is_thinned and self.requirements.may_mix and decision.has_bounded_mixes

    def _has_more_mixes(self, decision: Decision, most: int) -> bool:
        return decision.max_multisets > most or decision.names in self._too_long

    def _max_rows(self, decision: Decision) -> int:
        structure = self.structure
        cells, row_cells = _MAX_CELLS // len(structure.decisions), len(structure.figures) + structure.instants
        if structure.instants > 1 and self.requirements.risk_floor:  # no option is dropped, and each becomes a node
            row_cells *= _CELLS_OF_NODE_PER_ROW
        return _rows_within(decision, cells, row_cells)

    def _with_missing(
        self, decision: Decision, ranks: int, deadline: Deadline, ceilings: Floats | None
    ) -> tuple[OptionTable, Floats]:
        """A table, and if it is incomplete lower bounds on the options that it lacks."""
        if decision.names in self._unpruned:
            table = self._unpruned[decision.names]
            return table, table.points[:0]
        if self.has_too_many_mixes(decision) and not self.requirements.risk_floor:
            return front_table(self.mixes(decision), ranks, deadline)
        max_rows = self._max_rows(decision)
        if self._takes_supply(decision, max_rows):
            return self._affordable.table(decision, ranks, ceilings, max_rows, deadline)
        most = max(decision.multisets_in(max_rows), _MIN_MULTISETS)
        multisets = self._lister.multisets(decision, ranks, most, deadline)
        builder = TableBuilder(self.structure, decision, self.requirements)
        has_all = builder.add(batches_of(self.structure, decision, multisets), deadline)
        table = builder.table(complete=has_all and multisets.complete)
        if table.complete and not multisets.depends_on_ranks:
            self._unpruned[decision.names] = table
        return table, table.points[:0] if table.complete else self._budgets.least_point(decision)[None]


def _rows_within(decision: Decision, cells: int, cells_of_figures: int) -> int:
    """How many options fit the decision's share of the memory."""
    cells_of_units = 2 * min(decision.max_units, len(decision.stage.components))
    return min(_MAX_ROWS_OF_TABLE, cells // (cells_of_figures + cells_of_units))
