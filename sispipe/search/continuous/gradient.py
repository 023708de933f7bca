"""optimizer=gradient: SLSQP from several starts. Counts are relaxed, then rounded and repaired to a feasible design."""

import numpy as np
from scipy.linalg import block_diag

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.mission import is_plain_parallel
from sispipe.domain.design import StageDesign
from sispipe.domain.errors import InputError
from sispipe.search.continuous.log_odds import from_log_odds, to_log_odds
from sispipe.search.continuous.slsqp import minimise
from sispipe.search.continuous.tuning import Tuner
from sispipe.search.harvest import heuristic_run
from sispipe.search.problem import Group, Problem
from sispipe.search.request import Outcome, Request
from sispipe.search.stage_options.fillings import reliability_bounds

_MOST_VARIABLES = 300
_START_RELIABILITIES = (0.55, 0.98)
_START_UNITS_ABOVE_LEAST = 3


def optimize(request: Request) -> Outcome:
    problem = request.problem
    _check_applies(problem)
    random = np.random.default_rng(problem.study.seed)
    groups = [_RelaxedGroup(problem, group) for group in problem.groups]
    ends = np.cumsum([len(group.bounds) for group in groups])[:-1]
    bounds = np.vstack([group.bounds for group in groups])
    sums = block_diag(*(group.unit_sum for group in groups))
    linear = np.vstack([sums, -sums]), np.array([group.fewest for group in groups] + [-group.most for group in groups])
    has_counts = any(group.fewest < group.most for group in groups)
    starts = problem.study.optimizer["starts"]

    def points_at(rows: Floats) -> Floats:
        request.deadline.check()
        parts = np.split(rows, ends, axis=1)
        return problem.combined(
            [problem.contribution(group.group, group.batch(part)) for group, part in zip(groups, parts, strict=True)]
        )

    with heuristic_run(request) as harvest:
        tuner = Tuner(harvest)
        for attempt in range(starts):
            start = np.concatenate([group.start(random if attempt else None) for group in groups])
            # Rounding the relaxed optimum tends to give the same counts every time, so the start is tried too.
            for relaxed in (minimise(problem, points_at, start, bounds, 0.0, linear), start)[: 1 + has_counts]:
                parts = zip(groups, np.split(relaxed, ends), strict=True)
                tuner.descend(problem.design([group.rounded(part) for group, part in parts]))
            harvest.report_progress(attempt + 1, starts)
    return harvest.outcome()


def _check_applies(problem: Problem) -> None:
    study = problem.study
    obstacles = {
        "wiring": problem.is_wired,
        f"model={study.model.kind}": study.model.kind != "mission",
        "voting or common cause": not all(is_plain_parallel(stage, study.model) for stage in study.stages),
        "a route or spurious trips": study.target.route != "none" or study.has_safe_rates,
        f"more than {_MOST_VARIABLES} types": sum(len(group.stage.components) for group in problem.groups)
        > _MOST_VARIABLES,
    }
    for obstacle in (obstacle for obstacle, applies in obstacles.items() if applies):
        remedy = "optimizer=ga" if study.is_continuous else "optimizer=exact or ga"
        raise InputError(
            f"optimizer=gradient does not apply to a study with {obstacle}, as it needs figures that are smooth in "
            f"the unit counts. Use {remedy}."
        )


class _RelaxedGroup:
    """Its variables: a real count for each type, then the log-odds of the reliability if that is a decision."""

    def __init__(self, problem: Problem, group: Group) -> None:
        stage = group.stage
        self.group, self._types = group, len(stage.components)
        self.fewest, self.most = stage.min_units, problem.unit_limit(stage)
        self._most_of_type = problem.type_limit(stage)
        self._range = reliability_bounds(group) if stage.reliability_range else None
        bounds = [(self.fewest if self._types == 1 else 0, self._most_of_type)] * self._types
        self.bounds = np.array(bounds + ([to_log_odds(self._range)] if self._range else []), dtype=float)
        self.unit_sum = (np.arange(len(self.bounds)) < self._types).astype(float)

    def start(self, random: np.random.Generator | None) -> Floats:
        """Without a generator, the fewest units."""
        units, shares, reliability = (
            float(self.fewest),
            np.full(self._types, 1 / self._types),
            sum(_START_RELIABILITIES) / 2,
        )
        if random is not None:
            units = random.uniform(self.fewest, min(self.most, self.fewest + _START_UNITS_ABOVE_LEAST))
            shares, reliability = random.dirichlet(np.ones(self._types)), random.uniform(*_START_RELIABILITIES)
        return np.clip(np.append(units * shares, to_log_odds(reliability))[: len(self.bounds)], *self.bounds.T)

    def batch(self, rows: Floats) -> StageBatch:
        counts = rows[:, : self._types]
        reliability = None if self._range is None else np.clip(from_log_odds(rows[:, -1]), *self._range)
        return StageBatch(
            self.group.stage, np.broadcast_to(np.arange(self._types), counts.shape), counts, reliability=reliability
        )

    def rounded(self, variables: Floats) -> StageDesign:
        """Unit by unit, to the type that is furthest below its relaxed count."""
        relaxed, counts = variables[: self._types], np.zeros(self._types, dtype=np.intp)
        is_open = np.full(self._types, True) if self.group.stage.mix else np.arange(self._types) == relaxed.argmax()
        for _ in range(int(np.clip(round(relaxed.sum()), self.fewest, self.most))):
            counts[np.argmax(np.where(is_open & (counts < self._most_of_type), relaxed - counts, -np.inf))] += 1
        batch = self.batch(variables[None])
        return StageBatch(batch.stage, batch.types, counts[None], reliability=batch.reliability).design(0)
