"""The one evaluation that gives the figures of every design of a function, whichever optimizer found it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.analysis.integrity import Redundancy
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.stage_model import EvaluatedStage, StageFigures, StageModel, StageModels
from sispipe.analysis.structures.network import Network
from sispipe.analysis.structures.series import Series
from sispipe.analysis.structures.structure import Structure
from sispipe.analysis.structures.wiring import Wiring
from sispipe.domain.results.evaluation import Evaluation
from sispipe.domain.sil import sil_of
from sispipe.domain.study import Model, Study
from sispipe.domain.system.design import Design, StageDesign
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS

_STRUCTURES: Mapping[str, type[Structure]] = {"series": Series, "network": Network, "wired": Wiring}
_SIGNIFICANT_DIGITS = 15


def without_noise(total: float) -> float:
    """Drop the last digits of a sum, so that 0.1 + 0.2 is reported as 0.3."""
    return float(f"{total:.{_SIGNIFICANT_DIGITS}g}")


class Evaluator:
    def __init__(self, study: Study, grid: TimeGrid | None = None, models: StageModels | None = None) -> None:
        """`grid` takes the place of the instants that the model would look at. A plant's functions share `models`."""
        self.study, self._models = study, models
        self.structure = _STRUCTURES[study.architecture.kind](study, grid)
        model_of = StageModel if models is None else models.of
        self.stages = {stage.name: model_of(study, stage, self.structure.grid(stage.name)) for stage in study.stages}

    def under(self, model: Model) -> "Evaluator":
        """Return the evaluator of the same function with other settings of the model."""
        return Evaluator(replace(self.study, model=model), models=self._models)

    def evaluate(self, design: Design) -> Evaluation:
        study, stages = self.study, self.stage_figures(design)
        summands = self.structure.summands(design, stages)
        totals = {name: math.fsum(part[name][0] for part in summands if name in part) for name in summands[0]}
        totals[PFD] = min(float(self.structure.pfd(design, stages)[0]), 1.0)
        totals = {name: without_noise(value) for name, value in totals.items()}
        is_priced = study.has_prices_for(design)
        return Evaluation(
            design=design,
            cost=totals[COST] if is_priced else None,
            pfd_avg=totals[PFD],
            sil_limits={
                "probability": sil_of(totals[study.target.risk_figure], study.target.demand),
                **self._integrity_limits(design),
                "validator": None,
            },
            resources={name: totals[name] for name in study.resources},
            pfh=totals.get(PFH),
            lifecycle_cost=totals.get(LIFECYCLE_COST) if is_priced else None,
            spurious_trips_per_year=totals.get(TRIPS),
        )

    def stage(self, name: str, design: StageDesign) -> EvaluatedStage:
        return self.stages[name].evaluated(design)

    def stage_figures(self, design: Design) -> dict[str, StageFigures]:
        stages = {name: self.stage(name, stage) for name, stage in design.stages.items()}
        if self.structure.tells_channels_apart:
            return {name: replace(stage.figures, states=stage.states) for name, stage in stages.items()}
        return {name: stage.figures for name, stage in stages.items()}

    def redundancies(self, design: Design) -> Mapping[str, Redundancy]:
        """Return each stage's redundancy, as the route and the systematic capability judge it."""
        own = {name: self.stage(name, stage).redundancy for name, stage in design.stages.items()}
        return self.structure.redundancies(design, own)

    def integrity_sils(self, design: Design, tolerances: Indices, is_redundant: np.ndarray) -> tuple[Indices, Floats]:
        """Return what the route and the capability allow the design's units, for each row of redundancies by stage."""
        by_route, by_capability = [], []
        for place, (name, stage) in enumerate(design.stages.items()):
            integrity, batch = self.stages[name].integrity, self.stage(name, stage).batch
            by_route.append(integrity.route_sil(batch, tolerances[:, place]))
            by_capability.append(integrity.capability_sil(batch, is_redundant[:, place]))
        return np.min(by_route, axis=0), np.min(by_capability, axis=0)

    def _integrity_limits(self, design: Design) -> dict[str, int | None]:
        if not self.study.limits_integrity:
            return {"route": None, "systematic_capability": None}
        judged = self.redundancies(design)
        by_stage = (self.stage(name, stage).integrity_sils(judged[name]) for name, stage in design.stages.items())
        route, capability = map(min, zip(*by_stage, strict=True))
        return {
            "route": None if self.study.target.route == "none" else route,
            "systematic_capability": int(capability) if math.isfinite(capability) else None,
        }
