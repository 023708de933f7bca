"""The search for the cheapest plant."""

from collections.abc import Collection, Mapping

from sispipe.analysis.plant import PlantEvaluator
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design
from sispipe.domain.result import Progress
from sispipe.search.plant.outcome import PlantOutcome


class PlantSearch:
    def __init__(self, plant: PlantEvaluator, deadline: Deadline, progress: Progress | None) -> None:
        self._plant = plant

    def best(self, excluded: Mapping[str, Collection[Design]]) -> PlantOutcome:
        """`excluded` holds, by function, the designs of its stages that the validator has rejected."""
        design = self._plant.study.design
        assert design is not None
        return PlantOutcome(design)

    def holding_functions(self, outcome: PlantOutcome, stage: str) -> tuple[str, ...] | None:
        """The functions that keep a shared stage from being cheaper, as `SharedStage` defines them."""
        return None
