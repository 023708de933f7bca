"""What an optimizer is given, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass

from sispipe.domain.deadline import Deadline
from sispipe.domain.results.result import Generation, Progress
from sispipe.domain.settings import OptimizerSettings
from sispipe.domain.system.design import Design
from sispipe.search.problem import Problem


@dataclass(frozen=True)
class Request:
    problem: Problem
    count: int  # how many of the best designs are wanted
    deadline: Deadline
    progress: Progress | None = None

    @property
    def settings(self) -> OptimizerSettings:
        """The optimizer's tuning, to be read as `settings["name"]`."""
        return self.problem.study.optimizer


@dataclass(frozen=True)
class Outcome:
    designs: Sequence[Design] = ()  # best first
    proven: int = 0  # how many of the first designs are proven to be the best there are
    exhausted: bool = False  # it is proven that no design but these meets the target
    front: Sequence[Design] = ()  # the Pareto front, where the target asks for one
    front_complete: bool = False
    history: Sequence[Generation] = ()
    warnings: Sequence[str] = ()
