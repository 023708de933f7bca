"""Local improvement of whole designs: their continuous reliabilities, and their unit counts."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import permutations
from operator import itemgetter

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.design import Design, StageDesign
from sispipe.search.continuous.log_odds import from_log_odds, to_log_odds
from sispipe.search.continuous.slsqp import minimise
from sispipe.search.goals import choice_of_units
from sispipe.search.harvest import Harvest, best_first, merit_keys
from sispipe.search.problem import RISK, Group
from sispipe.search.stage_options.fillings import reliability_bounds

_MARGINS = (1e-8, 1e-6, 1e-4)
_MOST_EXCHANGES = 400
_NEARLY_FEASIBLE = 1e-3
_HOPELESS = 1e6  # a violation above that of any design which tuning could mend


class Tuner:
    def __init__(self, harvest: Harvest) -> None:
        self._harvest, self._problem = harvest, harvest.problem
        self._continuous = [place for place, group in enumerate(self._problem.groups) if group.stage.reliability_range]
        self._bounds = np.array([reliability_bounds(self._problem.groups[place]) for place in self._continuous])
        self._best_known: dict[Hashable, tuple[Design, tuple[float, ...]]] = {}

    def tuned(self, design: Design) -> tuple[Design, tuple[float, ...]]:
        """The design with locally best reliabilities, and its merit key."""
        bounds = to_log_odds(self._bounds)
        stages = self._by_group(design)
        log_odds = np.clip(to_log_odds([stages[place].reliability for place in self._continuous]), *bounds.T)

        def points_at(rows: Floats) -> Floats:
            return self._problem.points_of([self._at(design, row) for row in rows], self._harvest.deadline)[0]

        for margin in _MARGINS:
            log_odds = minimise(self._problem, points_at, log_odds, bounds, margin)
            best = self._best_of([self._at(design, log_odds)])
            if not 0 < best[1][0] < _NEARLY_FEASIBLE:
                break
        known = self._best_known.get(choice_of_units(design), best)
        self._best_known[choice_of_units(design)] = min(best, known, key=itemgetter(1))
        return best

    def descend(self, design: Design) -> None:
        """Add, remove and move single units for as long as that helps. What it meets goes to the harvest."""
        design, key = self._best_after_tuning([design])
        while neighbours := list(self._neighbours(design)):
            best, best_key = self._best_after_tuning(neighbours)
            if best_key >= key:
                return
            design, key = best, best_key

    def _best_after_tuning(self, designs: list[Design]) -> tuple[Design, tuple[float, ...]]:
        """No reliability is tuned for a design that breaks a limit which the reliabilities do not bear on."""
        if not self._continuous:
            return self._best_of(designs)
        low, high = (
            self._problem.points_of([self._at(design, end) for design in designs], self._harvest.deadline)[0]
            for end in to_log_odds(self._bounds).T
        )
        floor = np.eye(low.shape[1])[RISK] * self._problem.risk_floor
        excess = self._problem.violation(np.where(low == high, low, 0.0) + floor)
        if excess.min() > 0:
            return designs[excess.argmin()], (_HOPELESS + excess.min(),)
        hopeful = [design for design, amount in zip(designs, excess, strict=True) if amount == 0]
        # Among neighbours, one that was tuned before is not tuned again; a start is, as it may lie in another basin.
        known = self._best_known if len(designs) > 1 else {}
        found = [known.get(choice_of_units(design)) or self.tuned(design) for design in hopeful]
        return min(found, key=itemgetter(1))

    def _best_of(self, designs: list[Design]) -> tuple[Design, tuple[float, ...]]:
        keys = merit_keys(self._problem, *self._harvest.assess(designs))
        row = best_first(keys)[0]
        return designs[row], tuple(keys[row])

    def _by_group(self, design: Design) -> list[StageDesign]:
        return [design.stages[group.stage.name] for group in self._problem.groups]

    def _at(self, design: Design, log_odds: Floats) -> Design:
        stages = self._by_group(design)
        for place, reliability in zip(
            self._continuous, np.clip(from_log_odds(log_odds), *self._bounds.T).tolist(), strict=True
        ):
            stages[place] = replace(stages[place], reliability=reliability)
        return self._problem.design(stages, design.links)

    def _neighbours(self, design: Design) -> Iterator[Design]:
        stages = self._by_group(design)
        changes = [
            (place, other)
            for place, group in enumerate(self._problem.groups)
            for other in self._changed(group, stages[place])
        ]
        for place, other in changes:
            yield self._problem.design([*stages[:place], other, *stages[place + 1 :]])
        growth = {change: len(change[1].units) - len(stages[change[0]].units) for change in changes}
        exchanges = (
            (more, fewer)
            for more, fewer in permutations(changes, 2)
            if more[0] != fewer[0] and growth[more] > 0 > growth[fewer]
        )
        for _, exchange in zip(range(_MOST_EXCHANGES), exchanges, strict=False):
            yield self._problem.design([dict(exchange).get(place, stage) for place, stage in enumerate(stages)])

    def _changed(self, group: Group, design: StageDesign) -> Iterator[StageDesign]:
        stage, units = group.stage, design.units
        names = [component.name for component in stage.components]
        fewer = [units[:place] + units[place + 1 :] for place in range(len(units))]
        fillings = [
            *fewer,
            *((*base, name) for base in (units, *fewer) for name in names),
            *((name,) * len(units) for name in names),
        ]
        for filling in dict.fromkeys(tuple(sorted(filling, key=stage.type_index.__getitem__)) for filling in fillings):
            is_allowed = (
                max(stage.min_units, design.vote) <= len(filling) <= self._problem.unit_limit(stage)
                and max(map(filling.count, filling)) <= (stage.max_per_type or len(filling))
                and (stage.mix or len(set(filling)) == 1)
            )
            if is_allowed and filling != units:
                yield replace(design, units=filling)
