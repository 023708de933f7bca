"""What the heuristics share: the designs found so far, the history, and when to stop."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.deadline import OutOfTimeError
from sispipe.domain.design import Design
from sispipe.domain.result import Generation
from sispipe.search.dominance import snapped
from sispipe.search.goals import Front, ItemAt, Ranking
from sispipe.search.problem import PRICE, RISK, Problem
from sispipe.search.request import Outcome, Request

_LEAST_GAIN = 1e-9  # a smaller relative gain does not end a stall
_MOST_HISTORY = 5_000
_CHUNK_CELLS = 3_000  # designs x stages between two looks at the clock


def merit_keys(problem: Problem, points: Floats, violation: Floats) -> Floats:
    """By row; compared from the left, lower is better."""
    return np.column_stack(
        [violation, snapped(np.column_stack([problem.objective(points), points[:, RISK], points[:, PRICE]]))]
    )


def best_first(keys: Floats) -> np.ndarray:
    return np.lexsort(keys.T[::-1])


class Harvest:
    def __init__(self, request: Request) -> None:
        self.problem, self.deadline, self._progress = request.problem, request.deadline, request.progress
        self.ranking = Ranking(self.problem, request.count)
        self.front = Front(self.problem) if self.problem.front_columns else None
        self._history: list[Generation] = []

    def offer(self, points: Floats, design_at: ItemAt) -> None:
        self.ranking.offer(points, design_at)
        if self.front is not None:
            self.front.offer(points, design_at)

    def assess(self, designs: Sequence[Design]) -> tuple[Floats, Floats]:
        """The designs' points and violations. The feasible ones are offered on the way."""
        step = max(1, _CHUNK_CELLS // len(self.problem.groups))
        chunks = [self._assess(designs[start : start + step]) for start in range(0, len(designs), step)]
        points, violations = zip(*chunks, strict=True)
        return np.concatenate(points), np.concatenate(violations)

    @property
    def best_objective(self) -> float | None:
        return float(self.problem.objective(self.ranking.points[:1])[0]) if self.ranking.items else None

    def generations(self) -> Iterator[int]:
        """Counts from one until the settings say stop."""
        settings = self.problem.study.optimizer
        best, last_gain = self.best_objective, 0
        for generation in range(1, settings["generations"] + 1):
            self.deadline.check()
            yield generation
            self.report_progress(generation, settings["generations"])
            now = self.best_objective
            if now is not None and (best is None or now < best * (1 - _LEAST_GAIN)):
                best, last_gain = now, generation
            if generation - last_gain >= (settings["stall_generations"] or np.inf):
                return

    def report_progress(self, done: int, total: int) -> None:
        if self._progress is not None:
            self._progress(done, total)

    def record(self, generation: int, keys: Sequence[Sequence[float]]) -> None:
        """`keys` are the population's merit keys."""
        feasible = [objective for violation, objective, *_ in keys if violation == 0]
        mean = sum(feasible) / len(feasible) if feasible else None
        if len(self._history) >= _MOST_HISTORY:
            del self._history[1::2]
        self._history.append(Generation(generation, self.best_objective, mean, len(feasible) / len(keys)))

    def outcome(self) -> Outcome:
        warnings = []
        if self.deadline.has_passed:
            warnings.append("The time limit ended the search, so the same seed may give another result next time.")
        front = () if self.front is None else self.front.items
        return Outcome(self.ranking.items, front=front, history=self._history, warnings=warnings)

    def _assess(self, designs: Sequence[Design]) -> tuple[Floats, Floats]:
        points, violation = self.problem.points_of(designs, self.deadline)
        feasible = np.flatnonzero(violation == 0)
        self.offer(points[feasible], lambda row: designs[feasible[row]])
        return points, violation


@contextmanager
def heuristic_run(request: Request) -> Iterator[Harvest]:
    """Ends quietly at the time limit. DEAP draws from the global `random`, so that is seeded and then put back."""
    state = random.getstate()
    random.seed(request.problem.study.seed)
    try:
        with suppress(OutOfTimeError):
            yield Harvest(request)
    finally:
        random.setstate(state)
