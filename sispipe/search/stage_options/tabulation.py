"""Tabulation of each decision's options: its multisets, with every vote, test interval and level of reliability.

An option is left out if it breaks the requirements, or if enough others dominate it by the structure's criteria. Any of
those can take its place in a design without making a figure worse, so the best designs do not need it.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, product

import numpy as np

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import StageDesign
from sispipe.search.dominance import non_dominated
from sispipe.search.space.decisions import Decision
from sispipe.search.space.log_odds import from_log_odds
from sispipe.search.space.points import Contribution
from sispipe.search.space.structures import Structure
from sispipe.search.stage_options.multisets import MultisetLister, Multisets
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.table import OptionTable

_MAX_ROWS_OF_TABLE = 400_000
_MAX_CELLS = 40_000_000  # of all tables together
_RELIABILITY_LEVELS = 120
_SHARE_OF_TIME = 0.7  # the rest is left for the search


class OptionTables:
    """Builds tables on demand. If time or memory is short, they come back incomplete rather than late."""

    def __init__(self, structure: Structure, requirements: Requirements) -> None:
        self._structure, self._requirements = structure, requirements
        self._lister = MultisetLister(structure, requirements)
        self._unpruned: dict[tuple[str, ...], OptionTable] = {}  # those that serve any number of ranks

    def build(self, ranks: int, deadline: Deadline) -> list[OptionTable]:
        """By decision. Each may take twice its even share of the time that is left."""
        deadline, decisions = deadline.share(_SHARE_OF_TIME), self._structure.decisions
        return [
            self.table(decision, ranks, deadline.share(min(1.0, 2 / (len(decisions) - done))))
            for done, decision in enumerate(decisions)
        ]

    def table(self, decision: Decision, ranks: int, deadline: Deadline) -> OptionTable:
        """Enough of one decision's options for the best `ranks` designs."""
        table = self._unpruned.get(decision.names)
        if table is None:
            multisets = self._lister.multisets(decision, ranks, self._max_multisets(decision), deadline)
            table = self._evaluated(decision, multisets, deadline)
            if table.complete and not multisets.depends_on_ranks:
                self._unpruned[decision.names] = table
        risk_floor = self._requirements.risk_floor
        criteria = self._structure.dominance_criteria(table.points, table.down, table.unit_counts, risk_floor)
        return table if criteria is None else table[non_dominated(criteria, ranks)]

    def _max_multisets(self, decision: Decision) -> int:
        """How many fit the decision's share of the memory, as each gives a row for every vote and interval."""
        structure, stage = self._structure, decision.stage
        row_cells = len(structure.figures) + structure.instants + 2 * min(decision.max_units, len(stage.components))
        max_rows = min(_MAX_ROWS_OF_TABLE, _MAX_CELLS // (len(structure.decisions) * row_cells))
        return max(max_rows // (len(stage.votes) * max(len(stage.proof_test_hours), 1)), 50)

    def _evaluated(self, decision: Decision, multisets: Multisets, deadline: Deadline) -> OptionTable:
        structure, complete = self._structure, multisets.complete
        batches: list[StageBatch] = []
        points, down = [np.empty((0, len(structure.figures)))], [np.empty((0, structure.instants))]
        for batch in self._batches(decision, multisets):
            if batches and deadline.has_passed:
                complete = False
                break
            contribution = structure.contribution(decision, batch)
            usable = self._usable(decision, batch, contribution)
            batches.append(batch[usable])
            points.append(contribution.points[usable])
            down.append(contribution.down[usable])
        unit_counts = np.concatenate([np.zeros(0, int), *(batch.unit_counts for batch in batches)])
        numbers, stages_by_number = np.arange(len(unit_counts)), _StagesByNumber(decision.names, batches)
        return OptionTable(
            np.concatenate(points), np.concatenate(down), unit_counts, complete, numbers, stages_by_number
        )

    def _usable(self, decision: Decision, batch: StageBatch, contribution: Contribution) -> np.ndarray | slice:
        """The rows that allow the SIL and whose formulas do not overflow. A slice spares a copy."""
        usable = decision.allows(batch, self._requirements.sil) & (contribution.points < UNAFFORDABLE).all(axis=1)
        return slice(None) if usable.all() else usable

    def _batches(self, decision: Decision, multisets: Multisets) -> Iterator[StageBatch]:
        """Fewer units first, since they are the likelier answers should time run out."""
        stage = decision.stage
        everything = StageBatch(stage, multisets.types, multisets.counts)
        if stage.reliability_range is not None:
            levels = _reliability_levels(decision)
            repeated = everything[np.repeat(np.arange(len(everything)), len(levels))]
            everything = replace(repeated, reliability=np.tile(levels, len(everything)))
        intervals = stage.proof_test_hours or (None,)
        step = min(self._structure.rows_per_batch(decision, hours) for hours in intervals)
        if len(everything) > step:
            everything = everything[np.argsort(everything.unit_counts, kind="stable")]
        for start in range(0, len(everything), step):
            chunk = everything[start : start + step]
            for vote, hours in product(stage.votes, intervals):
                enough_units = chunk if vote == 1 else chunk[chunk.unit_counts >= vote]
                if len(enough_units):
                    yield replace(enough_units, vote=vote, proof_test_hours=hours)


class _StagesByNumber:
    """Finds an option by its number, which counts through the batches."""

    def __init__(self, names: Sequence[str], batches: Sequence[StageBatch]) -> None:
        self._names, self._batches = names, batches
        self._starts = [0, *accumulate(map(len, batches))]

    def __call__(self, number: int) -> Mapping[str, StageDesign]:
        index = bisect_right(self._starts, number) - 1
        return dict.fromkeys(self._names, self._batches[index].design(number - self._starts[index]))


def _reliability_levels(decision: Decision) -> Floats:
    """Evenly spaced in log-odds, with most of them between 0.05 and 0.9999."""
    low, high = decision.reliability_bounds
    log_odds = np.concatenate([np.linspace(-3, 9, _RELIABILITY_LEVELS), np.linspace(-20, 20, 41)])
    return np.unique(np.clip([low, high, *from_log_odds(log_odds)], low, high))
