"""Steepest descent over the units of a design, with SLSQP for the continuous reliabilities of each neighbour.

In a neighbour, a stage gains, loses or swaps a unit or changes type, or a unit moves between two stages. The descent
ends at a local optimum, and proves nothing. Every design that it evaluates is offered to the run.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, permutations
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sispipe.analysis.batch import Floats
from sispipe.domain.system.design import Design, StageDesign
from sispipe.search.archives import hardware_of
from sispipe.search.heuristic import HeuristicRun, Merit, best_first, merits_of
from sispipe.search.local_search.slsqp import minimise
from sispipe.search.space.decisions import Decision
from sispipe.search.space.log_odds import from_log_odds, to_log_odds
from sispipe.search.space.points import RISK_COLUMN
from sispipe.search.space.structures import Structure

Change = tuple[int, StageDesign]  # the index of a decision, and its new option

_MARGINS = (1e-8, 1e-6, 1e-4)  # SLSQP may end just beyond a limit, and then tries again further inside
_NEARLY_FEASIBLE = 1e-3
_BEYOND_REPAIR = 1e6  # a violation above that of any design which other reliabilities could make feasible
_MAX_TRANSFERS = 400


class Candidate(NamedTuple):
    design: Design
    merit: Merit


class Descent:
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
        bounds, options = to_log_odds(self._bounds), self._structure.by_decision(design)
        log_odds = np.clip(to_log_odds([options[index].reliability for index in self._continuous]), *bounds.T)

        def points_at(rows: Floats) -> Floats:
            return self._points([self._with_reliabilities(design, row) for row in rows])

        for margin in _MARGINS:
            log_odds = minimise(self._problem, points_at, log_odds, bounds, margin)
            found = self._best([self._with_reliabilities(design, log_odds)])
            if not 0 < found.merit[0] < _NEARLY_FEASIBLE:
                break
        units = hardware_of(design)
        self._best_by_units[units] = min(found, self._best_by_units.get(units, found), key=attrgetter("merit"))
        return found

    def _best_optimised(self, designs: list[Design]) -> Candidate:
        if not self._continuous:
            return self._best(designs)
        violation = self._unavoidable_violation(designs)
        if violation.min() > 0:
            return Candidate(designs[violation.argmin()], (_BEYOND_REPAIR + violation.min(),))
        repairable = [design for design, amount in zip(designs, violation, strict=True) if amount == 0]
        # A neighbour's units are optimised once. A start's are optimised anew, as it may lead to another local optimum.
        known = self._best_by_units if len(designs) > 1 else {}
        found = [known.get(hardware_of(design)) or self.optimise_reliabilities(design) for design in repairable]
        return min(found, key=attrgetter("merit"))

    def _unavoidable_violation(self, designs: list[Design]) -> Floats:
        """Return each design's violation in the figures that no reliability changes."""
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
        return self._problem.evaluate(designs, self._run.deadline)[0]

    def _with_reliabilities(self, design: Design, log_odds: Floats) -> Design:
        options = self._structure.by_decision(design)
        reliabilities = np.clip(from_log_odds(log_odds), *self._bounds.T).tolist()
        for index, reliability in zip(self._continuous, reliabilities, strict=True):
            options[index] = replace(options[index], reliability=reliability)
        return self._structure.design(options, design.links)


def neighbours_of(structure: Structure, design: Design) -> list[Design]:
    current = structure.by_decision(design)

    def changed(options: Mapping[int, StageDesign]) -> Design:
        return structure.design([options.get(index, option) for index, option in enumerate(current)])

    changes = [
        (index, option)
        for index, decision in enumerate(structure.decisions)
        for option in _nearby_options(decision, current[index])
    ]
    transfers = islice(_transfers(changes, current), _MAX_TRANSFERS)
    return [*(changed(dict([change])) for change in changes), *(changed(dict(pair)) for pair in transfers)]


def _transfers(changes: list[Change], current: list[StageDesign]) -> Iterator[tuple[Change, Change]]:
    growth = {(index, option): len(option.units) - len(current[index].units) for index, option in changes}
    for gain, loss in permutations(changes, 2):
        if gain[0] != loss[0] and growth[gain] > 0 > growth[loss]:
            yield gain, loss


def _nearby_options(decision: Decision, option: StageDesign) -> Iterator[StageDesign]:
    stage, units = decision.stage, option.units
    if stage.units is not None:
        return
    names = [component.name for component in stage.components]
    one_fewer = [units[:index] + units[index + 1 :] for index in range(len(units))]
    one_more_or_swapped = [(*kept, name) for kept in (units, *one_fewer) for name in names]
    of_one_type = [(name,) * len(units) for name in names]
    # Where the next number of units is not on offer, several are gained or lost at once.
    far_counts = [count for count in decision.unit_counts if abs(count - len(units)) > 1] if stage.votings else []
    resized = [(*units, *(name,) * count)[:count] for count in far_counts for name in names]
    multisets = (
        tuple(sorted(multiset, key=stage.type_index.__getitem__))
        for multiset in (*one_fewer, *one_more_or_swapped, *of_one_type, *resized)
    )
    for multiset in dict.fromkeys(multisets):
        if multiset != units and _is_within_bounds(decision, multiset, option.vote):
            yield replace(option, units=multiset)


def _is_within_bounds(decision: Decision, units: tuple[str, ...], vote: int) -> bool:
    stage = decision.stage
    return (
        stage.min_units <= len(units) <= decision.max_units
        and stage.offers(vote, len(units))
        and max(map(units.count, units)) <= (stage.max_per_type or len(units))
        and (stage.mix or len(set(units)) == 1)
    )
