"""What an optimizer is given, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sispipe.domain.deadline import Deadline
from sispipe.domain.results.result import Generation, Progress
from sispipe.domain.settings import OptimizerSettings
from sispipe.domain.system.design import Design
from sispipe.search.problem import Problem

OUT_OF_TIME = "The time limit ended the search. Raise optimizer.time_limit_seconds."
NOT_REPEATABLE = "The time limit ended the search, so the same seed may give another result next time."


@dataclass(frozen=True)
class Request:
    problem: Problem
    count: int  # how many of the best designs are wanted
    deadline: Deadline
    progress: Progress | None = None
    other_settings: OptimizerSettings | None = None  # for an optimizer that is not the study's own

    @property
    def settings(self) -> OptimizerSettings:
        return self.other_settings or self.problem.study.optimizer


@dataclass(frozen=True)
class Outcome:
    designs: Sequence[Design] = ()  # best first
    proven: int = 0  # how many of the first designs are proven to be the best there are
    exhausted: bool = False  # it is proven that no design but these meets the target
    front: Sequence[Design] = ()  # the Pareto front, where the target asks for one
    front_complete: bool = False
    history: Sequence[Generation] = ()
    warnings: Sequence[str] = ()
    bound: float | None = None  # from a complete search that ended unproven: no design has a lower objective
    gap: float | None = None  # (objective - bound) / objective, of the first design

    def with_gap(self, objective: float) -> "Outcome":
        if self.bound is None:
            return self
        bound = float(min(self.bound, objective))
        return replace(self, bound=bound, gap=float(1 - bound / objective) if objective else 0.0)
