"""optimizer=gradient: multistart SLSQP on the continuous relaxation, then rounding and local search.

It relies on figures that are smooth in the unit counts, as those of plain parallel stages are. It proves nothing.
"""

import numpy as np
from scipy.linalg import block_diag

from sispipe.analysis.batch import Floats, StageBatch
from sispipe.analysis.models.mission import is_plain_parallel
from sispipe.domain.deadline import Deadline
from sispipe.domain.errors import InputError
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.heuristic import heuristic_run
from sispipe.search.local_search.descent import Descent
from sispipe.search.local_search.slsqp import minimise
from sispipe.search.problem import Problem
from sispipe.search.request import Outcome, Request
from sispipe.search.space.decisions import Decision
from sispipe.search.space.log_odds import from_log_odds, to_log_odds

_MAX_VARIABLES = 300
_START_RELIABILITIES = (0.55, 0.98)
_START_UNITS_ABOVE_MIN = 3


def optimize(request: Request) -> Outcome:
    problem, starts = request.problem, request.settings["starts"]
    _check_applies(problem)
    random = np.random.default_rng(problem.study.seed)
    relaxation = _Relaxation(problem, request.deadline)
    with heuristic_run(request) as run:
        descent = Descent(run)
        for attempt in range(starts):
            start = relaxation.start(random if attempt else None)
            descent.descend(relaxation.rounded(relaxation.minimised(start)))
            if relaxation.has_open_counts:  # the relaxed optimum tends to round to the same counts from every start
                descent.descend(relaxation.rounded(start))
            run.report_progress(attempt + 1, starts)
    return run.outcome()


def _check_applies(problem: Problem) -> None:
    study, structure = problem.study, problem.structure
    types = sum(len(decision.stage.components) for decision in problem.decisions)
    obstacles = {
        "wiring": bool(structure.linked_stages),
        f"model={study.model.kind}": study.model.has_tests,
        "a voted subsystem": bool(study.function.voted_subsystems),
        "voting or common cause": not all(is_plain_parallel(stage, study.model) for stage in study.stages),
        "a route or spurious trips": study.target.route != "none" or study.has_safe_rates,
        f"more than {_MAX_VARIABLES} types": types > _MAX_VARIABLES,
    }
    for obstacle in (obstacle for obstacle, applies in obstacles.items() if applies):
        remedy = "optimizer=ga" if study.is_continuous else "optimizer=exact or ga"
        raise InputError(
            f"optimizer=gradient does not apply to a study with {obstacle}, as it needs figures that are smooth in "
            f"the unit counts. Use {remedy}."
        )


class _Relaxation:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        self._parts = parts = [_RelaxedDecision(decision) for decision in problem.decisions]
        self._ends = np.cumsum([len(part.bounds) for part in parts])[:-1]
        self._bounds = np.vstack([part.bounds for part in parts])
        unit_sums = block_diag(*(part.is_count for part in parts))
        unit_limits = [part.min_units for part in parts] + [-part.max_units for part in parts]
        self._unit_constraints = np.vstack([unit_sums, -unit_sums]), np.array(unit_limits)
        self.has_open_counts = any(part.min_units < part.max_units for part in parts)

    def start(self, random: np.random.Generator | None) -> Floats:
        return np.concatenate([part.start(random) for part in self._parts])

    def minimised(self, start: Floats) -> Floats:
        return minimise(self._problem, self._points_at, start, self._bounds, 0.0, self._unit_constraints)

    def rounded(self, variables: Floats) -> Design:
        by_part = zip(self._parts, np.split(variables, self._ends), strict=True)
        return self._problem.structure.design([part.rounded(own) for part, own in by_part])

    def _points_at(self, rows: Floats) -> Floats:
        self._deadline.check()
        structure, by_part = self._problem.structure, zip(self._parts, np.split(rows, self._ends, axis=1), strict=True)
        return structure.combined([structure.contribution(part.decision, part.batch(own)) for part, own in by_part])


class _RelaxedDecision:
    """The variables are a real count for each type, and then the log-odds of the reliability if that is open."""

    def __init__(self, decision: Decision) -> None:
        stage = decision.stage
        self.decision, self._types = decision, len(stage.components)
        self.min_units, self.max_units = decision.unit_counts[0], decision.max_units
        self._range = decision.reliability_bounds if stage.reliability_range else None
        bounds = [(self.min_units if self._types == 1 else 0, self.decision.max_per_type)] * self._types
        if stage.units is not None:
            bounds = [(stage.units.count(component.name),) * 2 for component in stage.components]
        self.bounds = np.array(bounds + ([to_log_odds(self._range)] if self._range else []), dtype=float)
        self.is_count = (np.arange(len(self.bounds)) < self._types).astype(float)  # by variable

    def start(self, random: np.random.Generator | None) -> Floats:
        """Return a random start or, without a generator, the fewest units shared evenly among the types."""
        if random is None:
            units = float(self.min_units)
            shares, reliability = np.full(self._types, 1 / self._types), sum(_START_RELIABILITIES) / 2
        else:
            units = random.uniform(self.min_units, min(self.max_units, self.min_units + _START_UNITS_ABOVE_MIN))
            shares, reliability = random.dirichlet(np.ones(self._types)), random.uniform(*_START_RELIABILITIES)
        return np.clip(np.append(units * shares, to_log_odds(reliability))[: len(self.bounds)], *self.bounds.T)

    def batch(self, rows: Floats) -> StageBatch:
        counts = rows[:, : self._types]
        reliability = None if self._range is None else np.clip(from_log_odds(rows[:, -1]), *self._range)
        return StageBatch(
            self.decision.stage, np.broadcast_to(np.arange(self._types), counts.shape), counts, reliability=reliability
        )

    def rounded(self, variables: Floats) -> StageDesign:
        """Round the counts by giving each unit in turn to the type that is furthest below its relaxed count."""
        relaxed, counts = variables[: self._types], np.zeros(self._types, dtype=np.intp)
        is_open = np.full(self._types, True) if self.decision.stage.mix else np.arange(self._types) == relaxed.argmax()
        for _ in range(self.decision.nearest_count(round(relaxed.sum()))):
            counts[np.argmax(np.where(is_open & (counts < self.decision.max_per_type), relaxed - counts, -np.inf))] += 1
        batch = self.batch(variables[None])
        return StageBatch(batch.stage, batch.types, counts[None], reliability=batch.reliability).design(0)
