"""Steepest descent over the units of a design, with SLSQP for the continuous reliabilities of each neighbour.

It ends at a local optimum, and proves nothing. Every design that it evaluates is offered to the run.
"""

from collections.abc import Hashable
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.system.design import Design
from sispipe.search.archives import choice_of_units
from sispipe.search.heuristic import HeuristicRun, Merit, best_first, merits_of
from sispipe.search.local_search.neighbourhood import neighbours_of
from sispipe.search.local_search.slsqp import minimise
from sispipe.search.space.log_odds import from_log_odds, to_log_odds
from sispipe.search.space.points import RISK_COLUMN

_MARGINS = (1e-8, 1e-6, 1e-4)  # SLSQP may end just beyond a limit, and then tries again further inside
_NEARLY_FEASIBLE = 1e-3
_BEYOND_REPAIR = 1e6  # a violation above that of any design which other reliabilities could make feasible


class Candidate(NamedTuple):
    design: Design
    merit: Merit


class LocalSearch:
    def __init__(self, run: HeuristicRun) -> None:
        self._run, self._problem, self._structure = run, run.problem, run.problem.structure
        decisions = self._problem.decisions
        self._continuous = [index for index, decision in enumerate(decisions) if decision.stage.reliability_range]
        self._bounds = np.array([decisions[index].reliability_bounds for index in self._continuous])
        self._best_by_units: dict[Hashable, Candidate] = {}

    def descend(self, design: Design) -> None:
        """Move to the best neighbour for as long as that helps."""
        current = self._best_optimised([design])
        while neighbours := neighbours_of(self._structure, current.design):
            best = self._best_optimised(neighbours)
            if best.merit >= current.merit:
                return
            current = best

    def optimise_reliabilities(self, design: Design) -> Candidate:
        """The same units and links, with locally best reliabilities."""
        bounds, options = to_log_odds(self._bounds), self._structure.by_decision(design)
        log_odds = np.clip(to_log_odds([options[index].reliability for index in self._continuous]), *bounds.T)

        def points_at(rows: Floats) -> Floats:
            return self._points([self._with_reliabilities(design, row) for row in rows])

        for margin in _MARGINS:
            log_odds = minimise(self._problem, points_at, log_odds, bounds, margin)
            found = self._best([self._with_reliabilities(design, log_odds)])
            if not 0 < found.merit[0] < _NEARLY_FEASIBLE:
                break
        units = choice_of_units(design)
        self._best_by_units[units] = min(found, self._best_by_units.get(units, found), key=attrgetter("merit"))
        return found

    def _best_optimised(self, designs: list[Design]) -> Candidate:
        """The best of the designs once their reliabilities are optimised."""
        if not self._continuous:
            return self._best(designs)
        violation = self._unavoidable_violation(designs)
        if violation.min() > 0:
            return Candidate(designs[violation.argmin()], (_BEYOND_REPAIR + violation.min(),))
        repairable = [design for design, amount in zip(designs, violation, strict=True) if amount == 0]
        # A neighbour's units are optimised once. A start's are optimised anew, as it may lead to another local optimum.
        known = self._best_by_units if len(designs) > 1 else {}
        found = [known.get(choice_of_units(design)) or self.optimise_reliabilities(design) for design in repairable]
        return min(found, key=attrgetter("merit"))

    def _unavoidable_violation(self, designs: list[Design]) -> Floats:
        """By design, in the figures that are the same at both ends of the reliabilities' ranges."""
        low, high = (
            self._points([self._with_reliabilities(design, end) for design in designs])
            for end in to_log_odds(self._bounds).T
        )
        points = np.where(low == high, low, 0.0)
        points[:, RISK_COLUMN] += self._problem.risk_floor  # so that a risk of zero does not count as below it
        return self._problem.violation(points)

    def _best(self, designs: list[Design]) -> Candidate:
        merits = merits_of(self._problem, *self._run.evaluate(designs))
        row = best_first(merits)[0]
        return Candidate(designs[row], tuple(merits[row]))

    def _points(self, designs: list[Design]) -> Floats:
        """For trial designs, which are not offered to the run."""
        return self._problem.evaluate(designs, self._run.deadline)[0]

    def _with_reliabilities(self, design: Design, log_odds: Floats) -> Design:
        options = self._structure.by_decision(design)
        reliabilities = np.clip(from_log_odds(log_odds), *self._bounds.T).tolist()
        for index, reliability in zip(self._continuous, reliabilities, strict=True):
            options[index] = replace(options[index], reliability=reliability)
        return self._structure.design(options, design.links)
