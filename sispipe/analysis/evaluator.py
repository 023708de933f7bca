"""The one evaluation that gives the figures of every design, whichever optimizer found it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from sispipe.analysis.batch import Floats, Indices, StageBatch
from sispipe.analysis.models.time_grid import TimeGrid
from sispipe.analysis.models.voting import ChannelStates, either
from sispipe.analysis.stage_model import StageFigures, StageModel, grid_of
from sispipe.analysis.structures.network import network_diagram
from sispipe.analysis.structures.wiring import fault_tolerances, feed_arrays, wired_failure
from sispipe.domain.design import Design, StageDesign
from sispipe.domain.evaluation import Evaluation
from sispipe.domain.sil import sil_of
from sispipe.domain.study import Study
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS

_MAX_REMEMBERED = 20_000
_SIGNIFICANT_DIGITS = 15  # drops the noise of a sum, so that 0.1 + 0.2 is reported as 0.3


@dataclass(frozen=True)
class EvaluatedStage:
    batch: StageBatch  # of one row
    figures: StageFigures
    capability: float

    def value(self, name: str) -> float | None:
        return float(self.figures.values[name][0]) if name in self.figures.values else None


class Evaluator:
    def __init__(self, study: Study, grid: TimeGrid | None = None) -> None:
        """`grid` takes the place of the instants that the model would look at."""
        self.study = study
        self.diagram = network_diagram(study) if study.architecture.kind == "network" else None
        self.shared_grid = grid or _shared_grid(study)
        self.weights = np.ones(1) if self.shared_grid is None else self.shared_grid.weights
        self.stages = {stage.name: StageModel(study, stage, self.shared_grid) for stage in study.stages}
        self._evaluated: dict[tuple[str, StageDesign], EvaluatedStage] = {}

    def system_pfd(self, stage_down: Mapping[str, Floats]) -> Floats:
        """By design, from each stage's `StageFigures.down`. Wired stages count as fully linked."""
        if self.diagram is not None:
            return self.diagram.failure([stage_down[name] for name in self.diagram.order]) @ self.weights
        return reduce(np.add if self.study.model.kind == "iec61508" else either, stage_down.values()) @ self.weights

    def wired_pfd(self, states: Sequence[ChannelStates], feeds: Sequence[np.ndarray]) -> Floats:
        """By wiring, for one choice of units. A shock takes a whole stage, and with it the function."""
        unwired = wired_failure(states, feeds)
        return reduce(either, [stage.shock for stage in states], unwired) @ self.weights

    def channel_states(self, design: Design) -> list[ChannelStates]:
        """Each stage's states, with the channels in the order of its `units`."""
        return [
            self.stages[name].channel_states(StageBatch.of_units(self.stages[name].stage, stage))
            for name, stage in design.stages.items()
        ]

    def stage(self, name: str, design: StageDesign) -> EvaluatedStage:
        if (name, design) not in self._evaluated:
            if (
                len(self._evaluated) * len(self.weights) > _MAX_REMEMBERED * 100
                or len(self._evaluated) > _MAX_REMEMBERED
            ):
                self._evaluated.clear()
            model = self.stages[name]
            batch = StageBatch.of(model.stage, [design])
            capability = min(model.capabilities[model.stage.type_index[unit]] for unit in design.units)
            self._evaluated[name, design] = EvaluatedStage(batch, model.figures(batch), capability)
        return self._evaluated[name, design]

    def fault_tolerances(self, design: Design) -> list[int]:
        """By stage."""
        if design.links is None:
            return [len(stage.units) - stage.vote for stage in design.stages.values()]
        return self.wired_tolerances(design, feed_arrays(design))[0].tolist()

    def wired_tolerances(self, units: Design, feeds: Sequence[np.ndarray]) -> Indices:
        """By wiring and stage."""
        return fault_tolerances([np.ones(len(stage.units), dtype=np.intp) for stage in units.stages.values()], feeds)

    def route_sil(self, design: Design, tolerances: Indices) -> Indices:
        """The highest SIL that the route allows the design's units, for each row of fault tolerances by stage."""
        by_stage = [
            self.stages[name].route_sil(self.stage(name, stage).batch, tolerance)
            for (name, stage), tolerance in zip(design.stages.items(), tolerances.T, strict=True)
        ]
        return np.min(by_stage, axis=0)

    def evaluate(self, design: Design) -> Evaluation:
        target = self.study.target
        stages = {name: self.stage(name, stage) for name, stage in design.stages.items()}
        links_cost = self.study.architecture.link_cost * len(design.links or ())
        totals = {
            name: math.fsum(stage.figures.values[name][0] for stage in stages.values())
            + (links_cost if name in (COST, LIFECYCLE_COST) else 0.0)
            for name in next(iter(stages.values())).figures.values
        }
        if design.links is None:
            pfd = self.system_pfd({name: stage.figures.down for name, stage in stages.items()})
        else:
            pfd = self.wired_pfd(self.channel_states(design), feed_arrays(design))
        totals[PFD] = min(float(pfd[0]), 1.0)
        totals = {name: float(f"{value:.{_SIGNIFICANT_DIGITS}g}") for name, value in totals.items()}
        capability = min(stage.capability for stage in stages.values())
        return Evaluation(
            design=design,
            cost=totals[COST],
            pfd_avg=totals[PFD],
            sil_limits={
                "probability": sil_of(totals[target.risk_figure], target.demand),
                "route": None if target.route == "none" else self._route_sil(design),
                "systematic_capability": int(capability) if math.isfinite(capability) else None,
                "validator": None,
            },
            resources={name: totals[name] for name in self.study.resources},
            pfh=totals.get(PFH),
            lifecycle_cost=totals.get(LIFECYCLE_COST),
            spurious_trips_per_year=totals.get(TRIPS),
        )

    def _route_sil(self, design: Design) -> int:
        return int(self.route_sil(design, np.array([self.fault_tolerances(design)]))[0])


def _shared_grid(study: Study) -> TimeGrid | None:
    if study.model.kind == "mission":
        return TimeGrid(np.array([study.model.mission_hours]), np.ones(1))
    if study.architecture.kind == "series":
        return None
    return grid_of(study, [(stage, hours) for stage in study.stages for hours in stage.proof_test_hours])
