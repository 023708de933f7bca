"""Best-first branch and bound over the mixes of stages in series, where they are too many to list.

Every mix of such a stage has been evaluated, lies in an open box (stage_options/mixes), or is of no use. Each round
drops the boxes whose lower bounds pruning.py refuses, splits the most promising ones, and evaluates those that hold one
mix. The series search over the evaluated options keeps the incumbents up to date, and is the proof once no box is open.
Until then, no design is better than both the incumbent and the least objective of the open boxes.

A voted subsystem counts as perfect and as cheap as it can be until no box is open. Its table is completed last, since
only then is it known how little the other stages leave to it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.domain.system.design import Design
from sispipe.search import time_shares
from sispipe.search.archives import Archive, add_extremes
from sispipe.search.dominance import non_dominated
from sispipe.search.exact.series.knapsack import search_series
from sispipe.search.exact.series.pruning import Pruner
from sispipe.search.exact.series.with_subsystems import complete_subsystems
from sispipe.search.space.structures import additive_criteria
from sispipe.search.stage_options.block_tables import BlockTables
from sispipe.search.stage_options.listing_methods import Listing
from sispipe.search.stage_options.mixes.boxes import Boxes
from sispipe.search.stage_options.mixes.evaluated import EvaluatedMixes
from sispipe.search.stage_options.option_table import OptionTable, Picks, design_of
from sispipe.search.stage_options.tabulation import OptionTables

_SPLITS_PER_ROUND = (5_000, 150_000)  # of one stage: a third of its open boxes, within these limits
_EVALUATIONS_PER_ROUND = (1_000, 20_000)  # likewise
_MAX_ROWS = 6_000_000  # open boxes of all stages; an evaluated mix takes the memory of several
_BOXES_PER_EVALUATED_MIX = 4
_SUBSYSTEM_ROUNDS = 20
_DESCENT_STEPS = 4
_DESCENT_ORIGINS = 12


def search_mixes(option_tables: OptionTables, archive: Archive, deadline: Deadline) -> tuple[list[Design], bool]:
    """Return the archive's designs, and whether the search for them was complete."""
    search, is_complete = _MixSearch(option_tables, archive, deadline), False
    with suppress(OutOfTimeError):
        is_complete = search.run()
    return search.designs(), is_complete


