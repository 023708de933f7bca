"""Tabulation of each decision's options: its multisets, with every vote, test interval and level of reliability.

An option is left out if it breaks the requirements, or if enough others dominate it by the structure's criteria. Any of
those can take its place in a design without making a figure worse, so the best designs do not need it.
listing_methods.py chooses how the options are found.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.search import time_shares
from sispipe.search.space.decisions import Decision
from sispipe.search.space.structures import Structure
from sispipe.search.space.voted_block import VotedBlock
from sispipe.search.stage_options.batches import batches_of
from sispipe.search.stage_options.cheapest_first import CheapestFirstLister
from sispipe.search.stage_options.listing_methods import Listing, listing_method
from sispipe.search.stage_options.mixes.best_first import front_of
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes
from sispipe.search.stage_options.multisets import MultisetLister
from sispipe.search.stage_options.option_table import OptionTable, TableBuilder, points_with_fewest_links, undominated
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.subsystems.combinations import SubsystemOptions
from sispipe.search.stage_options.subsystems.member_tables import BoxedMember, ListedMember, MemberLister

_MAX_ROWS_OF_TABLE = 400_000
_MIN_MULTISETS = 50
_MAX_CELLS = 40_000_000  # of all tables together
_CELLS_OF_NODE_PER_ROW = 3
_MAX_CELLS_OF_MEMBERS = 60_000_000  # of all the stages in voted subsystems together


@dataclass
class _Known:
    """This is what earlier calls have found out about one decision."""

    has_overflowed: bool = False  # whether its multisets gave an incomplete table
    whole: OptionTable | None = None  # a table that serves any number of ranks
    mixes: EvaluatedMixes | None = None  # under PARETO_FRONT and WITHIN_SEARCH
    cheapest_first: CheapestFirstLister | None = None
    relaxed: OptionTable | None = None  # its last table, with an imaginary option for those that it lacks

    @property
    def least(self) -> Floats:
        """No option that is needed is lower in any column."""
        if self.cheapest_first:
            return self.cheapest_first.least
        assert self.relaxed is not None
        return self.relaxed.points.min(axis=0, initial=UNAFFORDABLE)


class OptionTables:
    """Tables are built on demand. If time or memory is short, they come back incomplete rather than late."""

    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self.structure, self.requirements = structure, requirements
        self._lister = MultisetLister(structure, requirements)
        self._known = {decision.names: _Known() for decision in structure.decisions}
        self._subsystems: dict[VotedBlock, SubsystemOptions] = {}
        # The search over boxes leaves here, by decision, lower bounds on all the options that it still needs.
        self.open_points: dict[tuple[str, ...], Floats] = {}

    def method(self, decision: Decision) -> Listing:
        overflowed, rows = self._known[decision.names].has_overflowed, self._max_rows(decision)
        return listing_method(self.structure, decision, self.requirements, rows, has_overflowed=overflowed)

    @property
    def needs_search_over_boxes(self) -> bool:
        return Listing.WITHIN_SEARCH in map(self.method, self.structure.lone_decisions)

    def build(self, ranks: int, deadline: Deadline, ceilings: Floats | None = None) -> list[OptionTable]:
        """Return a table for each lone decision. Each may take twice the time that it leaves to each later one."""
        deadline, decisions = deadline.share(time_shares.LONE_TABLES), self.structure.lone_decisions
        tables = [
            self.table(decision, ranks, deadline.share(time_shares.twice_its_part(1, left + 1)), ceilings)
            for left, decision in zip(range(len(decisions), 0, -1), decisions, strict=True)
        ]
        has_no_design = any(table.complete and not len(table) for table in tables)  # so no other option is needed
        return [replace(table, complete=True) for table in tables] if has_no_design else tables

    def table(self, decision: Decision, ranks: int, deadline: Deadline, ceilings: Floats | None = None) -> OptionTable:
        """Return enough of one decision's options for the best `ranks` designs.

        Under CHEAPEST_FIRST that takes the search's `ceilings`, and an earlier table of every decision.
        """
        known, method = self._known[decision.names], self.method(decision)
        if known.whole is not None:
            table, missing = known.whole, known.whole.points[:0]
        elif method is Listing.PARETO_FRONT:
            table, missing = self._pareto_front(decision, ranks, deadline)
        elif method is Listing.CHEAPEST_FIRST:
            table, missing = self._cheapest_first(decision, ranks, ceilings, deadline)
        else:
            table, missing = self._of_multisets(decision, ranks, deadline)
            known.has_overflowed |= not table.complete
            if not (table.complete or deadline.has_passed) and self.method(decision) is Listing.CHEAPEST_FIRST:
                return self.table(decision, ranks, deadline, ceilings)
        table = undominated(self.structure, table, ranks, self.requirements.risk_floor)
        if table.complete:
            known.relaxed = table
        elif known.relaxed is None or known.cheapest_first:
            known.relaxed = table.with_imaginary_option(missing.min(axis=0))
        return table

    def may_grow(self, tables: Sequence[OptionTable]) -> bool:
        """Return whether another `build` with ceilings could add to one of these tables that is incomplete."""
        by_decision = zip(self.structure.lone_decisions, tables, strict=True)
        listers = (self._known[decision.names].cheapest_first for decision, table in by_decision if not table.complete)
        return any(lister and not lister.is_full for lister in listers)

    def mixes(self, decision: Decision) -> EvaluatedMixes:
        known = self._known[decision.names]
        known.mixes = known.mixes or EvaluatedMixes(self.structure, decision, self.requirements.sil)
        return known.mixes

    def subsystem(self, block: VotedBlock, deadline: Deadline) -> SubsystemOptions:
        """Return the subsystem's options that have been found so far. The first call starts them with a sample."""
        if block not in self._subsystems:
            steps = len(block.members) + time_shares.SAMPLE_BESIDE_MEMBERS
            members = [
                self.member_lister(block, decision, deadline.share(1 / (steps - done)))
                for done, decision in enumerate(block.members)
            ]
            self._subsystems[block] = SubsystemOptions(self.structure, block, members)
            self._subsystems[block].sample(self.requirements.risk_floor, deadline)
        return self._subsystems[block]

    def member_lister(self, block: VotedBlock, decision: Decision, deadline: Deadline) -> MemberLister:
        structure, requirements = self.structure, self.requirements
        cells = _MAX_CELLS_OF_MEMBERS // (len(structure.decisions) - len(structure.lone_decisions))
        max_rows = _rows_within(decision, cells, block.cells_per_option)
        if listing_method(structure, decision, requirements, max_rows) is Listing.CHEAPEST_FIRST:
            return BoxedMember(structure, decision, requirements, max_rows, deadline)
        multisets = self._lister.at_most(decision, max(decision.multisets_in(max_rows), decision.max_units), deadline)
        least = self._lister.budgets.least_point(decision)
        return ListedMember(structure, decision, requirements.sil, multisets, least, deadline)

    def relaxed_tables(self) -> list[OptionTable] | None:
        """Return tables that no needed option is below, or None if some decision has not had one yet."""
        tables = [known.relaxed for known in self._known.values() if known.relaxed is not None]
        return tables if len(tables) == len(self._known) else None

    def relaxed_points(self) -> list[Floats]:
        """Return points by block, such that a best design is at or above a sum of one row of each."""
        if tables := self.relaxed_tables():
            return points_with_fewest_links(self.structure, tables)
        known = {names: one.relaxed.points for names, one in self._known.items() if one.relaxed is not None}
        known |= self.open_points
        listed = self._subsystems.items()
        decisions = [one for one in self.structure.decisions if all(one not in block.members for block, _ in listed)]
        points = [known.get(one.names, self._lister.budgets.least_point(one)[None]) for one in decisions]
        return points + [np.concatenate([subsystem.points, subsystem.missing]) for _, subsystem in listed]

    @property
    def least_risk(self) -> float:
        """No design has a lower value in its risk column."""
        return max((one.cheapest_first.least_risk for one in self._known.values() if one.cheapest_first), default=0.0)

    # Each of the next three returns a table, and lower bounds on the options that it lacks.

    def _of_multisets(self, decision: Decision, ranks: int, deadline: Deadline) -> tuple[OptionTable, Floats]:
        most = max(decision.multisets_in(self._max_rows(decision)), _MIN_MULTISETS)
        multisets = self._lister.multisets(decision, ranks, most, deadline)
        builder = TableBuilder(self.structure, decision, self.requirements)
        has_all = builder.add(batches_of(self.structure, decision, multisets), deadline)
        table = builder.table(complete=has_all and multisets.complete)
        if table.complete and not multisets.depends_on_ranks:
            self._known[decision.names].whole = table
        return table, table.points[:0] if table.complete else self._lister.budgets.least_point(decision)[None]

    def _pareto_front(self, decision: Decision, ranks: int, deadline: Deadline) -> tuple[OptionTable, Floats]:
        mixes = self.mixes(decision)
        rows, missing = front_of(mixes, list(range(len(self.structure.figures))), ranks, deadline)
        return replace(mixes.table()[rows], complete=not len(missing)), missing

    def _cheapest_first(
        self, decision: Decision, ranks: int, ceilings: Floats | None, deadline: Deadline
    ) -> tuple[OptionTable, Floats]:
        known = self._known[decision.names]
        if known.cheapest_first is None or ranks > known.cheapest_first.builder.ranks:
            known.cheapest_first = CheapestFirstLister(self.structure, decision, self.requirements, deadline)
        if ceilings is None:
            return known.cheapest_first.so_far()
        others = sum((one.least for one in self._known.values() if one is not known), np.zeros(len(ceilings)))
        return known.cheapest_first.within(ceilings, others, ranks, self._max_rows(decision), deadline)

    def _max_rows(self, decision: Decision) -> int:
        structure = self.structure
        cells, row_cells = _MAX_CELLS // len(structure.decisions), len(structure.figures) + structure.instants
        if structure.instants > 1 and self.requirements.risk_floor:  # no option is dropped, and each becomes a node
            row_cells *= _CELLS_OF_NODE_PER_ROW
        return _rows_within(decision, cells, row_cells)


def _rows_within(decision: Decision, cells: int, cells_of_figures: int) -> int:
    cells_of_units = 2 * min(decision.max_units, len(decision.stage.components))
    return min(_MAX_ROWS_OF_TABLE, cells // (cells_of_figures + cells_of_units))
