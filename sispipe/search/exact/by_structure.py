"""The complete search that fits each structure, from the tables of options to designs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.system.design import Design
from sispipe.search import time_shares
from sispipe.search.archives import Archive, Front, add_extremes, best_of
from sispipe.search.exact.network.diagram_search import search_network
from sispipe.search.exact.series.knapsack import search_series
from sispipe.search.exact.series.over_boxes import search_mixes
from sispipe.search.exact.series.with_subsystems import search_subsystems
from sispipe.search.exact.wiring.unit_ranking import search_wiring
from sispipe.search.space.structures import Network, Series, Structure, VotedSeries, Wiring
from sispipe.search.stage_options.option_table import OptionTable, design_of
from sispipe.search.stage_options.tabulation import OptionTables

Found = tuple[list[Design], bool]  # an archive's designs, and whether the search for them was complete
Search = Callable[[OptionTables, Archive, Deadline], Found]
TableSearch = Callable[[Sequence[OptionTable], Archive, Deadline], None]


def search_structure(option_tables: OptionTables, archive: Archive, deadline: Deadline) -> Found:
    designs, is_complete = _METHODS[type(archive.problem.structure)](option_tables, archive, deadline)
    return designs, is_complete and not archive.is_thinned


def _search_picks(search: TableSearch, option_tables: OptionTables, archive: Archive, deadline: Deadline) -> Found:
    """Search a structure in which a design is no more than one option of each decision.

    Where the tables are incomplete but can grow, each search lowers the ceilings under which they are listed further.
    """
    tables, earlier = option_tables.build(archive.ranks, deadline), list[Design]()
    while True:
        may_grow = option_tables.may_grow(tables)
        until = deadline.share(time_shares.SEARCH_WHILE_TABLES_GROW) if may_grow else deadline
        designs, is_complete = _search_tables(search, tables, archive, until)
        if is_complete:
            return designs, True
        earlier = _best_for(archive, [*designs, *earlier]) if earlier else designs
        if not may_grow or deadline.has_passed:
            return earlier, False
        archive.forget_solutions()  # their picks are rows of the former tables
        tables = option_tables.build(archive.ranks, deadline, archive.ceilings)


def _search_tables(search: TableSearch, tables: Sequence[OptionTable], archive: Archive, deadline: Deadline) -> Found:
    is_complete = False
    with suppress(OutOfTimeError):
        add_extremes(lambda extreme: search(tables, extreme, deadline), archive)
        search(tables, archive, deadline)
        is_complete = all(table.complete for table in tables)
    return [design_of(archive.problem.structure, tables, picks) for picks in archive.solutions], is_complete


def _best_for(archive: Archive, designs: Sequence[Design]) -> list[Design]:
    ranked, front = best_of(archive.problem, designs, archive.ranks)
    return front if isinstance(archive, Front) else ranked


def _search_series(tables: Sequence[OptionTable], archive: Archive, deadline: Deadline) -> None:
    search_series([table.points for table in tables], archive, deadline)


def _search_listed_or_boxed(search: Search, option_tables: OptionTables, archive: Archive, deadline: Deadline) -> Found:
    """Where a listing turns out to be too long, the search goes on over boxes of mixes."""
    if option_tables.needs_search_over_boxes:
        return search_mixes(option_tables, archive, deadline)
    listed, is_complete = search(option_tables, archive, deadline)
    if is_complete or deadline.has_passed or not option_tables.needs_search_over_boxes:
        return listed, is_complete
    archive.forget_solutions()  # their picks are rows of other tables
    boxed, is_complete = search_mixes(option_tables, archive, deadline)
    return (boxed, True) if is_complete else (_best_for(archive, [*boxed, *listed]), False)


_METHODS: Mapping[type[Structure], Search] = {
    Series: partial(_search_listed_or_boxed, partial(_search_picks, _search_series)),
    VotedSeries: partial(_search_listed_or_boxed, search_subsystems),
    Network: partial(_search_picks, search_network),
    Wiring: search_wiring,
}
