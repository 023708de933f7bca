"""Coarse-to-fine dynamic programming, for a program whose choices have too many options to eliminate.

Each choice's options are cut into a few ranges (ranges.py). Elimination solves that small relaxation, and gives for
each range the least cost of a solution that takes it. Ranges that are too dear go, and the most promising of the others
are halved, until the relaxation's optimum is a real solution.

The linear relaxation comes first. Its options of least reduced cost nearly always hold the optimum, and give a cutoff.
"""

import math
from collections.abc import Mapping, Sized
from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.search.plant.solvers.completions import TooWideError
from sispipe.search.plant.solvers.elimination import Elimination, eliminate
from sispipe.search.plant.solvers.highs import linear_floors
from sispipe.search.plant.solvers.program import Picks, Program, Solution, proves
from sispipe.search.plant.solvers.ranges import Ranges
from sispipe.search.tolerances import RANGE_MARGIN

_CORE_SIZES = (14, 8, 4)  # options of each choice; the first that can be eliminated is taken
_CELLS = (3e5, 3e5, 3e5, 3e5, 6e5, 1e6, 2e6, 2e6, 2e6)  # of one table, after each further round that gains little
_GAIN = 0.02  # of the gap, or of the options


class Refinement:
    def __init__(self, program: Program, slack: float, deadline: Deadline) -> None:
        """The program must be presolved and connected. Solutions beyond the `slack` above the best are left out."""
        self._program, self._slack, self._deadline = program, slack, deadline
        self.floors = linear_floors(program, deadline)  # by choice and option: no solution with it costs less
        self._picks: Picks | None = None
        self._cost = math.inf

    @property
    def solution(self) -> Solution:
        bound = self._bound
        is_proven = proves(bound, self._cost)
        return Solution(self._picks, self._cost if is_proven else bound, is_proven)

    @property
    def options(self) -> dict[int, Indices]:
        """By choice: those that a solution within the slack may take."""
        highest = min(self._cost + self._slack, 1e300)
        return {one: np.flatnonzero(own <= highest + RANGE_MARGIN * abs(highest)) for one, own in self.floors.items()}

    def run(self) -> None:
        """Until time or memory is short, or it has the proof and, with any slack, floors that are exact."""
        with suppress(TooWideError, OutOfTimeError):
            self._solve_core()
            ranges, idle_rounds = Ranges(self._program, self.options), 0
            while (self._slack or not self.solution.is_proven) and idle_rounds < len(_CELLS):
                self._deadline.check()
                gap, count, relaxed = self._cost - self._bound, _count(ranges.options), ranges.relaxed()
                elimination = Elimination(relaxed, self._deadline)
                scores = self._tighten(ranges, elimination)
                if scores is None or _count(relaxed.costs) == count:
                    return
                ranges.keep(self.options)
                ranges.split(scores, elimination.scopes, _CELLS[idle_rounds])
                has_gained = (
                    self._cost - self._bound < (1 - _GAIN) * gap or _count(ranges.options) < (1 - _GAIN) * count
                )
                idle_rounds = max(idle_rounds - 1, 0) if has_gained else idle_rounds + 1

    @property
    def _bound(self) -> float:
        return float(max(floors.min() for floors in self.floors.values()))

    def _solve_core(self) -> None:
        for size in _CORE_SIZES:
            core = {choice: np.sort(np.argsort(own, kind="stable")[:size]) for choice, own in self.floors.items()}
            with suppress(TooWideError):
                return self._offer(eliminate(self._program.restricted(core), self._deadline).renumbered(core).picks)
        raise TooWideError

    def _offer(self, picks: Picks | None) -> None:
        if picks is not None and (cost := self._program.cost(picks)) < self._cost:
            self._picks, self._cost = picks, cost

    def _tighten(self, ranges: Ranges, elimination: Elimination) -> dict[int, Floats] | None:
        """Raises the floors. Returns the reduced cost of each option's range, or None if there is no solution."""
        solution = elimination.solution()
        if solution.picks is None:
            self.floors = {choice: np.full(len(own), np.inf) for choice, own in self.floors.items()}
            return None
        if all(ranges.sizes(choice)[pick] == 1 for choice, pick in solution.picks.items()):
            self._offer(solution.renumbered(ranges.firsts()).picks)
        scores = {choice: np.full(len(own), np.inf) for choice, own in self.floors.items()}
        for choice, reduced in elimination.reduced_costs().items():
            options, by_option = ranges.options[choice], np.repeat(reduced, ranges.sizes(choice))
            scores[choice][options] = by_option
            self.floors[choice][options] = np.maximum(self.floors[choice][options], solution.bound + by_option)
        return scores


def _count(by_choice: Mapping[int, Sized]) -> int:
    return sum(map(len, by_choice.values()))
