"""One description of a study for every optimizer: a structure's design space, under a function's target."""

from collections.abc import Sequence

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.structures.wiring import feed_arrays
from sispipe.domain.deadline import NEVER, Deadline
from sispipe.domain.system.design import Design
from sispipe.domain.target import COST, PFD, Target
from sispipe.search.space.contributions import Contributions
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Network, Wiring, structure_of
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.tabulation import OptionTables


class Problem:
    """A feasible design keeps under `ceilings` and above `risk_floor`, and its hardware allows the SIL."""

    def __init__(self, evaluator: Evaluator, target: Target | None = None, integrity_sil: int = 0) -> None:
        """`target` takes the place of the study's, and then `integrity_sil` is what route and capability must allow."""
        self.evaluator, self.study = evaluator, evaluator.study
        self.integrity_sil = self.study.target.integrity_sil if target is None else integrity_sil
        self.target = target = target or self.study.target

        factors = _objective_factors(target)
        limited = [limit.figure for limit in target.limits]
        self.figures = tuple(dict.fromkeys([target.risk_figure, COST, *factors, *limited, *target.pareto]))
        self.structure = structure_of(evaluator, self.figures)
        self.decisions = self.structure.decisions
        self.objective_columns = [self.figures.index(figure) for figure in factors]  # the objective is their product
        self.front_columns = [self.figures.index(figure) for figure in target.pareto]
        self.ceilings = np.array([self._limit_in_column(figure, target.ceiling(figure)) for figure in self.figures])
        self.risk_floor = self._limit_in_column(target.risk_figure, target.risk_floor)
        self._contributions = Contributions(self.structure, self.integrity_sil)

    @property
    def network(self) -> Network:
        assert isinstance(self.structure, Network)
        return self.structure

    @property
    def wiring(self) -> Wiring:
        assert isinstance(self.structure, Wiring)
        return self.structure

    def option_tables(self, *, may_mix: bool = True, for_proof: bool = False) -> OptionTables:
        requirements = Requirements(
            sil=self.integrity_sil,
            has_route=self.target.route != "none",
            risk_floor=self.risk_floor,
            ceilings={limit.figure: self.target.ceiling(limit.figure) for limit in self.target.limits},
            may_mix=may_mix,
            for_proof=for_proof,
        )
        return OptionTables(self.structure, requirements)

    def evaluate(self, designs: Sequence[Design], deadline: Deadline) -> tuple[Floats, Floats]:
        """Return the designs' points and violations. A violation also counts what route or capability forbid."""
        contributions, allowed = zip(*self._contributions.of(designs, deadline), strict=True)
        forbidden = len(allowed) - np.sum(allowed, axis=0)
        points = self.structure.combined(contributions)
        for row, design in enumerate(designs):
            if design.links is not None:
                deadline.check()
                feeds, wiring = feed_arrays(design), self.wiring
                points[row] += len(design.links) * wiring.link_point
                points[row, RISK_COLUMN] = wiring.risk(wiring.channel_states(design), feeds)[0]
                forbidden[row] += not wiring.links_allow(design, feeds, self.integrity_sil)[0]
        return points, self.violation(points) + forbidden

    def objective(self, points: Floats) -> Floats:
        """Return the objective in the user's terms, so that it can be shown."""
        value = np.ones(len(points))
        for column in self.objective_columns:
            value = value * self.structure.from_column(self.figures[column], points[:, column])
        return value

    def objective_of(self, design: Design) -> float:
        return float(self.objective(self.evaluate([design], NEVER)[0])[0])

    def violation(self, points: Floats) -> Floats:
        """Return zero for a point within the limits, and otherwise a sum of the logarithms of its excesses."""
        excess = np.zeros(len(points))
        for column in np.flatnonzero(np.isfinite(self.ceilings)):
            ceiling = self.ceilings[column]
            excess += np.log1p(np.minimum(np.maximum(points[:, column] - ceiling, 0.0), 1e100) / (ceiling or 1.0))
        if self.risk_floor:
            excess += np.log(np.maximum(self.risk_floor / np.maximum(points[:, RISK_COLUMN], 1e-300), 1.0))
        return excess

    def _limit_in_column(self, figure: str, limit: float) -> float:
        if figure == PFD and limit >= 1:  # no probability is higher
            return np.inf
        return float(self.structure.to_column(figure, np.array(limit)))


def _objective_factors(target: Target) -> tuple[str, ...]:
    special = {"reliability": (target.risk_figure,), "cost_times_pfd": (COST, PFD)}
    return special.get(target.objective, (target.objective,))
