"""A plant's totals, in which each stage counts once however many functions share it."""

import math
from collections.abc import Iterable, Mapping

from sispipe.analysis.evaluator import Evaluator, without_noise
from sispipe.analysis.operation import trips_cost
from sispipe.analysis.stage_model import StageModels
from sispipe.domain.results.plant import PlantFigures
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design
from sispipe.domain.system.function import SafetyFunction, Subsystem
from sispipe.domain.target import COST, LIFECYCLE_COST, TRIPS


class PlantEvaluator:
    def __init__(self, study: Study) -> None:
        self.study, self._models = study, StageModels()
        self._functions = {function.name: function for function in study.functions}
        self._evaluators: dict[str, Evaluator] = {}

    def of(self, function: SafetyFunction) -> Evaluator:
        if function.name not in self._evaluators:
            study = self.study.of_function(self._functions[function.name])  # with no limit that a search has added
            self._evaluators[function.name] = Evaluator(study, models=self._models)
        return self._evaluators[function.name]

    def evaluate(self, design: Design, functions: Iterable[SafetyFunction]) -> PlantFigures:
        """Return the totals of the stages that these functions need.

        Trips are paid for once for each thing that trips the process: a voted subsystem, or a stage that some function
        needs outside of one.
        """
        study = self.study
        stages: dict[str, Mapping[str, float]] = {}
        trips_per_year: dict[str | Subsystem, float] = {}
        for function in functions:
            evaluator, own = self.of(function), design.of_stages(function.stages)
            figures = evaluator.stage_figures(own)
            for name, stage in figures.items():
                stages[name] = {figure: float(values[0]) for figure, values in stage.values.items()}
            for block, values in zip(function.blocks, evaluator.structure.summands(own, figures), strict=True):
                trips_per_year[block] = float(values[TRIPS][0]) if TRIPS in values else 0.0

        def total(figure: str) -> float:
            return math.fsum(stage.get(figure, 0.0) for stage in stages.values())

        # Each stage's lifecycle cost holds the trips that it would cause alone.
        other_trips = math.fsum(trips_per_year.values()) - total(TRIPS)
        lifecycle_cost = total(LIFECYCLE_COST) + float(trips_cost(other_trips, study.model))
        built = design.of_stages(stage.name for stage in study.stages if stage.name in stages)
        is_priced = study.has_prices_for(built)
        return PlantFigures(
            design=built,
            cost=without_noise(total(COST)) if is_priced else None,
            lifecycle_cost=without_noise(lifecycle_cost) if is_priced and study.model.has_tests else None,
            resources={name: without_noise(total(name)) for name in study.resources},
        )
