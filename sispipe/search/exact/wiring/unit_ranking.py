"""Decomposition by k-best enumeration: choices of units are ranked by a relaxation, and the links of each are searched.

The relaxation is a series problem in which the units are as safe as if fully linked, but pay only for the fewest links
that they need. No wiring of those units is safer or cheaper. So once the ranking passes the archive's cutoff, or runs
out, no later choice of units can enter.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce

from sispipe.analysis.batch import Floats
from sispipe.analysis.models.voting import ChannelStates, either, hazard
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.system.design import Design, all_links
from sispipe.search.archives import Archive, Ranking
from sispipe.search.exact.branch_and_bound import branch_and_bound
from sispipe.search.exact.series.knapsack import search_series
from sispipe.search.exact.wiring.link_tree import LinkTree, fits_in_memory
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.stage_options.option_table import OptionTable, design_of, point_of, points_with_fewest_links
from sispipe.search.stage_options.tabulation import OptionTables

_QUICK_ROUND = 100  # choices of units that get a beam search, so that a time limit finds a good incumbent
_FULL_ROUNDS = (100, 2_000, 20_000, 200_000)  # choices of units that each round ranks
_BEAM_WIDTH = 200


def search_wiring(option_tables: OptionTables, archive: Archive, deadline: Deadline) -> tuple[list[Design], bool]:
    """Return the archive's designs, and whether the search for them was complete."""
    is_complete = False
    with suppress(OutOfTimeError):
        is_complete = _WiringSearch(option_tables, archive, deadline).run()
    return archive.solutions, is_complete


class _WiringSearch:
    def __init__(self, option_tables: OptionTables, archive: Archive, deadline: Deadline) -> None:
        self._option_tables, self._archive, self._deadline = option_tables, archive, deadline
        self._problem, self._structure = archive.problem, archive.problem.wiring
        self._column = COST_COLUMN if archive.objective_column is None else archive.objective_column
        self._searched_in_full: set[Design] = set()
        self._all_fitted = True  # whether the links of each of those fitted in memory

    def run(self) -> bool:
        self._round(_QUICK_ROUND, in_full=False)
        for count in _FULL_ROUNDS:
            tables, relaxed = self._round(count, in_full=True)
            while self._has_passed_cutoff(relaxed) and self._option_tables.may_grow(tables):
                self._deadline.check()
                tables, relaxed = self._round(count, in_full=True)
            if self._has_passed_cutoff(relaxed):
                return self._all_fitted and all(table.complete for table in tables)
        return False

    def _has_passed_cutoff(self, relaxed: Ranking) -> bool:
        has_run_out = len(relaxed.solutions) < relaxed.ranks
        return has_run_out or relaxed.points[-1, self._column] > self._archive.ceilings[self._column]

    def _round(self, count: int, *, in_full: bool) -> tuple[list[OptionTable], Ranking]:
        """Wire those of the best `count` choices of units that could still enter the archive."""
        tables = self._option_tables.build(count, self._deadline, self._archive.ceilings if in_full else None)
        relaxed = self._best_relaxed(tables, count)
        for lower_bound, picks in zip(relaxed.points, relaxed.solutions, strict=True):
            self._deadline.check()
            if not self._archive.admits(lower_bound[None])[0]:
                continue
            units = design_of(self._structure, tables, picks)
            if units not in self._searched_in_full:
                has_fitted = self._wire(units, point_of(tables, picks), in_full=in_full)
                if in_full:
                    self._searched_in_full.add(units)
                    self._all_fitted &= has_fitted
        return tables, relaxed

    def _best_relaxed(self, tables: Sequence[OptionTable], count: int) -> Ranking:
        relaxed = Ranking(self._problem, count, self._column)
        relaxed.risk_floor = 0.0  # fewer links may bring units that are too safe into the band
        relaxed.ceilings = self._archive.ceilings.copy()
        search_series(points_with_fewest_links(self._structure, tables), relaxed, self._deadline)
        return relaxed

    def _wire(self, units: Design, unlinked: Floats, *, in_full: bool) -> bool:
        """Offer the wirings of one choice of units. Return False if memory allowed only the full wiring."""
        if not isinstance(self._archive, Ranking):
            return self._search_links(units, unlinked, self._archive, in_full=in_full)
        # A ranking keeps one wiring of these units, so the best so far is a tighter cutoff than its own.
        best = Ranking(self._problem, 1, self._archive.objective_column)
        best.cut_off_at(self._archive.cutoff)
        try:
            return self._search_links(units, unlinked, best, in_full=in_full)
        finally:
            self._archive.merge(best)

    def _search_links(self, units: Design, unlinked: Floats, archive: Archive, *, in_full: bool) -> bool:
        states = self._structure.channel_states(units)
        links, link_point = all_links(units.stages), self._structure.link_point
        unlinked[RISK_COLUMN] = self._fully_linked_risk(states)
        archive.offer((unlinked + len(links) * link_point)[None], lambda _: Design(units.stages, links))
        if not (link_point.any() or archive.risk_floor):  # nothing is gained by leaving a link out
            return True
        if not fits_in_memory(states):
            return False
        tree = LinkTree(units, unlinked, states, archive)
        if tree.is_worth_searching and not branch_and_bound(tree, archive, self._deadline, _BEAM_WIDTH) and in_full:
            branch_and_bound(tree, archive, self._deadline)
        return True

    def _fully_linked_risk(self, states: Sequence[ChannelStates]) -> float:
        some_stage_down = reduce(either, [stage.stage_down(1) for stage in states])
        return hazard(some_stage_down @ self._structure.weights)[0]
