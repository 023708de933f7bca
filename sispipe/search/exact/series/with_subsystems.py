"""A series with voted subsystems. Each is one block, whose table holds only the combinations that could be of use.

Good designs are found first, by turns of the series search and of local search around the options that it picks. Their
cutoff, and dominance, then rule out nearly all other combinations by a bound (stage_options/subsystems). The series
search over what is left proves the result.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.system.design import Design
from sispipe.search import time_shares
from sispipe.search.archives import Archive, Ranking, add_extremes
from sispipe.search.exact.series.knapsack import search_series
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN
from sispipe.search.stage_options.block_tables import BlockTables
from sispipe.search.stage_options.option_table import design_of
from sispipe.search.stage_options.tabulation import OptionTables
from sispipe.search.tolerances import BOUND_MARGIN

_COMBINATIONS_PER_ROUND = 10_000_000  # the more a proof must look at, the longer it pays to look for better designs
_MAX_IDLE_ROUNDS = 20
_MAX_ROUNDS = 60
_MAX_ORIGINS = 24


def good_designs(option_tables: OptionTables, archive: Archive, deadline: Deadline) -> list[Design]:
    """Return the archive's designs after local search, which proves nothing. The tables keep the options it finds."""
    block_tables = BlockTables(option_tables, archive.ranks, deadline)
    patience = min(1 + block_tables.combinations // _COMBINATIONS_PER_ROUND, _MAX_IDLE_ROUNDS)
    idle_rounds, before = 0, archive.points
    with suppress(OutOfTimeError):
        for _ in range(_MAX_ROUNDS):
            _search(block_tables, archive, deadline)
            guide = archive if archive.solutions else _nearest_misses(block_tables, archive, deadline)
            idle_rounds, before = idle_rounds + 1 if np.array_equal(guide.points, before) else 0, guide.points
            if idle_rounds >= patience or not guide.solutions:
                break
            block_tables.explore(guide.solutions[:: len(guide.solutions) // _MAX_ORIGINS + 1], guide.admits, deadline)
    return _designs(block_tables, archive)


def search_subsystems(option_tables: OptionTables, archive: Archive, deadline: Deadline) -> tuple[list[Design], bool]:
    """Return the archive's designs, and whether the search for them was complete."""
    block_tables, is_complete = BlockTables(option_tables, archive.ranks, deadline), False
    with suppress(OutOfTimeError):
        _search(block_tables, archive, deadline)
        is_listed = complete_subsystems(block_tables, archive, deadline)
        _search(block_tables, archive, deadline)
        is_complete = is_listed
    return _designs(block_tables, archive), is_complete


def complete_subsystems(block_tables: BlockTables, archive: Archive, deadline: Deadline) -> bool:
    until = deadline.share(time_shares.SUBSYSTEM_COMPLETION)
    return block_tables.complete(archive.admits, partial(_least_total, archive, until), until)


def _least_total(archive: Archive, deadline: Deadline, tables: Sequence[Floats]) -> Floats | None:
    """Return the least total in each limited column, over the designs that keep to all the ceilings."""
    total = np.zeros(len(archive.ceilings))
    for column in np.flatnonzero(np.isfinite(archive.ceilings)).tolist():
        lowest = Ranking(archive.problem, 1, column)
        lowest.ceilings, lowest.risk_floor = archive.ceilings * (1 + BOUND_MARGIN), 0.0
        search_series(tables, lowest, deadline)
        if not lowest.solutions:
            return None
        total[column] = lowest.points[0, column] * (1 - BOUND_MARGIN)
    return total


def _search(block_tables: BlockTables, archive: Archive, deadline: Deadline) -> None:
    points = [table.points for table in block_tables.tables]
    if not archive.solutions:
        add_extremes(lambda extreme: search_series(points, extreme, deadline), archive)
    search_series(points, archive, deadline)


def _nearest_misses(block_tables: BlockTables, archive: Archive, deadline: Deadline) -> Archive:
    """Return the safest designs within the other limits, or the cheapest where designs may be too safe."""
    nearest = Ranking(archive.problem, archive.ranks, COST_COLUMN if archive.risk_floor else RISK_COLUMN)
    nearest.ceilings[RISK_COLUMN], nearest.risk_floor = np.inf, 0.0
    _search(block_tables, nearest, deadline)
    return nearest


def _designs(block_tables: BlockTables, archive: Archive) -> list[Design]:
    return [design_of(archive.problem.structure, block_tables.tables, picks) for picks in archive.solutions]
