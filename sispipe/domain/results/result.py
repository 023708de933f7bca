"""The answer of a run, and its form in result.json."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any

from sispipe.domain.results.evaluation import EVALUATION_KEYS, Evaluation, Insight
from sispipe.domain.results.hazard import HazardResult
from sispipe.domain.results.hazard import Status as Status
from sispipe.domain.results.plant import PlantFigures, SharedStage
from sispipe.domain.results.premise import Premise
from sispipe.domain.results.validation import Validation
from sispipe.domain.table_source import Unread

RESULT_FORMAT = 1

Progress = Callable[[int, int], None]  # steps done, steps at most


@dataclass(frozen=True)
class Generation:
    generation: int
    best_objective: float | None  # of the best feasible design so far
    mean_objective: float | None  # of the population's feasible members
    feasible_share: float


@dataclass(frozen=True)
class Rejection:
    candidate: Evaluation
    validation: Validation

    def to_dict(self) -> dict[str, Any]:
        found = {name: getattr(self.validation, name) for name in ("verdict", "pfd_avg", "pfh")}
        return {**self.candidate.to_dict(), "reason": self.validation.reason, "validation": found}


@dataclass(frozen=True)
class Result:
    """This is the outcome of a study. Every key of `to_dict()` can also be read as an attribute."""

    name: str
    status: Status
    message: str
    # With status ok, the answer. Otherwise the user's own design, or the best one that the validator refused.
    chosen: Evaluation | None = None
    proven_optimal: bool = False
    bound: float | None = None  # where `exact` ended unproven: no design has a lower objective
    gap: float | None = None  # (objective - bound) / objective
    insight: Insight = field(default_factory=Insight)
    validation: Validation | None = None
    alternatives: tuple[Evaluation, ...] = ()
    front: tuple[Evaluation, ...] = ()
    front_complete: bool | None = None
    closest: Evaluation | None = None  # for an unreachable target: the safest design within the other limits
    rejected: tuple[Rejection, ...] = ()
    history: tuple[Generation, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    timings: Mapping[str, float] = field(default_factory=dict)
    provenance: Mapping[str, Any] = field(default_factory=dict)
    # Where the study names its functions. With several, `chosen` is None and `plant` has the totals.
    functions: Mapping[str, "Result"] | None = None
    plant: PlantFigures | None = None
    shared_stages: tuple[SharedStage, ...] | None = None
    rests_on: tuple[Premise, ...] = ()
    unread: tuple[Unread, ...] = ()
    hazards: Mapping[str, HazardResult] | None = None
    # Of a function that hazards credit: what they ask of it, with the rest as designed. None where nothing would do.
    required_rrf: float | None = None
    required_sil: int | None = None

    @property
    def provisional(self) -> bool:
        return bool(self.rests_on)

    def __getattr__(self, name: str) -> Any:
        if name == "format":
            return RESULT_FORMAT
        if name in EVALUATION_KEYS:
            return self._figures[name]
        if name in Insight.__dataclass_fields__:
            return getattr(self.insight, name)
        raise AttributeError(f"'Result' object has no attribute {name!r}")

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json: strict JSON, with None for a figure that does not apply."""
        own = _plain({item.name: getattr(self, item.name) for item in fields(self) if item.name not in _TAKEN_APART})
        heading = {name: own.pop(name) for name in ("name", "status", "message")} | {"provisional": self.provisional}
        functions = {name: result._as_function() for name, result in (self.functions or {}).items()} or None
        figures = _plain(self._figures) | _plain(self.insight)
        return {"format": RESULT_FORMAT, **heading, **figures, **own, "functions": functions}

    @cached_property
    def _figures(self) -> dict[str, Any]:
        known = self.chosen or self.plant
        return dict.fromkeys(EVALUATION_KEYS) | ({} if known is None else known.to_dict())

    def _as_function(self) -> dict[str, Any]:
        return {key: _plain(getattr(self, key)) for key in _FUNCTION_KEYS}


_TAKEN_APART = ("chosen", "plant", "insight", "functions")
# A function has no cost of its own, since it may share its stages.
_FUNCTION_KEYS = (
    "status",
    "message",
    "provisional",
    "rests_on",
    "required_rrf",
    "required_sil",
    *(key for key in EVALUATION_KEYS if key not in ("links", "cost", "lifecycle_cost", "resources")),
    *("margin", "stages", "subsystems", "uncertainty", "validation", "closest", "rejected", "assumptions", "warnings"),
)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, (tuple, list)):
        return [_plain(item) for item in value]
    if isinstance(value, (Evaluation, Rejection)):
        return _plain(value.to_dict())
    if is_dataclass(value):
        return {name: _plain(getattr(value, name)) for name in value.__dataclass_fields__}
    return {key: _plain(item) for key, item in value.items()}
