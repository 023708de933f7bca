"""How a study is searched, checked and tracked. The schema describes each field, and conf/ holds its default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class OptimizerSettings:
    kind: str
    alternatives: int
    time_limit_seconds: float
    tuning: Mapping[str, Any]  # the further keys of conf/optimizer/KIND.yaml

    @classmethod
    def of(cls, kind: str, alternatives: int, time_limit_seconds: float, **tuning: Any) -> "OptimizerSettings":
        return cls(kind, alternatives, time_limit_seconds, tuning)

    def __getitem__(self, key: str) -> Any:
        """Any key of the config's `optimizer` section."""
        return self.tuning[key] if key in self.tuning else vars(self)[key]


@dataclass(frozen=True)
class ValidatorSettings:
    kind: str
    max_candidates: int
    repair_hours: Mapping[str, float]  # of every stage, or of none
    repair_priority: tuple[str, ...]
    samples: int
    confidence: float


@dataclass(frozen=True)
class TrackingSettings:
    kind: str
    uri: str | None = field(repr=False)  # may hold credentials
    experiment: str


@dataclass(frozen=True)
class Document:
    """It identifies a report, and says who is to sign it."""

    id: str | None
    revision: str | None
    site: str | None
    author: str | None
    checker: str | None
    approver: str | None
