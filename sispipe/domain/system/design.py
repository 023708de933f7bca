"""What an optimizer decides."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

UnitPlace = tuple[str, int]  # a stage, and an index into its `units`
Link = tuple[UnitPlace, UnitPlace]  # from a unit of one stage to a unit of the next


@dataclass(frozen=True)
class StageDesign:
    units: tuple[str, ...]  # component names, one per unit
    vote: int = 1
    proof_test_hours: float | None = None  # None under the mission model
    reliability: float | None = None  # set where the reliability is itself a decision

    @property
    def voting(self) -> str:
        return f"{self.vote}oo{len(self.units)}"

    def describe_units(self) -> str:
        """Write them as `2 x PT-A + PT-B`."""
        return " + ".join(name if count == 1 else f"{count} x {name}" for name, count in Counter(self.units).items())

    def to_dict(self) -> dict[str, Any]:
        return {
            "units": list(self.units),
            "vote": self.vote,
            "proof_test_hours": self.proof_test_hours,
            "reliability": self.reliability,
        }


@dataclass(frozen=True)
class Design:
    stages: Mapping[str, StageDesign]  # every stage of the study, twins included, in the study's order
    links: tuple[Link, ...] | None = None  # None unless the architecture is wired

    def __hash__(self) -> int:
        return hash((tuple(self.stages.items()), self.links))

    def to_dict(self) -> dict[str, Any]:
        return {
            "architecture": self.describe(),
            "design": {name: stage.to_dict() for name, stage in self.stages.items()},
            "links": None if self.links is None else [[list(start), list(end)] for start, end in self.links],
        }

    def of_stages(self, names: Iterable[str]) -> "Design":
        return Design({name: self.stages[name] for name in names})

    def describe(self, *, brief: bool = False) -> str:
        """Write the unit counts and then each stage on one line. A brief one leaves out the stages' names."""
        counts = [len(stage.units) for stage in self.stages.values()]
        parts = [("" if brief else f"{name}: ") + _describe_stage(stage) for name, stage in self.stages.items()]
        if self.links is not None:
            parts.append(f"{len(self.links)} links")
        return f"{counts} {'; '.join(parts)}"


def all_links(stages: Mapping[str, StageDesign]) -> tuple[Link, ...]:
    """Every unit linked to every unit of the next stage."""
    places = [[(name, index) for index in range(len(stage.units))] for name, stage in stages.items()]
    return tuple(link for earlier, later in pairwise(places) for link in product(earlier, later))


def _describe_stage(stage: StageDesign) -> str:
    text = stage.describe_units() if stage.vote == 1 else f"{stage.voting} of {stage.describe_units()}"
    if stage.reliability is not None:
        text += f" at r = {stage.reliability:.6g}"
    if stage.proof_test_hours is not None:
        text += f", test every {stage.proof_test_hours:g} h"
    return text