class _MixSearch:
    def __init__(self, option_tables: OptionTables, archive: Archive, deadline: Deadline) -> None:
        self._option_tables, self._archive, self._deadline = option_tables, archive, deadline
        self._pruner, self._decisions = Pruner(archive), option_tables.structure.lone_decisions
        # Each of these is by the block's place. A block has either mixes or a table.
        self._mixes: dict[int, EvaluatedMixes] = {}
        self._listed: dict[int, OptionTable] = {}
        self._open: dict[int, Boxes] = {}
        self._useful: list[np.ndarray] = []  # the rows of the evaluated options that the pruner has not refused
        self._known: list[int] = []  # how many evaluated options those rows were taken from

    def run(self) -> bool:
        self._start()
        subsystems = self._option_tables.structure.subsystems
        if subsystems:
            self._explore_subsystems()
        self._search_afresh()
        completions = self._completions()
        self._descend(completions)
        while any(map(len, self._open.values())):
            if self._rows_in_memory > _MAX_ROWS:
                return False
            for place in self._mixes:
                self._refine(place, completions[place])
            self._search_evaluated(completions)
            completions = self._completions()
        if subsystems:
            self._complete_subsystems()
        return all(table.complete for table in self._listed.values())

    def designs(self) -> list[Design]:
        tables = self._tables()
        return [design_of(self._option_tables.structure, tables, picks) for picks in self._archive.solutions]

    def _tables(self) -> list[OptionTable]:
        tables = self._listed | {place: mixes.table() for place, mixes in self._mixes.items()}
        return [tables[place] for place in sorted(tables)]

    def _start(self) -> None:
        tables, deadline = self._option_tables, self._deadline
        for place, decision in enumerate(self._decisions):
            if tables.method(decision) is Listing.WITHIN_SEARCH:
                mixes = self._mixes[place] = tables.mixes(decision)
                mixes.evaluate(mixes.space.unmixed(), deadline)
                self._open[place] = mixes.space.everything()
            else:
                until = deadline.share(time_shares.TABLE_BESIDE_BOXES)
                self._listed[place] = tables.table(decision, self._archive.ranks, until)

    def _explore_subsystems(self) -> None:
        archive = self._archive
        self._take_subsystems(self._block_tables())
        for _ in range(_SUBSYSTEM_ROUNDS):
            before = archive.points
            self._search_afresh()
            self._descend(self._pruner.completions(self._useful_points()))
            if np.array_equal(before, archive.points):
                return
            block_tables = self._block_tables()  # with the mixes that the descent has added
            block_tables.explore(self._origins, archive.admits, self._deadline)
            self._take_subsystems(block_tables)

    def _complete_subsystems(self) -> None:
        block_tables = self._block_tables()
        complete_subsystems(block_tables, self._archive, self._deadline)
        self._take_subsystems(block_tables)
        self._search_evaluated(None)

    def _block_tables(self) -> BlockTables:
        has_closed = not any(map(len, self._open.values()))
        lone = [
            replace(table, complete=has_closed) if place in self._mixes else table
            for place, table in enumerate(self._tables()[: len(self._decisions)])
        ]
        return BlockTables(self._option_tables, self._archive.ranks, self._deadline, lone)

    def _take_subsystems(self, block_tables: BlockTables) -> None:
        self._listed |= dict(enumerate(block_tables.tables[len(self._decisions) :], start=len(self._decisions)))

    def _search_afresh(self) -> None:
        """Search every evaluated option, as one that was pruned may be of use beside a table that has grown."""
        blocks = len(self._listed) + len(self._mixes)
        self._useful, self._known = [np.zeros(0, dtype=np.intp)] * blocks, [0] * blocks
        self._search_evaluated(None)

    @property
    def _origins(self) -> list[Picks]:
        return self._archive.solutions[:: len(self._archive.solutions) // _DESCENT_ORIGINS + 1]

    def _descend(self, completions: Sequence[Floats]) -> None:
        for _ in range(_DESCENT_STEPS):
            before, origins = self._archive.points, self._origins
            for place, mixes in self._mixes.items():
                near = mixes.space.neighbours(mixes.rows[np.unique([picks[place] for picks in origins]).astype(int)])
                mixes.evaluate(self._pruned(place, near, completions[place]), self._deadline)
            self._search_evaluated(completions)
            if np.array_equal(before, self._archive.points):
                return

    def _refine(self, place: int, completions: Floats) -> None:
        self._deadline.check()
        mixes, boxes = self._mixes[place], self._pruned(place, self._open[place], completions)
        singles, divisible = boxes[boxes.is_single], boxes[~boxes.is_single]
        evaluations = int(np.clip(len(singles) // 3, *_EVALUATIONS_PER_ROUND))
        if len(divisible) > len(singles) and len(singles) < evaluations:  # a few more would not be worth their batches
            evaluations = 0
        splits = int(np.clip(len(divisible) // 3, *_SPLITS_PER_ROUND))
        mixes.evaluate(singles[:evaluations], self._deadline)
        self._open[place] = Boxes.joined(
            [singles[evaluations:], divisible[splits:], mixes.space.split(divisible[:splits])]
        )

    def _pruned(self, place: int, boxes: Boxes, completions: Floats) -> Boxes:
        """Return the boxes that could be of use, the most promising first."""
        objectives = self._pruner.least_objectives(boxes.points, completions)
        rows = np.flatnonzero(np.isfinite(objectives))
        if len(rows):
            rows = rows[~self._pruner.is_replaceable(boxes.points[rows], self._points(place)[self._useful[place]])]
        return boxes[rows[np.argsort(objectives[rows], kind="stable")]]

    def _search_evaluated(self, completions: Sequence[Floats] | None) -> None:
        """Offer the archive the designs of the evaluated options, if there are new ones."""
        archive, has_news = self._archive, False
        for place, known in enumerate(self._known):
            points = self._points(place)
            rows = np.append(self._useful[place], np.arange(known, len(points)))
            if completions is not None:
                rows = rows[np.isfinite(self._pruner.least_objectives(points[rows], completions[place]))]
            if (rows >= known).any():
                criteria = additive_criteria(points[rows], archive.compared_columns, archive.risk_floor)
                rows = rows[non_dominated(criteria, archive.ranks)]
            has_news |= bool((rows >= known).any())
            self._useful[place], self._known[place] = rows, len(points)
        if has_news:
            tables = [self._points(place)[rows] for place, rows in enumerate(self._useful)]
            if not archive.solutions:
                add_extremes(lambda extreme: search_series(tables, extreme, self._deadline, self._useful), archive)
            search_series(tables, archive, self._deadline, self._useful)

    def _points(self, place: int) -> Floats:
        return (self._mixes[place].rows if place in self._mixes else self._listed[place]).points

    def _useful_points(self) -> list[Floats]:
        return [self._points(place)[rows] for place, rows in enumerate(self._useful)]

    def _completions(self) -> list[Floats]:
        """Return each block's completions, and leave the bounds behind them with the tables, for an unproven gap."""
        points, tables = self._useful_points(), self._option_tables
        for place, boxes in self._open.items():
            points[place] = np.concatenate([points[place], boxes.points])
        for place, block in enumerate(tables.structure.subsystems, start=len(self._decisions)):
            points[place] = tables.subsystem(block, self._deadline).least[None]
        if all(table.complete for place, table in self._listed.items() if place < len(self._decisions)):
            tables.open_points = {self._decisions[place].names: points[place] for place in self._mixes}
        return self._pruner.completions(points)

    @property
    def _rows_in_memory(self) -> int:
        return sum(map(len, self._open.values())) + _BOXES_PER_EVALUATED_MIX * sum(self._known)
