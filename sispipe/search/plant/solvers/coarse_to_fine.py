"""Coarse-to-fine dynamic programming (Raphael, 2001), for a program with too many options to eliminate.

Each choice's options are cut into a few ranges. A range stands as one imaginary option, with its lowest cost and its
lowest loads. Elimination solves that small relaxation, and gives for each range the least cost of a solution that takes
it. Ranges that are too dear go, and the most promising are halved, until the relaxation's optimum is a real solution.

The linear relaxation comes first. Its options of least reduced cost nearly always hold the optimum, and give a cutoff.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress

import numpy as np

from sispipe.analysis.batch import Floats, Indices
from sispipe.domain.deadline import Deadline, OutOfTimeError
from sispipe.search.plant.solvers.elimination import Elimination, TooWideError, eliminate
from sispipe.search.plant.solvers.highs import linear_bounds
from sispipe.search.plant.solvers.program import Picks, Program, Solution, proves
from sispipe.search.tolerances import RANGE_MARGIN

_CORE_SIZES = (14, 8, 4)  # options of each choice; the first that can be eliminated is taken
_CELLS = (3e5, 3e5, 3e5, 3e5, 6e5, 1e6, 2e6, 2e6, 2e6)  # of one table, after each further round that gains little
_GAIN = 0.02  # of the gap, or of the options
_FIRST_RANGES = 6
_SPLITS_PER_ROUND = 2  # of each choice
_FEWEST_TO_MERGE = 4


class Ranges:
    def __init__(self, program: Program, options: Mapping[int, Indices]) -> None:
        self._program = program
        # By choice: the options that are left, and where among them each range starts.
        self.options = dict(options)
        self._starts = {
            choice: np.unique(np.arange(_FIRST_RANGES) * len(own) // _FIRST_RANGES) for choice, own in options.items()
        }

    def sizes(self, choice: int) -> Indices:
        return np.diff(self._starts[choice], append=len(self.options[choice]))

    def firsts(self) -> dict[int, Indices]:
        return {choice: own[self._starts[choice]] for choice, own in self.options.items()}

    def relaxed(self) -> Program:
        """Whatever holds with a real option holds with that of its range too, and costs no more."""
        return self._program.mapped(self._lowest)

    def keep(self, options: Mapping[int, Indices]) -> None:
        """Narrow each choice to these options, which must be among those that it has left."""
        for choice, kept in options.items():
            ranges = np.searchsorted(self.options[choice][self._starts[choice]], kept, "right")
            self.options[choice], self._starts[choice] = kept, np.flatnonzero(np.diff(ranges, prepend=-1))

    def split(self, scores: Mapping[int, Floats], scopes: Sequence[set[int]], max_cells: float) -> None:
        """Halve the ranges with the lowest scores, as long as the table of each scope keeps to so many cells.

        Scores are by option. Where the cells are used up, the two worst neighbours merge for a range with score zero.
        """
        scopes_of = defaultdict(list)
        for scope in scopes:
            for choice in scope:
                scopes_of[choice].append(scope)
        cuts = sorted(cut for choice in self.options for cut in self._cuts(choice, scores[choice]))
        for score, choice, cut in cuts:
            starts = self._starts[choice]
            cells = max((math.prod(len(self._starts[one]) for one in scope) for scope in scopes_of[choice]), default=0)
            if cells * (1 + 1 / len(starts)) <= max_cells:
                self._starts[choice] = np.union1d(starts, cut)
            elif score == 0 and len(starts) >= _FEWEST_TO_MERGE:
                by_range = self._lowest(choice, scores[choice])
                worst = np.minimum(by_range[1:], by_range[:-1]).argmax()
                self._starts[choice] = np.union1d(np.delete(starts, worst + 1), cut)

    def _cuts(self, choice: int, scores: Floats) -> list[tuple[float, int, int]]:
        sizes, by_range = self.sizes(choice), self._lowest(choice, scores)
        wide = np.flatnonzero(sizes > 1)
        best = wide[np.argsort(by_range[wide], kind="stable")[:_SPLITS_PER_ROUND]]
        return [(float(by_range[at]), choice, int(self._starts[choice][at] + sizes[at] // 2)) for at in best]

    def _lowest(self, choice: int, by_option: Floats) -> Floats:
        return np.minimum.reduceat(by_option[self.options[choice]], self._starts[choice])


class CoarseToFine:
    def __init__(self, program: Program, gap_sought: float, deadline: Deadline) -> None:
        """The program must be presolved and connected. Solutions within `gap_sought` of the best are kept too."""
        self._program, self._gap_sought, self._deadline = program, gap_sought, deadline
        self.lower_bounds = linear_bounds(program, deadline)  # by choice and option: no solution with it costs less
        self._picks: Picks | None = None
        self._cost = math.inf

    @property
    def solution(self) -> Solution:
        bound = self._bound
        is_proven = proves(bound, self._cost)
        return Solution(self._picks, self._cost if is_proven else bound, is_proven)

    @property
    def options(self) -> dict[int, Indices]:
        """These are, by choice, the options that a solution within the gap may take."""
        highest = min(self._cost + self._gap_sought, 1e300)
        return {
            one: np.flatnonzero(own <= highest + RANGE_MARGIN * abs(highest)) for one, own in self.lower_bounds.items()
        }

    def run(self) -> None:
        """Run until time or memory is short, or there is a proof and, if a gap is sought, the bounds are exact."""
        with suppress(TooWideError, OutOfTimeError):
            self._solve_core()
            ranges, idle_rounds = Ranges(self._program, self.options), 0
            while (self._gap_sought or not self.solution.is_proven) and idle_rounds < len(_CELLS):
                self._deadline.check()
                gap, count, relaxed = self._cost - self._bound, _count(ranges.options), ranges.relaxed()
                elimination = Elimination(relaxed, self._deadline)
                scores = self._tighten(ranges, elimination)
                if scores is None or _count(relaxed.costs) == count:
                    return
                ranges.keep(self.options)
                ranges.split(scores, elimination.scopes, _CELLS[idle_rounds])
                is_closer = self._cost - self._bound < (1 - _GAIN) * gap
                is_smaller = _count(ranges.options) < (1 - _GAIN) * count
                idle_rounds = max(idle_rounds - 1, 0) if is_closer or is_smaller else idle_rounds + 1

    @property
    def _bound(self) -> float:
        return float(max(lower_bounds.min() for lower_bounds in self.lower_bounds.values()))

    def _solve_core(self) -> None:
        for size in _CORE_SIZES:
            core = {choice: np.sort(np.argsort(own, kind="stable")[:size]) for choice, own in self.lower_bounds.items()}
            with suppress(TooWideError):
                return self._offer(eliminate(self._program.restricted(core), self._deadline).renumbered(core).picks)
        raise TooWideError

    def _offer(self, picks: Picks | None) -> None:
        if (cost := self._program.cost(picks)) < self._cost:
            self._picks, self._cost = picks, cost

    def _tighten(self, ranges: Ranges, elimination: Elimination) -> dict[int, Floats] | None:
        """Raise the lower bounds. Return the reduced cost of each option's range, or None if there is no solution."""
        solution = elimination.solution()
        if solution.picks is None:
            self.lower_bounds = {choice: np.full(len(own), np.inf) for choice, own in self.lower_bounds.items()}
            return None
        if all(ranges.sizes(choice)[pick] == 1 for choice, pick in solution.picks.items()):
            self._offer(solution.renumbered(ranges.firsts()).picks)
        scores = {choice: np.full(len(own), np.inf) for choice, own in self.lower_bounds.items()}
        for choice, reduced in elimination.reduced_costs().items():
            options, by_option = ranges.options[choice], np.repeat(reduced, ranges.sizes(choice))
            scores[choice][options] = by_option
            self.lower_bounds[choice][options] = np.maximum(
                self.lower_bounds[choice][options], solution.bound + by_option
            )
        return scores


def _count(by_choice: Mapping[int, Sized]) -> int:
    return sum(map(len, by_choice.values()))
