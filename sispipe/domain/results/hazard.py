"""How a hazard fares with the functions as they are designed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Status = Literal["ok", "infeasible", "not_found", "rejected"]


@dataclass(frozen=True)
class CauseResult:
    name: str
    per_year: float
    modifiers: Mapping[str, float]
    layers: Mapping[str, float]
    functions: tuple[str, ...]
    without_functions_per_year: float
    functions_pfd: float  # the chance that all its functions fail, as it is credited; one with none
    frequency_per_year: float
    share: float  # of the sum over the hazard's causes


@dataclass(frozen=True)
class HazardValidation:
    verdict: Literal["confirmed", "rejected", "inconclusive"]
    reason: str
    frequency_per_year: float | None


@dataclass(frozen=True)
class HazardResult:
    status: Status
    message: str
    frequency_per_year: float
    without_functions_per_year: float
    tolerable_per_year: float
    margin: float | None  # the tolerable frequency over the hazard's; None where that is zero
    causes: tuple[CauseResult, ...]  # in the study's order
    shared_stages: tuple[str, ...]  # those that several functions of one cause need, the weightiest first
    shared_stage_shares: Mapping[str, float] = field(default_factory=dict)  # what would go if the stage never failed
    # What it asks of each function that has a design, with the rest as designed. None where nothing would do.
    required_rrf_by_function: Mapping[str, float | None] = field(default_factory=dict)
    provisional: bool = False
    validation: HazardValidation | None = None
