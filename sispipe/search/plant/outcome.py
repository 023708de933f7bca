"""What the search for a plant hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sispipe.domain.hazard import Condition
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.results.result import Generation
from sispipe.domain.system.design import Design


@dataclass(frozen=True)
class Unmet:
    status: Literal["infeasible", "not_found"]  # proven, or not
    message: str  # with the best figure within reach, and what limits it
    closest: Evaluation | None = None


@dataclass(frozen=True)
class PlantOutcome:
    # Every stage of the functions that are not `unmet`. Where no such plant keeps the budgets, it is the cheapest.
    design: Design
    unmet: Mapping[str, Unmet] = field(default_factory=dict)  # by function
    is_proven: bool = False  # no cheaper plant meets those functions' targets; if it exceeds the budgets, all do
    bound: float | None = None  # where it is not proven: the least that the objective could be
    history: Sequence[Generation] = ()
    warnings: Sequence[str] = ()
    conditions: Sequence[Condition] = ()  # of the hazards, those that the design keeps
    given_up: Mapping[str, Unmet] = field(default_factory=dict)  # by hazard
