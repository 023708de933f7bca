"""Each group's choices as a table: fillings, with every vote, test interval and level of reliability."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, product

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.resources import UNAFFORDABLE
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design, StageDesign
from sispipe.search.continuous.log_odds import from_log_odds
from sispipe.search.dominance import undominated
from sispipe.search.problem import RISK, Group, Problem
from sispipe.search.stage_options.fillings import FillingLister, Fillings, reliability_bounds

_MOST_ROWS_OF_GROUP = 400_000
_MOST_CELLS = 40_000_000  # of all tables together
_RELIABILITY_LEVELS = 120
_SHARE_OF_TIME = 0.7


@dataclass(frozen=True)
class Options:
    points: Floats
    down: Floats
    complete: bool
    _batches: Sequence[StageBatch]
    _starts: Sequence[int]
    _rows: Indices  # counted through the batches

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Options":
        return replace(self, points=self.points[rows], down=self.down[rows], _rows=self._rows[rows])

    def design(self, option: int) -> StageDesign:
        row = int(self._rows[option])
        place = bisect_right(self._starts, row) - 1
        return self._batches[place].design(row - self._starts[place])

    @property
    def unit_counts(self) -> Indices:
        return np.concatenate([np.zeros(0, int), *(batch.unit_counts for batch in self._batches)])[self._rows]


def rivalry(problem: Problem, points: Floats, columns: Sequence[int]) -> Floats:
    """The columns in which one partial design must be as good as another to replace it.

    Under a risk floor, a safer one may replace another only if it is already above the floor.
    """
    if not problem.risk_floor:
        return points[:, columns]
    return np.column_stack([points[:, columns], -np.minimum(points[:, RISK], problem.risk_floor)])


def design_of(problem: Problem, tables: Sequence[Options], picks: Sequence[int]) -> Design:
    return problem.design([table.design(pick) for table, pick in zip(tables, picks, strict=True)])


class OptionTables:
    def __init__(self, problem: Problem, *, may_mix: bool = True) -> None:
        self.problem = problem
        self._lister = FillingLister(problem, may_mix=may_mix)
        self._unpruned: dict[int, Options] = {}

    def build(self, layers: int, deadline: Deadline) -> list[Options]:
        """Enough for the best `layers` designs. If time is short, tables come back incomplete rather than late."""
        deadline = deadline.share(_SHARE_OF_TIME)
        groups = self.problem.groups
        return [
            self._pruned(self._options(place, layers, deadline.share(min(1.0, 2 / (len(groups) - place)))), layers)
            for place in range(len(groups))
        ]

    def _pruned(self, options: Options, layers: int) -> Options:
        problem = self.problem
        if not problem.is_network:
            rivals = rivalry(problem, options.points, range(len(problem.figures)))
            if problem.is_wired:  # more units need more links
                rivals = np.column_stack([rivals, options.unit_counts])
            return options[undominated(rivals, layers)]
        if problem.risk_floor:
            return options
        return options[undominated(np.column_stack([options.down, options.points[:, RISK + 1 :]]), layers)]

    def _options(self, place: int, layers: int, deadline: Deadline) -> Options:
        if place in self._unpruned:
            return self._unpruned[place]
        problem, group = self.problem, self.problem.groups[place]
        stage = group.stage
        instants = len(problem.evaluator.weights) if problem.is_network else 0
        row_cells = len(problem.figures) + instants + 2 * min(problem.unit_limit(stage), len(stage.components))
        most_rows = min(_MOST_ROWS_OF_GROUP, _MOST_CELLS // (len(problem.groups) * row_cells))
        variants = len(stage.votes) * max(len(stage.proof_test_hours), 1)
        fillings = self._lister.list(group, layers, max(most_rows // variants, 50), deadline)
        batches: list[StageBatch] = []
        complete = fillings.complete
        points, down = [np.empty((0, len(problem.figures)))], [np.empty((0, instants))]
        for batch in self._batches(group, fillings):
            if batches and deadline.has_passed:
                complete = False
                break
            part = problem.contribution(group, batch)
            usable = part.allowed & (part.points < UNAFFORDABLE).all(axis=1)
            allowed = slice(None) if usable.all() else usable
            batches.append(batch[allowed])
            points.append(part.points[allowed])
            down.append(part.down[allowed])
        starts = [0, *accumulate(map(len, batches))]
        options = Options(
            np.concatenate(points), np.concatenate(down), complete, batches, starts, np.arange(starts[-1])
        )
        if complete and fillings.any_layers:
            self._unpruned[place] = options
        return options

    def _batches(self, group: Group, fillings: Fillings) -> Iterator[StageBatch]:
        """Smaller fillings first, since they are the likelier answers should time run out."""
        stage = group.stage
        everything = StageBatch(stage, fillings.types, fillings.counts)
        if stage.reliability_range is not None:
            levels = _reliability_levels(group)
            everything = replace(
                everything[np.repeat(np.arange(len(everything)), len(levels))],
                reliability=np.tile(levels, len(everything)),
            )
        intervals = stage.proof_test_hours or (None,)
        step = min(self.problem.rows_per_batch(group, hours) for hours in intervals)
        if len(everything) > step:
            everything = everything[np.argsort(everything.unit_counts, kind="stable")]
        for start in range(0, len(everything), step):
            chunk = everything[start : start + step]
            for vote, hours in product(stage.votes, intervals):
                batch = replace(
                    chunk if vote == 1 else chunk[chunk.unit_counts >= vote], vote=vote, proof_test_hours=hours
                )
                if len(batch):
                    yield batch


def _reliability_levels(group: Group) -> Floats:
    """Evenly spaced in log-odds, with most of them between 0.05 and 0.9999."""
    low, high = reliability_bounds(group)
    log_odds = np.concatenate([np.linspace(-3, 9, _RELIABILITY_LEVELS), np.linspace(-20, 20, 41)])
    return np.unique(np.clip([low, high, *from_log_odds(log_odds)], low, high))
