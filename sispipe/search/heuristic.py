"""What every heuristic shares: its incumbents, its history, and when to stop. A whole optimizer can be this short:

    def optimize(request: Request) -> Outcome:
        with heuristic_run(request) as run:
            for _ in run.generations(request.settings["generations"]):
                run.evaluate(some_designs)
        return run.outcome()

The designs must keep to their stages' bounds on units, votes and intervals. Those that also meet the target are kept.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import OutOfTimeError
from sispipe.domain.results.result import Generation
from sispipe.domain.system.design import Design
from sispipe.search.archives import Front, Ranking, SolutionAt
from sispipe.search.dominance import rounded
from sispipe.search.problem import Problem
from sispipe.search.request import NOT_REPEATABLE, Outcome, Request
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN

Merit = tuple[float, ...]  # violation, objective, risk, cost: compared from the left, and lower is better

_MIN_GAIN = 1e-9  # a smaller relative gain does not end a stall
_MAX_HISTORY = 5_000
_CELLS_PER_CHUNK = 3_000  # designs x decisions between two looks at the clock


def merits_of(problem: Problem, points: Floats, violation: Floats) -> Floats:
    """Return the `Merit` of each row. As in Deb's feasibility rules, any feasible design beats any infeasible one."""
    figures = np.column_stack([problem.objective(points), points[:, RISK_COLUMN], points[:, COST_COLUMN]])
    return np.column_stack([violation, rounded(figures)])


def best_first(merits: Floats) -> Indices:
    return np.lexsort(merits.T[::-1])


class HeuristicRun:
    def __init__(self, request: Request) -> None:
        self.problem, self.deadline, self._progress = request.problem, request.deadline, request.progress
        self.ranking = Ranking(self.problem, request.count)
        self.front = Front(self.problem) if self.problem.front_columns else None
        self._history: list[Generation] = []

    def evaluate(self, designs: Sequence[Design]) -> tuple[Floats, Floats]:
        """Return the designs' points and violations. The best feasible ones become incumbents."""
        step = max(1, _CELLS_PER_CHUNK // len(self.problem.decisions))
        chunks = [self._evaluate_chunk(designs[start : start + step]) for start in range(0, len(designs), step)]
        points, violations = zip(*chunks, strict=True)
        return np.concatenate(points), np.concatenate(violations)

    def offer(self, points: Floats, design_at: SolutionAt) -> None:
        """Offer designs whose points the caller has worked out, and whose hardware allows the SIL."""
        self.ranking.offer(points, design_at)
        if self.front is not None:
            self.front.offer(points, design_at)

    def generations(self, count: int, stall: int | None = None) -> Iterator[int]:
        """Count from one up to `count`, but stop after `stall` generations in a row without a better design."""
        best, last_gain = self._best_objective, 0
        for generation in range(1, count + 1):
            self.deadline.check()
            yield generation
            self.report_progress(generation, count)
            now = self._best_objective
            if now is not None and (best is None or now < best * (1 - _MIN_GAIN)):
                best, last_gain = now, generation
            if stall and generation - last_gain >= stall:
                return

    def report_progress(self, done: int, total: int) -> None:
        if self._progress is not None:
            self._progress(done, total)

    def record(self, generation: int, merits: Sequence[Merit]) -> None:
        """Add a population to the history that the result shows. A long history loses every second entry."""
        feasible = [objective for violation, objective, *_ in merits if violation == 0]
        mean = sum(feasible) / len(feasible) if feasible else None
        if len(self._history) >= _MAX_HISTORY:
            del self._history[1::2]
        self._history.append(Generation(generation, self._best_objective, mean, len(feasible) / len(merits)))

    def outcome(self) -> Outcome:
        warnings = [NOT_REPEATABLE] if self.deadline.has_passed else []
        front = () if self.front is None else self.front.solutions
        return Outcome(self.ranking.solutions, front=front, history=self._history, warnings=warnings)

    @property
    def _best_objective(self) -> float | None:
        return float(self.problem.objective(self.ranking.points[:1])[0]) if self.ranking.solutions else None

    def _evaluate_chunk(self, designs: Sequence[Design]) -> tuple[Floats, Floats]:
        points, violation = self.problem.evaluate(designs, self.deadline)
        feasible = np.flatnonzero(violation == 0)
        self.offer(points[feasible], lambda row: designs[feasible[row]])
        return points, violation


@contextmanager
def heuristic_run(request: Request) -> Iterator[HeuristicRun]:
    """The block ends quietly at the time limit. DEAP draws from the global `random`, so that is seeded and put back."""
    state = random.getstate()
    random.seed(request.problem.study.seed)
    try:
        with suppress(OutOfTimeError):
            yield HeuristicRun(request)
    finally:
        random.setstate(state)
