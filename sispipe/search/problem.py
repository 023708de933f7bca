"""One description of a study for every optimizer: a design is a point, and lower is better in each column."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import hazard
from sispipe.analysis.stage_model import StageModel
from sispipe.analysis.structures.wiring import feed_arrays
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design, Link, StageDesign
from sispipe.domain.stage import MAX_CHANNELS, MAX_UNITS, Stage
from sispipe.domain.study import Study
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, Target

RISK = 0  # the column of the figure that decides the SIL
PRICE = 1  # the column of the cost

_MOST_REMEMBERED_CELLS = 2_000_000
_MOST_BATCH_CELLS = 1_000_000


@dataclass(frozen=True)
class Group:
    """One decision: a stage together with its twins."""

    model: StageModel
    names: tuple[str, ...]

    @property
    def stage(self) -> Stage:
        return self.model.stage


@dataclass(frozen=True)
class Contribution:
    """What fillings of one group add to a design, by row."""

    points: Floats  # twins included; in a network the RISK column is zero
    down: Floats  # of one copy, by instant; it has no instants unless the structure needs them
    allowed: Mask  # by route and systematic capability


class Problem:
    """In series every column is a sum over the groups: PFD is held as -ln(1 - PFD) where the model multiplies."""

    def __init__(self, evaluator: Evaluator, target: Target | None = None, integrity_sil: int | None = None) -> None:
        """`target` takes the place of the study's, and then `integrity_sil` is what route and capability must allow."""
        self.evaluator, self.study = evaluator, evaluator.study
        self.target = target or self.study.target
        self.integrity_sil = (self.target.sil if target is None else integrity_sil) or 0
        self.groups = _groups(self.study, evaluator)
        self.is_network = self.study.architecture.kind == "network"
        self.is_wired = self.study.architecture.kind == "wired"
        self._sums_hazards = not self.is_network and self.study.model.kind != "iec61508"

        target = self.target
        objective = {"reliability": (target.risk_figure,), "cost_times_pfd": (COST, PFD)}.get(
            target.objective, (target.objective,)
        )
        limited = [limit.figure for limit in target.limits]
        self.figures = tuple(dict.fromkeys([target.risk_figure, COST, *objective, *limited, *target.pareto]))
        self.objective_columns = [self.figures.index(figure) for figure in objective]
        self.front_columns = [self.figures.index(figure) for figure in target.pareto]
        self.ceilings = np.array([self._held(figure, target.ceiling(figure)) for figure in self.figures])
        self.risk_floor = self._held(target.risk_figure, target.risk_floor)
        self.link_point = self.study.architecture.link_cost * np.array(
            [figure in (COST, LIFECYCLE_COST) for figure in self.figures]
        )
        self._remembered: dict[tuple[int, StageDesign], tuple[Floats, Floats, bool]] = {}

    def unit_limit(self, stage: Stage) -> int:
        """The most units that the settings or, failing those, the model allow."""
        is_plain = self.study.model.kind == "mission" and not self.is_wired
        limit = stage.max_units or (MAX_UNITS if is_plain else MAX_CHANNELS)
        return min(limit, (stage.max_per_type or limit) * (len(stage.components) if stage.mix else 1))

    def type_limit(self, stage: Stage) -> int:
        """The most units of one type."""
        return min(self.unit_limit(stage), stage.max_per_type or MAX_UNITS)

    def is_cut_short(self, stage: Stage, units: float) -> bool:
        """Whether only the model's size limit, and nothing in the study, keeps the stage from having more units."""
        own_limit = stage.max_units or (stage.max_per_type or np.inf) * (len(stage.components) if stage.mix else 1)
        return self.unit_limit(stage) <= units < own_limit

    def contribution(self, group: Group, batch: StageBatch) -> Contribution:
        figures = group.model.figures(batch)
        points = np.column_stack([figures.values[figure] for figure in self.figures])
        if self.is_network:
            points[:, RISK] = 0.0
        elif self._sums_hazards and PFD in self.figures:
            points[:, self.figures.index(PFD)] = hazard(figures.values[PFD])
        if self.is_wired and len(self.evaluator.weights) > 1:
            points[:, RISK] = _least_share_of_pfd(figures.down, len(self.study.stages)) @ self.evaluator.weights
        allowed = (
            group.model.allowed_sil(batch) >= self.integrity_sil if self.integrity_sil else np.ones(len(batch), bool)
        )
        return Contribution(
            points * len(group.names), figures.down if self.is_network else figures.down[:, :0], allowed
        )

    def rows_per_batch(self, group: Group, proof_test_hours: float | None) -> int:
        instants = 16 if self.study.model.kind == "iec61508" else len(group.model.grid(proof_test_hours).hours)
        return max(8, _MOST_BATCH_CELLS // (instants * min(self.unit_limit(group.stage), 20)))

    def network_pfd(self, down_by_group: Sequence[Floats]) -> Floats:
        return self.evaluator.system_pfd(
            {name: down for group, down in zip(self.groups, down_by_group, strict=True) for name in group.names}
        )

    def combined(self, parts: Sequence[Contribution]) -> Floats:
        """The points of the designs that take the same row of each group's contribution, fully wired for free."""
        points = np.sum([part.points for part in parts], axis=0)
        if self.is_network:
            points[:, RISK] = self.network_pfd([part.down for part in parts])
        return points

    def points_of(self, designs: Sequence[Design], deadline: Deadline) -> tuple[Floats, Floats]:
        """Also each design's violation, which counts the stages that route or capability forbid."""
        parts = [
            self._contribution_of(place, [design.stages[group.stage.name] for design in designs], deadline)
            for place, group in enumerate(self.groups)
        ]
        points = self.combined(parts)
        forbidden = np.sum([~part.allowed for part in parts], axis=0)
        for row, design in enumerate(designs):
            if design.links is not None:
                deadline.check()
                feeds = feed_arrays(design)
                points[row] += len(design.links) * self.link_point
                points[row, RISK] = hazard(self.evaluator.wired_pfd(self.evaluator.channel_states(design), feeds))[0]
                forbidden[row] += not self.route_allows(design, feeds)[0]
        return points, self.violation(points) + forbidden

    def route_allows(self, units: Design, feeds: Sequence[np.ndarray]) -> Mask:
        """By wiring: whether its smallest cuts leave the fault tolerance that the route asks for."""
        if self.target.route == "none" or not self.integrity_sil or not len(feeds[0]):
            return np.ones(len(feeds[0]), dtype=bool)
        return self.evaluator.route_sil(units, self.evaluator.wired_tolerances(units, feeds)) >= self.integrity_sil

    def design(self, by_group: Sequence[StageDesign], links: tuple[Link, ...] | None = None) -> Design:
        chosen = {name: stage for group, stage in zip(self.groups, by_group, strict=True) for name in group.names}
        return Design({stage.name: chosen[stage.name] for stage in self.study.stages}, links)

    def objective(self, points: Floats) -> Floats:
        """In the user's terms, so it can be shown."""
        value = np.ones(len(points))
        for column in self.objective_columns:
            is_hazard = self._sums_hazards and self.figures[column] == PFD
            value = value * (-np.expm1(-points[:, column]) if is_hazard else points[:, column])
        return value

    def violation(self, points: Floats) -> Floats:
        """Zero for a feasible point; otherwise it grows with the logarithm of each excess."""
        excess = np.zeros(len(points))
        for column in np.flatnonzero(np.isfinite(self.ceilings)):
            ceiling = self.ceilings[column]
            excess += np.log1p(np.minimum(np.maximum(points[:, column] - ceiling, 0.0), 1e100) / (ceiling or 1.0))
        if self.risk_floor:
            excess += np.log(np.maximum(self.risk_floor / np.maximum(points[:, RISK], 1e-300), 1.0))
        return excess

    def _held(self, figure: str, value: float) -> float:
        if figure == PFD and value >= 1:
            return np.inf
        return float(hazard(np.array(value))) if figure == PFD and self._sums_hazards else value

    def _contribution_of(self, place: int, stages: Sequence[StageDesign], deadline: Deadline) -> Contribution:
        deadline.check()
        group = self.groups[place]
        if len(self._remembered) * (20 + len(self.evaluator.weights)) > _MOST_REMEMBERED_CELLS:
            self._remembered.clear()
        unknown: Mapping[tuple[int, float | None], dict[StageDesign, None]] = defaultdict(dict)
        for stage in stages:
            if (place, stage) not in self._remembered:
                unknown[stage.vote, stage.proof_test_hours][stage] = None
        for (_, hours), alike in unknown.items():
            listed, step = list(alike), self.rows_per_batch(group, hours)
            for chunk in (listed[start : start + step] for start in range(0, len(listed), step)):
                deadline.check()
                part = self.contribution(group, StageBatch.of(group.stage, chunk))
                self._remembered.update(
                    zip(
                        ((place, stage) for stage in chunk),
                        zip(part.points, part.down, part.allowed, strict=True),
                        strict=True,
                    )
                )
        points, down, allowed = zip(*(self._remembered[place, stage] for stage in stages), strict=True)
        return Contribution(np.array(points), np.array(down), np.array(allowed))


def _groups(study: Study, evaluator: Evaluator) -> list[Group]:
    names = defaultdict(list)
    for stage in study.stages:
        names[stage.same_as or stage.name].append(stage.name)
    return [Group(evaluator.stages[leader], tuple(members)) for leader, members in names.items()]


def _least_share_of_pfd(down: Floats, stages: int) -> Floats:
    """What a stage adds, at the least, to the chance that some stage is down at that instant.

    Stages are likely to be down at the same times, so the sum of their averages is no lower bound. By Bonferroni's
    inequality the chance is at least sum(d) - sum(d d'), and each product is at most the mean of the two squares.
    """
    capped = np.minimum(down, 1 / (stages - 1))  # the bound falls again beyond this, and a lower d is safe to assume
    return capped * (1 - (stages - 1) * capped / 2)
