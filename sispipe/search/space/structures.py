"""How the points of the decisions combine into that of a design: in series, in a network, or through chosen links.

`structure_of` chooses the class. An optimizer with an algorithm for each looks it up by the structure's class.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import ChannelStates, hazard
from sispipe.analysis.structures import network, series, wiring
from sispipe.domain.system.design import Design, Link, StageDesign
from sispipe.domain.system.stage import MAX_CHANNELS, MAX_UNITS
from sispipe.domain.target import COST, LIFECYCLE_COST, PFD, PFH, TRIPS
from sispipe.search.space.decisions import Decision, decisions_of
from sispipe.search.space.points import COST_COLUMN, RISK_COLUMN, Contribution
from sispipe.search.space.voted_block import VotedBlock

_MAX_BATCH_CELLS = 1_000_000
_CELLS_WITHOUT_TIME_GRID = 16  # the memory that a channel's equations take, counted like instants


class Structure:
    """A structure holds the decisions of one function, with `figures` as the columns of their points.

    By default each column is a sum over the blocks, and a block is a decision. Where chances of working multiply, the
    PFD column therefore holds the cumulative hazard, -ln(1 - PFD).
    """

    max_units = MAX_UNITS  # in one stage, under a model without tests
    instants = 0  # the width of `Contribution.down`
    linked_stages: Sequence[tuple[str, str]] = ()  # the pairs of stages between which the links are chosen too
    subsystems: Sequence[VotedBlock] = ()

    def __init__(self, evaluator: Evaluator, figures: tuple[str, ...]) -> None:
        self.evaluator, self.study, self.figures = evaluator, evaluator.study, figures
        self.decisions = decisions_of(evaluator, MAX_CHANNELS if self.study.model.has_tests else self.max_units)
        self.lone_decisions = [decision for decision in self.decisions if decision.subsystem is None]
        is_money = np.array([figure in (COST, LIFECYCLE_COST) for figure in figures])
        self.link_point = self.study.architecture.link_cost * is_money  # what one link adds
        self._pfd_as_hazard = not self.study.model.is_simplified  # simplified equations add the PFDs themselves

    @property
    def blocks(self) -> list[Decision | VotedBlock]:
        """A design takes one option of each block. The lone decisions come first, and then the voted subsystems."""
        return [*self.lone_decisions, *self.subsystems]

    @property
    def money_column(self) -> int:
        """It is the lifecycle cost where that is a column, as it includes the cost."""
        return self.figures.index(LIFECYCLE_COST) if LIFECYCLE_COST in self.figures else COST_COLUMN

    def to_column(self, figure: str, values: Floats) -> Floats:
        """Return a figure as the points hold it."""
        return hazard(values) if figure == PFD and self._pfd_as_hazard else values

    def from_column(self, figure: str, values: Floats) -> Floats:
        return -np.expm1(-values) if figure == PFD and self._pfd_as_hazard else values

    def points_of(self, values: Mapping[str, Floats]) -> Floats:
        return np.column_stack([self.to_column(figure, values[figure]) for figure in self.figures])

    def masked_figures(self, decision: Decision) -> set[str]:
        """Return the figures in which other stages may make the design better than this stage is alone."""
        if decision.subsystem is None:
            return set()
        return {TRIPS} if self.study.model.is_simplified else {TRIPS, PFD, PFH}

    def points_alone(self, decision: Decision, batch: StageBatch) -> Floats:
        """Return what the options would add if the decision's stages stood in series, outside any subsystem."""
        return self.points_of(decision.model.figures(batch, with_pfd=PFD in self.figures).values) * len(decision.names)

    def contribution(self, decision: Decision, batch: StageBatch) -> Contribution:
        figures = decision.model.figures(batch, with_pfd=PFD in self.figures)
        points = self.points_of(figures.values)
        points[:, RISK_COLUMN] = self._risk_term(points[:, RISK_COLUMN], figures.down)
        return Contribution(points * len(decision.names), figures.down[:, : self.instants])

    def combined(self, contributions: Sequence[Contribution]) -> Floats:
        """Return the points of the designs that take the same row of each block's contribution. Links are left out."""
        return np.sum([contribution.points for contribution in contributions], axis=0)

    def dominance_criteria(
        self, points: Floats, down: Floats, unit_counts: Indices, risk_floor: float
    ) -> Floats | None:
        """Return the columns in which an option must be as good as another to replace it, or None if none ever does."""
        return additive_criteria(points, range(len(self.figures)), risk_floor)

    def rows_per_batch(self, decision: Decision, proof_test_hours: float | None, units: int) -> int:
        """Return how many options of up to so many units can be evaluated at once in bounded memory."""
        has_grid = not self.study.model.is_simplified
        cells = len(decision.model.failures.grid(proof_test_hours).hours) if has_grid else _CELLS_WITHOUT_TIME_GRID
        curves = min(units, 20) + (2**units if decision.is_tested_apart and self.study.model.has_tests else 0)
        return max(1, _MAX_BATCH_CELLS // (cells * curves))

    def batches(self, decision: Decision, options: Sequence[StageDesign]) -> Iterator[tuple[list[int], StageBatch]]:
        """Yield batches of one vote and one test interval, each with the rows of `options` that it holds."""
        by_vote_and_interval = defaultdict(list)
        for row, option in enumerate(options):
            by_vote_and_interval[option.vote, option.proof_test_hours].append(row)
        for (_, hours), alike in by_vote_and_interval.items():
            step = self.rows_per_batch(decision, hours, max(len(options[row].units) for row in alike))
            for rows in (alike[start : start + step] for start in range(0, len(alike), step)):
                yield rows, StageBatch.of(decision.stage, [options[row] for row in rows])

    def design(self, by_decision: Sequence[StageDesign], links: tuple[Link, ...] | None = None) -> Design:
        chosen = zip(self.decisions, by_decision, strict=True)
        return self.design_of_stages({name: stage for decision, stage in chosen for name in decision.names}, links)

    def design_of_stages(self, stages: Mapping[str, StageDesign], links: tuple[Link, ...] | None = None) -> Design:
        return Design({stage.name: stages[stage.name] for stage in self.study.stages}, links)

    def by_decision(self, design: Design) -> list[StageDesign]:
        return [design.stages[decision.names[0]] for decision in self.decisions]

    def _risk_term(self, own_risk: Floats, down: Floats) -> Floats:
        """Return what one stage adds to the risk column, given each option's own risk and chances of being down."""
        return own_risk


class Series(Structure):
    """Every stage must work, so the sums are the design's figures."""


class VotedSeries(Structure):
    """Some stages of the series are under the vote of a subsystem, so the figures are sums only over the blocks."""

    def __init__(self, evaluator: Evaluator, figures: tuple[str, ...]) -> None:
        super().__init__(evaluator, figures)
        assert isinstance(evaluator.structure, series.Series)
        needs_pfh, subsystems = self.study.target.needs_pfh, evaluator.structure.subsystems.values()
        self.subsystems = [VotedBlock(voted, self.decisions, needs_pfh=needs_pfh) for voted in subsystems]


class Network(Structure):
    """The risk is no sum. An option adds nothing to that column, and the diagram gives it from the chances `down`."""

    def __init__(self, evaluator: Evaluator, figures: tuple[str, ...]) -> None:
        super().__init__(evaluator, figures)
        assert isinstance(evaluator.structure, network.Network)
        self.diagram, self.weights = evaluator.structure.diagram, evaluator.structure.shared_grid.weights
        self.instants, self._pfd_as_hazard = len(self.weights), False

    def masked_figures(self, decision: Decision) -> set[str]:
        only_this_down = [np.array([[float(name == decision.names[0])]]) for name in self.diagram.order]
        return set() if self.diagram.failure(only_this_down).all() else {PFD}

    def system_pfd(self, down_by_decision: Sequence[Floats]) -> Floats:
        by_decision = zip(self.decisions, down_by_decision, strict=True)
        by_stage = {name: down for decision, down in by_decision for name in decision.names}
        return self.diagram.failure([by_stage[name] for name in self.diagram.order]) @ self.weights

    def combined(self, contributions: Sequence[Contribution]) -> Floats:
        points = super().combined(contributions)
        points[:, RISK_COLUMN] = self.system_pfd([contribution.down for contribution in contributions])
        return points

    def dominance_criteria(
        self, points: Floats, down: Floats, unit_counts: Indices, risk_floor: float
    ) -> Floats | None:
        """A network never gets worse by a safer stage, but it may fall below a floor on the risk."""
        return None if risk_floor else np.column_stack([down, points[:, COST_COLUMN:]])

    def _risk_term(self, own_risk: Floats, down: Floats) -> Floats:
        return np.zeros(len(own_risk))


class Wiring(Structure):
    """The links of the series are chosen too. No wiring is safer than the full one, whose risk the sum bounds."""

    max_units = MAX_CHANNELS

    def __init__(self, evaluator: Evaluator, figures: tuple[str, ...]) -> None:
        super().__init__(evaluator, figures)
        assert isinstance(evaluator.structure, wiring.Wiring)
        self._wiring, self.weights = evaluator.structure, evaluator.structure.shared_grid.weights
        self.linked_stages = list(pairwise(stage.name for stage in self.study.stages))
        self._links_limit_sil = self.study.target.route != "none" or any(device.sil for device in self.study.devices)

    def channel_states(self, units: Design) -> list[ChannelStates]:
        return [self.evaluator.stage(name, stage).states for name, stage in units.stages.items()]

    def risk(self, states: Sequence[ChannelStates], feeds: Sequence[np.ndarray]) -> Floats:
        """Return each wiring's risk as the risk column holds it."""
        return hazard(self._wiring.pfd_by_wiring(states, feeds))

    def links_allow(self, units: Design, feeds: Sequence[np.ndarray], sil: int) -> Mask:
        """Return, by wiring, whether its smallest cuts leave the redundancy that route and devices need for the SIL.

        A further link never takes any away, and the full wiring has what each stage has on its own.
        """
        if not (sil and self._links_limit_sil and len(feeds[0])):
            return np.ones(len(feeds[0]), dtype=bool)
        by_route, by_capability = self.evaluator.integrity_sils(units, *self._wiring.redundancy_by_wiring(units, feeds))
        return (by_route >= sil) & (by_capability >= sil)

    def dominance_criteria(
        self, points: Floats, down: Floats, unit_counts: Indices, risk_floor: float
    ) -> Floats | None:
        """More units need more links, so their number counts too."""
        return np.column_stack([additive_criteria(points, range(len(self.figures)), risk_floor), unit_counts])

    def _risk_term(self, own_risk: Floats, down: Floats) -> Floats:
        """Return, for several instants, a lower bound on what the stage adds to the chance that some stage is down.

        Stages are likely to be down at the same times, so the sum of their averages is no lower bound. By Bonferroni's
        inequality the chance is at least sum(d) - sum(d d'), and each product is at most the mean of the two squares.
        """
        weights, others = self.weights, len(self.study.stages) - 1
        if len(weights) == 1:
            return own_risk
        capped = np.minimum(down, 1 / others)  # the bound falls again beyond this, and a lower d is safe to assume
        return (capped * (1 - others * capped / 2)) @ weights


def structure_of(evaluator: Evaluator, figures: tuple[str, ...]) -> Structure:
    in_series = VotedSeries if evaluator.study.function.voted_subsystems else Series
    by_kind = {"series": in_series, "network": Network, "wired": Wiring}
    return by_kind[evaluator.study.architecture.kind](evaluator, figures)


def additive_criteria(points: Floats, columns: Sequence[int], risk_floor: float) -> Floats:
    """Return the columns in which one term of a sum must be as good as another to replace it.

    Under a floor on the risk, a safer term may replace another only if it reaches the floor by itself.
    """
    if not risk_floor:
        return points[:, columns]
    return np.column_stack([points[:, columns], -np.minimum(points[:, RISK_COLUMN], risk_floor)])
