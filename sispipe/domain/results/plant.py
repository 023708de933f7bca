"""The figures of a plant as a whole."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sispipe.domain.system.design import Design
from sispipe.domain.target import Target, figure_text


@dataclass(frozen=True)
class PlantFigures:
    """Each stage counts once, however many functions share it."""

    design: Design  # without the stages that only functions with no design need
    cost: float | None  # None: a unit has no price
    lifecycle_cost: float | None
    resources: Mapping[str, float] = field(default_factory=dict)

    def figure(self, name: str) -> float:
        return self.resources[name] if name in self.resources else getattr(self, name)

    def shortfalls(self, target: Target) -> list[str]:
        """Return each budget that the plant exceeds."""
        return [
            f"{figure_text(limit.figure, self.figure(limit.figure))} misses {limit.source}"
            for limit in target.limits
            if limit.figure in target.budgets and self.figure(limit.figure) > limit.ceiling
        ]

    def to_dict(self) -> dict[str, Any]:
        totals = {"cost": self.cost, "lifecycle_cost": self.lifecycle_cost, "resources": self.resources}
        return self.design.to_dict() | totals


@dataclass(frozen=True)
class SharedStage:
    name: str
    functions: tuple[str, ...]  # all that need it
    # Of the stage's cheaper options, take the one that the fewest functions would miss their target with, all else
    # as designed: these are they. Empty: nothing cheaper is on offer, or no function objects to it.
    # None: the design was given, not searched.
    kept_from_being_cheaper_by: tuple[str, ...] | None = None
