"""One description of a study for every optimizer: a structure's design space, under a function's target."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from sispipe.analysis.batch import Floats, Mask, StageBatch
from sispipe.analysis.evaluator import Evaluator
from sispipe.analysis.models.voting import hazard
from sispipe.analysis.structures.wiring import feed_arrays
from sispipe.domain.deadline import Deadline
from sispipe.domain.design import Design, StageDesign
from sispipe.domain.target import COST, PFD, Target
from sispipe.search.space.points import RISK_COLUMN, Contribution
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.requirements import Requirements
from sispipe.search.stage_options.tabulation import OptionTables

_MAX_CACHED_CELLS = 2_000_000


class Problem:
    """A feasible design keeps under `ceilings` and above `risk_floor`, and its hardware allows the SIL."""

    def __init__(self, evaluator: Evaluator, target: Target | None = None, integrity_sil: int | None = None) -> None:
        """`target` takes the place of the study's, and then `integrity_sil` is what route and capability must allow."""
        self.evaluator, self.study = evaluator, evaluator.study
        self.integrity_sil = (self.study.target.sil if target is None else integrity_sil) or 0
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
        # By the decision's index and its option: the point, the chances of being down, and whether it allows the SIL.
        self._cache: dict[tuple[int, StageDesign], tuple[Floats, Floats, bool]] = {}

    def option_tables(self, *, may_mix: bool = True) -> OptionTables:
        requirements = Requirements(
            sil=self.integrity_sil,
            has_route=self.target.route != "none",
            risk_floor=self.risk_floor,
            ceilings={limit.figure: self.target.ceiling(limit.figure) for limit in self.target.limits},
            may_mix=may_mix,
        )
        return OptionTables(self.structure, requirements)

    def evaluate(self, designs: Sequence[Design], deadline: Deadline) -> tuple[Floats, Floats]:
        """The designs' points and violations. A violation also counts what route or capability forbid."""
        contributions, forbidden = [], np.zeros(len(designs), dtype=int)
        for index, decision in enumerate(self.decisions):
            options = [design.stages[decision.stage.name] for design in designs]
            contribution, allowed = self._contribution(index, options, deadline)
            contributions.append(contribution)
            forbidden += ~allowed
        points = self.structure.combined(contributions)
        for row, design in enumerate(designs):
            if design.links is not None:
                deadline.check()
                feeds, states = feed_arrays(design), self.evaluator.channel_states(design)
                points[row] += len(design.links) * self.structure.link_point
                points[row, RISK_COLUMN] = hazard(self.evaluator.wired_pfd(states, feeds))[0]
                forbidden[row] += not self.route_allows(design, feeds)[0]
        return points, self.violation(points) + forbidden

    def objective(self, points: Floats) -> Floats:
        """In the user's terms, so that it can be shown."""
        value = np.ones(len(points))
        for column in self.objective_columns:
            value = value * self.structure.from_column(self.figures[column], points[:, column])
        return value

    def violation(self, points: Floats) -> Floats:
        """Zero for a point within the limits; otherwise it grows with the logarithm of each excess."""
        excess = np.zeros(len(points))
        for column in np.flatnonzero(np.isfinite(self.ceilings)):
            ceiling = self.ceilings[column]
            excess += np.log1p(np.minimum(np.maximum(points[:, column] - ceiling, 0.0), 1e100) / (ceiling or 1.0))
        if self.risk_floor:
            excess += np.log(np.maximum(self.risk_floor / np.maximum(points[:, RISK_COLUMN], 1e-300), 1.0))
        return excess

    def route_allows(self, units: Design, feeds: Sequence[np.ndarray]) -> Mask:
        """By wiring: whether its smallest cuts leave the fault tolerance that the route asks for."""
        if self.target.route == "none" or not self.integrity_sil or not len(feeds[0]):
            return np.ones(len(feeds[0]), dtype=bool)
        return self.evaluator.route_sil(units, self.evaluator.wired_tolerances(units, feeds)) >= self.integrity_sil

    def _limit_in_column(self, figure: str, limit: float) -> float:
        if figure == PFD and limit >= 1:  # no probability is higher
            return np.inf
        return float(self.structure.to_column(figure, np.array(limit)))

    def _contribution(
        self, index: int, options: Sequence[StageDesign], deadline: Deadline
    ) -> tuple[Contribution, Mask]:
        """Of these options of one decision, with whether each allows the SIL."""
        deadline.check()
        if len(self._cache) * (20 + len(self.evaluator.weights)) > _MAX_CACHED_CELLS:
            self._cache.clear()
        self._add_to_cache(index, (option for option in options if (index, option) not in self._cache), deadline)
        points, down, allowed = zip(*(self._cache[index, option] for option in options), strict=True)
        return Contribution(np.array(points), np.array(down)), np.array(allowed)

    def _add_to_cache(self, index: int, options: Iterable[StageDesign], deadline: Deadline) -> None:
        decision = self.decisions[index]
        by_vote_and_interval = defaultdict(list)  # the rows of a batch share those two
        for option in dict.fromkeys(options):
            by_vote_and_interval[option.vote, option.proof_test_hours].append(option)
        for (_, hours), alike in by_vote_and_interval.items():
            step = self.structure.rows_per_batch(decision, hours)
            for chunk in (alike[start : start + step] for start in range(0, len(alike), step)):
                deadline.check()
                batch = StageBatch.of(decision.stage, chunk)
                contribution = self.structure.contribution(decision, batch)
                rows = zip(
                    contribution.points, contribution.down, decision.allows(batch, self.integrity_sil), strict=True
                )
                self._cache.update(((index, option), row) for option, row in zip(chunk, rows, strict=True))


def _objective_factors(target: Target) -> tuple[str, ...]:
    special = {"reliability": (target.risk_figure,), "cost_times_pfd": (COST, PFD)}
    return special.get(target.objective, (target.objective,))
