"""The answer of a run, and its form in result.json."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Literal

from sispipe.domain.evaluation import EVALUATION_KEYS, Evaluation, Insight
from sispipe.domain.validation import Validation

RESULT_FORMAT = 1

Status = Literal["ok", "infeasible", "not_found", "rejected"]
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
    """The outcome of a study. Every key of `to_dict()` can also be read as an attribute."""

    name: str
    status: Status
    message: str
    # With status ok, the answer. Otherwise the user's own design, or the best one that the validator refused.
    chosen: Evaluation | None = None
    proven_optimal: bool = False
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

    def __getattr__(self, name: str) -> Any:
        if name == "format":
            return RESULT_FORMAT
        if name in EVALUATION_KEYS:
            return None if self.chosen is None else self.chosen.to_dict()[name]
        if name in Insight.__dataclass_fields__:
            return getattr(self.insight, name)
        raise AttributeError(f"'Result' object has no attribute {name!r}")

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json: strict JSON, with None for a figure that does not apply."""
        own = {item.name: _plain(getattr(self, item.name)) for item in fields(self)}
        heading = {name: own.pop(name) for name in ("name", "status", "message")}
        chosen = own.pop("chosen") or dict.fromkeys(EVALUATION_KEYS)
        insight = own.pop("insight")
        return {"format": RESULT_FORMAT, **heading, **chosen, **insight, **own}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Evaluation | Rejection):
        return _plain(value.to_dict())
    if is_dataclass(value):
        return {item.name: _plain(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]
